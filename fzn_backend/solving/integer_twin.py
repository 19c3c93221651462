"""The mode that searches a model with floats in its *integer twin*, where every other mode runs.

The twin suggests values for the discrete variables, and the run's own engine completes and judges
them. Its bounds and proofs count only if the translation shows it to be a relaxation.
"""

from __future__ import annotations

import copy
import math

from fzn_backend.engine.facts import INTEGER_TWIN, FactsFrom
from fzn_backend.grid.translation import Translation
from fzn_backend.grid.units import DUST
from fzn_backend.model.model import key_for, number_for
from fzn_backend.model.reading import is_float, is_introduced
from fzn_backend.search import reading, tuning
from fzn_backend.search.annotations import FloatPhase, Phase, Relaxation, Suggestion
from fzn_backend.search.branching.activity import Activity
from fzn_backend.search.branching.warm_start import WarmStart
from fzn_backend.search.modes.explorer import Event
from fzn_backend.search.modes.turns import Mode
from fzn_backend.search.tree.tree import EXHAUSTED
from fzn_backend.solving import stages
from fzn_backend.solving.start import best_values, follow_start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from fzn_backend.model.model import Model
    from fzn_backend.search.annotations import Requests, Step
    from fzn_backend.search.driver import Search
    from fzn_backend.search.modes.turns import Episode, Ledger, Turn
    from fzn_backend.search.tree.brancher import Brancher

_NAME = "integer twin"


class IntegerTwin(Mode):
    """It leads while it says all that the model does. Otherwise it leads only where the relaxation
    has little to offer, and only until its specialists have had their look."""

    name = _NAME
    terms = tuning.INTEGER_TWIN
    handles_floats = True
    goes_first = True

    def __init__(self, search: Search, read: Model, worker: int) -> None:
        """`read` is the model before it was lowered."""
        self._search, self._read, self._worker = search, read, worker
        self._problem, self._engine = search.problem, search.problem.engine
        self._twin: Search | None = None
        self._events: Iterator[Event] = iter(())
        self._is_over = self._is_at_root = self._has_solved = False
        self._heard: int | None = None  # the run's best cost, as the twin knows it
        self._accepted = self._rejected = self._trial = 0
        self._candidate: tuple[str, list[int]] | None = None  # with the name of its finder
        self._price = self._confirmed_at = 0  # of the last confirmation, and the twin's effort then

    def is_ready(self) -> bool:
        return not self._is_over and not self._engine.store.level

    def is_leading(self) -> bool:
        if self._twin is None or self._is_over:
            return not self._is_over
        if self._rejected > tuning.TWIN_REJECTIONS + self._accepted:
            return False
        return self._is_faithful() or bool(self._twin.problem.engine.effort() < self._trial)

    def episode(self, turn: Turn) -> Episode:
        if not self._engine.propagate():
            return False
        if self._twin is None:
            self._begin()
            yield Event(_NAME, at_root=True, note=self._summary())
            return True
        twin = self._twin
        engine, start = twin.problem.engine, twin.problem.engine.effort()
        end = start + max(tuning.GUEST_SLICE, tuning.SLICE_PER_CONFIRMATION * self._price)
        while not self._is_over and engine.effort() < end:
            if not (yield from self._advance(twin)):
                return False
        if not (yield from self._confirm()):
            return False
        reading.charge(self._engine, engine.effort() - start)
        turn.nearness = 1.0
        turn.promise = (
            twin.turns.greatest_promise()
            * (1 + self._accepted)
            / (1 + self._accepted + self._rejected)
        )
        return self._engine.propagate()

    def standing(self) -> dict[str, float]:
        return self._twin.turns.standing() if self._twin else {}

    def add_statistics(self, totals: dict[str, int]) -> None:
        if self._twin is not None:
            self._twin.add_statistics(totals)

    def add_to_ledger(self, ledger: Ledger) -> None:
        """Where the twin is the model, its modes get their own rows, with their time and gains."""
        if self._twin is None or not self._is_faithful():
            return
        unit = self._translation.cost.unit if self._translation.cost else 1
        for (name, column), amount in self._twin.ledger().items():
            amount *= unit if column in ("objective", "bound") else 1
            ledger[name, column] = ledger.get((name, column), 0) + amount
            if column == "seconds":
                ledger[_NAME, column] = max(ledger.get((_NAME, column), 0) - amount, 0)
        for column in ("solutions", "objective", "bound"):
            ledger.pop((_NAME, column), None)

    def _is_faithful(self) -> bool:
        return self._translation.is_whole and not self._translation.has_decisions

    def _begin(self) -> None:
        clock, problem = self._engine.clock, self._problem
        lowered, model = self._read.copy(), self._read.copy()
        stages.lower(lowered, clock, None)
        self._translation = translation = Translation(lowered, model, clock)
        stages.lower(model, clock, None)
        requests = _requests_of_twin(self._search.requests, lowered, translation)
        stages.presolve(model, requests, clock, None)
        second, tables = stages.post(model, requests, clock)
        self._twin = stages.plan_search(second, requests, [], None, tables, None)
        self._events = self._twin.events(self._worker)
        reading.charge(self._engine, tuning.POSTING_PRICE_PER_STEP * second.size())
        if problem.logical_count() >= tuning.MANY_LOGICAL:
            self._trial = 2 * (
                tuning.RECOGNITION_WAIT + tuning.SCHEDULE_WAIT_PER_ITEM * model.item_count()
            )
        if model.contradictory:
            self._shared: list[int] = []
            return
        shared = [
            variable
            for variable in range(self._read.variable_count())
            if problem.image_of(variable) and second.image_of(variable)
            if not is_float(lowered, variable)
        ]
        # The two presolves may leave different values to the variables that MiniZinc has made.
        declared = [variable for variable in shared if not is_introduced(lowered, variable)]
        self._shared = list(dict.fromkeys([*(declared or shared), *translation.conditions]))
        self._own_terms, self._twin_terms = problem.terms(self._shared), second.terms(self._shared)
        store, incumbent = self._engine.store, self._search.tree.incumbent
        self._completion = Activity(store, incumbent, problem.objective, 0)

    def _summary(self) -> str:
        translation = self._translation
        if translation.has_decisions:
            text = "some floats are decisions, which are first searched on a grid"
        elif translation.is_whole:
            text = "the floats follow from the discrete variables, and are searched as integers"
        else:
            text = "some constraints on floats are left to the engine"
        return f"Floats: {text}"

    def _advance(self, twin: Search) -> Episode:
        """Up to the twin's next event."""
        if self._is_at_root:
            self._listen(twin)
        event = next(self._events, None)
        twin.role.standing, twin.role.cuts_to_tell = self._search.role.standing, None
        if event is None:
            self._is_over = True
        elif event.is_solution:
            self._has_solved, self._is_over = True, not twin.problem.model.direction
            self._candidate = event.finder, twin.tree.values(self._twin_terms)
        # The engine gets no more effort for confirming than the twin has had for searching.
        effort = twin.problem.engine.effort()
        if self._candidate and (self._is_over or effort >= self._confirmed_at + self._price):
            self._confirmed_at = effort
            if not (yield from self._confirm()):
                return False
        self._is_at_root = event is not None and event.at_root
        self._pass_on_bound(twin)
        if not self._engine.propagate():
            return False
        yield Event(_NAME, at_root=True, note=event.note if event else "")
        return self._engine.propagate()

    def _confirm(self) -> Episode:
        """Have the run's own engine complete the twin's latest solution, unless it has already."""
        if self._candidate is None:
            return True
        (finder, values), self._candidate = self._candidate, None
        explorer, tree, start = self._search.divisible, self._search.tree, self._engine.effort()
        assert explorer is not None
        branchers: list[Brancher] = [WarmStart(self._own_terms, values), self._completion]
        tree.leap(self._own_terms, values, confines=False)
        has_solved, explorer.last_effort = False, 0
        run = explorer.explore(finder, branchers, tuning.TRANSFER_CONFLICTS)
        while True:
            try:
                event = next(run)
            except StopIteration as end:
                outcome = end.value
                break
            has_solved |= event.is_solution
            yield event
        explorer.last_effort = math.inf
        tree.return_to_root()
        self._price = self._engine.effort() - start
        self._accepted += has_solved
        self._rejected += not has_solved
        self._heard = tree.incumbent.cost if has_solved else self._heard
        return outcome != EXHAUSTED and self._engine.propagate()

    def _listen(self, twin: Search) -> None:
        """Lead the twin to a solution that was found elsewhere, and have it look for better."""
        search, cost = self._search, self._translation.cost
        best = search.tree.incumbent.cost
        if best is None or best == self._heard:
            return
        self._heard = best
        if cost is None:
            self._is_over = True
            return
        for _ in follow_start(twin, best_values(search, self._shared), {}):
            self._has_solved = True
        if self._translation.is_relaxation:
            limit = self._number(search.policy.next_cost(best))
            steps = (limit - cost.offset + self._doubt(limit)) / cost.unit
            known = twin.tree.incumbent.cost
            if abs(steps) < 2**52 and (known is None or steps < known - 1):
                twin.accept_cost(math.floor(steps) + 1)
        twin.tree.return_to_root()

    def _pass_on_bound(self, twin: Search) -> None:
        problem, cost = self._problem, self._translation.cost
        is_reliable = twin.problem.confinement is None and not twin.problem.engine.store.overflowed
        if not (is_reliable and self._translation.is_relaxation):
            return
        if twin.is_complete and not self._has_solved and twin.tree.incumbent.cost is None:
            problem.exclude([], INTEGER_TWIN)
        elif cost is not None and abs(bound := twin.cost_bound()) < 2**52:
            if problem.has_float_objective():
                least = cost.unit * bound + cost.offset
                bound = key_for(least - self._doubt(least)) - 1
            with FactsFrom(self._engine, INTEGER_TWIN):
                problem.builder.require(problem.builder.at_least(problem.objective, bound))

    def _number(self, cost: int) -> float:
        return number_for(cost) if self._problem.has_float_objective() else cost

    def _doubt(self, number: float) -> float:
        """How far a cost of about this size can lie from what the twin takes it for."""
        cost = self._translation.cost
        assert cost is not None
        return cost.error + DUST * (abs(number) + abs(cost.offset))


def _requests_of_twin(requests: Requests, lowered: Model, translation: Translation) -> Requests:
    """What the model asks for, as far as that concerns its discrete variables."""
    own = copy.copy(requests)
    own.options = copy.copy(requests.options)
    own.steps = [part for step in requests.steps for part in _discrete_part(step, lowered)]
    own.restart_limits = None
    own.options.all_solutions, own.options.solution_limit = False, None
    own.options.free_search = True
    if requests.relaxation:
        kept = [one for one in requests.relaxation.variables if not is_float(lowered, one)]
        own.relaxation = Relaxation(kept, requests.relaxation.kept_share)
    if translation.has_decisions:
        own.options.relaxation = "off"  # The run's own has the floats as they are.
    return own


def _discrete_part(step: Step, lowered: Model) -> list[Step]:
    if isinstance(step, Suggestion):
        pairs = zip(step.variables, step.values, strict=True)
        kept = {variable: value for variable, value in pairs if not is_float(lowered, variable)}
        return [Suggestion(list(kept), list(kept.values()))]
    if isinstance(step, Phase):
        return [] if isinstance(step, FloatPhase) else [step]
    own = copy.copy(step)
    own.searches = [
        [part for inner in search for part in _discrete_part(inner, lowered)]
        for search in step.searches
    ]
    return [own]
