"""Gives a search that knows one kind of problem its turns, and has the engine confirm its results.

Its view of the model is a guess. The engine gets nothing from it but values to try first.
"""

from __future__ import annotations

import gc
from math import inf, isclose

from fzn_backend.model.model import number_for
from fzn_backend.search import reading, tuning
from fzn_backend.search.modes.candidates import Candidates
from fzn_backend.search.modes.explorer import Event
from fzn_backend.search.modes.turns import Mode

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Mapping
    from typing import Any, Protocol

    from fzn_backend.search.modes.context import Context
    from fzn_backend.search.modes.turns import Episode, Turn

    Steps = Generator[Event, None, None]

    class Found(Protocol):
        """Translates between the solutions of a view and the values of the model's variables."""

        view: Any  # its `cost_of(solution)` is infinite for what is no solution
        decisions: list[int]
        is_priced: bool  # whether the view predicts the objective, apart from a constant

        def write(self, solution: Any, /) -> list[tuple[int, int]]: ...
        def read(self, values: Mapping[int, int], /) -> Any: ...

    class Search(Protocol):
        def run(self, effort: int, /) -> int: ...
        def best(self) -> tuple[float, Any] | None: ...
        def offer(self, solution: Any, /) -> None: ...
        def shortfall(self) -> int: ...


class Specialist(Mode):
    terms = tuning.VIEW
    handles_floats = True
    goes_first = True
    title = ""  # begins the lines that `-v` prints

    def __init__(self, context: Context) -> None:
        self.context = context
        self.problem, self.tree = context.problem, context.tree
        self.found: Found | None = None
        self.is_over = False
        self.record = inf  # by the view, what a candidate must beat
        self.heard: int | None = None  # the cost of the solution that the search was last given
        # The candidates that were solutions as they stood, and those that were not.
        self.accepted = self.rejected = self.mispriced = self._mended = 0
        self._denies = False  # whether the view takes the best solution for none
        self.term_of: dict[int, int] = {}  # of the decisions that the engine has
        self._offset: float | None = None  # the true cost less the view's
        self._slice = tuning.VIEW_SLICE
        self.spent = self.gained_at = 0  # the search's effort so far, and at its latest solution

    def recognise(self) -> Found | None:
        raise NotImplementedError

    def new_search(self) -> Search:
        raise NotImplementedError

    def summary(self) -> str:
        raise NotImplementedError

    def largeness(self) -> float:
        """From 0 to 1, for a size at which no proof is in sight."""
        raise NotImplementedError

    def patience(self) -> int:
        """For how much longer than it has gained the search keeps its turn, or 0 for never."""
        raise NotImplementedError

    def work(self, effort: int) -> int:
        return self.search.run(effort)

    def examine(self, predicted: float, solution: Any) -> Steps:
        """The engine did not take this candidate as it stood, though it may have mended it."""
        self.record = predicted
        yield from ()

    def is_trusted(self) -> bool:
        return self.accepted > self.rejected + self.mispriced

    def standing(self) -> dict[str, float]:
        """On a large problem its first turn may last for most of the run."""
        if not self.accepted or self.is_over or not self.context.role.has(self.name):
            return {}
        return {self.name: self._promise()}

    def is_ready(self) -> bool:
        if self.found is None and self.context.has_specialist:
            return False
        if self.found is not None and self.tree.incumbent.cost is not None:
            self.is_over |= self.context.is_optimising and not self.found.is_priced
        return not self.is_over and not self.problem.engine.store.level

    def episode(self, turn: Turn) -> Episode:
        """One run of the engine through a large model takes as long as many slices of the search,
        so the turn lasts until the search has been in vain for as long as it had gained."""
        while (yield from self.take_slice(turn)):
            if not (self.is_ready() and self.is_trusted() and self.patience()):
                return True
            if self.spent > 2 * self.gained_at + self.patience():
                return True
        return False

    def take_slice(self, turn: Turn) -> Episode:
        engine = self.problem.engine
        if not engine.propagate():
            return False
        if self.found is None:
            yield from self._begin()
            if self.is_over:
                return True
        yield from self._listen()
        is_seeking, spent = self.tree.incumbent.cost is None, 0
        while spent < self._slice and not (is_seeking and self.search.best()):
            spent += self.work(tuning.VIEW_SLICE // 8)
        reading.charge(engine, spent)
        self.spent += spent
        best = self.search.best()
        if best is None:
            turn.nearness = self._nearness()
        elif best[0] < self.record and not isclose(best[0], self.record, rel_tol=1e-7):
            if not (yield from self._submit(*best)):
                return False
        turn.promise = self._promise()
        yield Event(self.name, at_root=engine.store.level == 0)
        return True

    def note(self, text: str) -> Event:
        return Event(self.name, note=f"{self.title}: {text}")

    def note_misprice(self) -> Steps:
        self.mispriced += 1
        self.context.has_specialist = False  # Another view may fit better.
        if self.mispriced == 1 and self.found and self.found.is_priced:
            yield self.note("a part of the objective is left to the engine")

    def confirm(self, solution: Any, terms: list[int], values: list[int]) -> Episode:
        """Have the engine try these values, which are the solution's, and mend them if it can."""
        self._candidates.terms = terms
        return (yield from self._candidates.confirm(values))

    def _begin(self) -> Steps:
        # Recognition makes many objects that last, and collecting would take most of its time.
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            self.found = found = self.recognise()
        finally:
            if was_collecting:
                gc.enable()
        self.is_over = found is None
        if found is not None:
            decisions = [one for one in found.decisions if self.problem.image_of(one)]
            self.term_of = dict(zip(decisions, self.problem.terms(decisions), strict=True))
            self._candidates = Candidates(self.context, self.name)
            self.search = self.new_search()
            yield self.note(self.summary())
            if not found.is_priced and self.context.is_optimising:
                yield self.note("the objective is left to the engine")

    def _cost(self) -> float:
        cost: int = self.tree.incumbent.cost
        return number_for(cost) if self.problem.has_float_objective() else cost

    def _listen(self) -> Steps:
        """Take over a solution that was found elsewhere."""
        incumbent = self.tree.incumbent
        if self.found is None or incumbent.cost == self.heard or not incumbent.is_known():
            return
        values = reading.values_in(incumbent, list(self.term_of.values()))
        solution = self.found.read(dict(zip(self.term_of, values, strict=True)))
        self.heard = incumbent.cost
        self.search.offer(solution)
        predicted = self.found.view.cost_of(solution)
        self._denies = predicted == inf
        if not self._denies:
            yield from self._check_price(predicted)
        elif self._offset is not None and not self.mispriced:
            predicted = self._cost() - self._offset
        self.record = min(self.record, predicted)

    def _submit(self, predicted: float, solution: Any) -> Episode:
        assert self.found is not None
        engine, incumbent = self.problem.engine, self.tree.incumbent
        wanted = [one for one in self.found.write(solution) if one[0] in self.term_of]
        terms = [self.term_of[variable] for variable, _ in wanted]
        values, cost, start = [value for _, value in wanted], incumbent.cost, engine.effort()
        # To search on from such a solution would only delay the next.
        self.context.explorer.last_effort = 0
        goes_on = yield from self.confirm(solution, terms, values)
        self.context.explorer.last_effort = inf
        price = engine.effort() - start
        self._slice = max(
            tuning.VIEW_SLICE, min(tuning.SLICE_PER_CONFIRMATION * price, price + self.spent // 2)
        )
        if incumbent.cost != cost:
            self.gained_at = self.spent
        if incumbent.cost != cost and reading.values_in(incumbent, terms) == values:
            self.heard, self.record = incumbent.cost, predicted
            self.accepted += 1
            self.context.has_specialist |= self.found.is_priced and not self.mispriced
            yield from self._check_price(predicted)
        elif goes_on and not engine.store.level and engine.propagate():
            self.rejected += 1
            self._mended += incumbent.cost != cost
            self.is_over = self.rejected > tuning.MOST_REJECTED * (1 + self.accepted + self._mended)
            yield from self.examine(predicted, solution)
        return goes_on

    def _check_price(self, predicted: float) -> Steps:
        """Of the best solution. The view may leave out a constant."""
        if self.context.is_optimising:
            offset = self._cost() - predicted
            self._offset = offset if self._offset is None else self._offset
            if not isclose(offset, self._offset, abs_tol=1e-6 * (1 + abs(predicted))):
                yield from self.note_misprice()

    def _nearness(self) -> float:
        """A small view that does not even explain the objective is most likely a misreading."""
        is_doubtful = self.context.is_optimising and not (self.found and self.found.is_priced)
        return (self.largeness() if is_doubtful else 1) / (1 + self.search.shortfall())

    def _promise(self) -> float:
        """On a large problem nothing else comes near it, even while its gains lie far apart."""
        patience = tuning.DENYING_PATIENCE if self._denies else tuning.VIEW_PATIENCE
        hope = 1 / (1 + self.spent / patience)
        trust = (hope + self.accepted) / (1 + self.accepted + self.rejected + 4 * self.mispriced)
        return trust * self.largeness() ** 2
