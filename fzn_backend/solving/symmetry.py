"""The mode that looks for symmetries and uses them. It loads `symmetry/` only if they may pay.

The symmetries are broken in a *twin*: a second engine with a search of its own. The run's engine
gets only its solutions and its bound, which hold for the model as it is stated. So nothing that the
run has learnt or shares depends on the breaking, and its neighbourhoods keep all their solutions.
"""

from __future__ import annotations

from fzn_backend.common.memory import peak_megabytes
from fzn_backend.common.options import Options
from fzn_backend.engine.facts import OBJECTIVE_BOUND, SYMMETRY_BREAKING, TWIN, FactsFrom
from fzn_backend.posting.sizes import oversized_kinds
from fzn_backend.presolve.dropping import may_drop_solutions
from fzn_backend.search import reading, tuning
from fzn_backend.search.driver import Search
from fzn_backend.search.modes.explorer import Event
from fzn_backend.search.modes.turns import Mode
from fzn_backend.search.policy import Policy
from fzn_backend.search.tree.tree import EXHAUSTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator

    from fzn_backend.portfolio.twins import TwinExchange
    from fzn_backend.search.annotations import Requests
    from fzn_backend.search.modes.turns import Episode, Turn
    from fzn_backend.search.tree.brancher import Brancher

_ITEM_LIMIT = 1_000_000
_MEGABYTES_PER_ITEM = 0.0005


class TwinSearch(Mode):
    """Its first episodes weigh the model and look for symmetries, and the rest run the twin.

    In a portfolio it is at `place` among the `count` workers that may have one.
    """

    name = "symmetry"
    terms = tuning.SYMMETRY
    goes_first = True

    def __init__(self, search: Search, place: int, count: int) -> None:
        self._search, self._place, self._count = search, place, count
        self._exchange: TwinExchange | None = None
        self._engine = search.problem.engine
        may_drop = may_drop_solutions(search.problem.model, search.requests.options)
        self._due = 0.0 if may_drop else float("inf")
        self._step: Callable[[Turn], Episode] = self._weigh
        self._twin: Search | None = None
        self._events: Iterator[Event] = iter(())
        self._is_at_root = False
        self._broken = 0
        self._strength = 0.0
        self._cost: int | None = None
        self._effort_at_gain = 0

    def is_ready(self) -> bool:
        return not self._engine.store.level and self._engine.effort() >= self._due

    def episode(self, turn: Turn) -> Episode:
        self._due = float("inf")  # unless the step asks for another
        return self._engine.propagate() and (yield from self._step(turn))

    def add_statistics(self, totals: dict[str, int]) -> None:
        if self._twin is not None:
            totals["symmetries"] = self._broken
            counts = self._twin.statistics()
            for name in ("propagations", "nodes", "failures", "restarts", "backjumps", "nogoods"):
                totals[name] += counts[name]

    def _weigh(self, turn: Turn) -> Episode:
        from fzn_backend.model.reading import size_of_model

        size = size_of_model(self._search.problem.model)
        # The graph and the twin must not take the run past its limit.
        limit = self._search.requests.options.memory_limit
        fits = not limit or 3 * peak_megabytes() + _MEGABYTES_PER_ITEM * size < limit
        fits &= self._search.problem.size() <= tuning.LARGEST_COPIED_SIZE
        fits &= not oversized_kinds(self._search.problem.model)
        if size <= _ITEM_LIMIT and fits:
            self._due = 0 if self._place else tuning.SYMMETRY_WAIT_PER_ITEM * size
            self._step = self._look
        return (yield from self._go_on(turn))

    def _look(self, turn: Turn) -> Episode:
        from fzn_backend.symmetry.detection import Symmetries

        search = self._search
        symmetries = Symmetries(search.problem.model, self._engine.clock)
        if symmetries.count > 1:
            from fzn_backend.symmetry.breaking import break_symmetries

            requests = _requests_of_twin(search.requests, self._place)
            problem = search.problem.post_again()
            problem.end_posting()
            variable_count = problem.posted_variable_count
            self._cost = cost = search.tree.incumbent.cost
            if cost is not None:
                with FactsFrom(problem.engine, OBJECTIVE_BOUND):
                    problem.builder.require(problem.builder.at_most(problem.objective, cost - 1))
            problem.engine.propagate()
            with FactsFrom(problem.engine, SYMMETRY_BREAKING):
                generators = symmetries.generators()
                self._broken = break_symmetries(problem.call, problem.terms, generators)
            if self._broken:
                self._twin = Search(problem, requests, [], Policy())
                if cost is not None:
                    self._twin.accept_cost(cost)
                self._events = self._twin.events()
                if self._count > 1:
                    from fzn_backend.portfolio.twins import TwinExchange

                    team = self._place, self._count, variable_count, symmetries.order
                    self._exchange = TwinExchange(self._twin, search.role, *team)
                self._effort_at_gain = self._engine.effort() // 2
                self._strength = min(symmetries.count.bit_length() / tuning.ENOUGH_SYMMETRY_BITS, 1)
                self._due, self._step = 0, self._advance
        return (yield from self._go_on(turn))

    def _go_on(self, turn: Turn) -> Episode:
        return not self.is_ready() or (yield from self.episode(turn))

    def _advance(self, turn: Turn) -> Episode:
        twin, search = self._twin, self._search
        assert twin is not None
        engine, cost, known = twin.problem.engine, search.tree.incumbent.cost, twin.tree.incumbent
        if cost != self._cost:
            self._cost, self._effort_at_gain = cost, self._engine.effort()
        if self._is_at_root and cost is not None and (known.cost is None or cost < known.cost):
            twin.accept_cost(cost)
            twin.tree.return_to_root()
        start = engine.effort()
        if self._is_at_root and self._exchange:
            self._exchange.exchange(cost)
        for event in self._events:
            self._is_at_root = event.at_root
            if event.is_solution:
                if not (yield from self._transfer(twin)):
                    return False
                if not search.problem.model.direction:
                    return True
            elif engine.effort() - start >= tuning.GUEST_SLICE:
                self._due = 0
                break
        reading.charge(self._engine, engine.effort() - start)
        turn.promise = self._promise(twin)
        problem = search.problem
        if twin.is_complete and known.cost is None:
            problem.exclude([], TWIN)
            return False
        is_reliable = twin.problem.confinement is None and not engine.store.overflowed
        if problem.model.direction and is_reliable:
            with FactsFrom(self._engine, TWIN):
                builder = problem.builder
                builder.require(builder.at_least(problem.objective, twin.cost_bound()))
        yield Event("symmetry", at_root=True)
        return bool(self._engine.propagate())

    def _promise(self, twin: Search) -> float:
        """A proof can wait while the run's own search is improving, or the bound is far away."""
        promise = self._strength * (1 - self._effort_at_gain / (self._engine.effort() + 1)) ** 2
        if self._cost is not None:
            cost, bound = self._cost, max(twin.cost_bound(), self._search.cost_bound())
            promise *= max(1 - max(cost - bound, 0) / max(abs(cost), abs(bound), 1), 0)
        return promise

    def _transfer(self, twin: Search) -> Generator[Event, None, bool]:
        """Lead the run's own search to the twin's solution. False if nothing is left after it."""
        from fzn_backend.search.branching.warm_start import WarmStart

        problem, explorer = self._search.problem, self._search.divisible
        assert explorer is not None
        assert explorer.activity is not None
        shared = [
            variable
            for variable in range(problem.model.variable_count())
            if problem.image_of(variable) and twin.problem.image_of(variable)
        ]
        terms, values = problem.terms(shared), twin.tree.values(twin.problem.terms(shared))
        explorer.tree.leap(terms, values, confines=False)
        self.has_given_up_solutions = True  # an enumeration could not go on from here
        branchers: list[Brancher] = [WarmStart(terms, values), explorer.activity]
        outcome = yield from explorer.explore("symmetry", branchers, tuning.TRANSFER_CONFLICTS)
        if outcome == EXHAUSTED:
            return False
        explorer.tree.return_to_root()
        self._cost = explorer.tree.incumbent.cost
        return bool(self._engine.propagate())


def _requests_of_twin(requests: Requests, place: int) -> Requests:
    """The twin is there for the proof, so it leaves out what only finds solutions."""
    from copy import copy

    options, own = requests.options, copy(requests)
    own.relaxation = None
    own.options = Options(
        free_search=True,
        method="lcg",
        lns=False,
        local_search=False,
        specialists=False,
        seed=((options.seed or 0) + 1000 * place) % 2**31 if place else options.seed,
        presolve=options.presolve,
        relaxation=options.relaxation,
    )
    return own
