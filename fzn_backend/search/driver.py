"""Runs the modes from one solution to the next: enumeration, or branch and bound."""

from __future__ import annotations

from fzn_backend.model.model import number_for
from fzn_backend.posting.literals import bounds_of
from fzn_backend.search import tuning
from fzn_backend.search.branching.heuristics import Heuristics
from fzn_backend.search.modes.context import Context
from fzn_backend.search.modes.roles import Role
from fzn_backend.search.modes.schedule import modes_for
from fzn_backend.search.modes.turns import Turns
from fzn_backend.search.tree.tree import Tree

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator, Sequence

    from fzn_backend.search.annotations import Requests
    from fzn_backend.search.modes.explorer import Event, Explorer
    from fzn_backend.search.modes.turns import Ledger, Mode
    from fzn_backend.search.policy import Policy
    from fzn_backend.search.problem import Problem

    # How a higher layer adds modes: given the search and a worker, at a fixpoint at the root.
    Guest = Callable[["Search", int], list[Mode]]

_FAR = 1e18


class Search:
    def __init__(
        self,
        problem: Problem,
        requests: Requests,
        printed: list[int],
        policy: Policy,
        guests: Sequence[Guest] = (),
        tree: Tree | None = None,
    ) -> None:
        self.problem = problem
        self.requests = requests
        self.printed = printed
        self.tree = tree or Tree(problem.engine, keeps_solutions=problem.model.direction != 0)
        self.tree.last_conflict = requests.options.last_conflict or 0
        self.divisible: Explorer | None = None  # what a portfolio may confine to a cube
        self.is_complete = False
        self.policy = policy
        self.role = Role(0, 1, 0)
        self.turns = Turns(problem, self.tree, self.role)
        self._guests = guests
        self._modes: list[Mode] = []
        self._has_given_up = False
        self._cost_limit: int | None = None
        self.heuristics = Heuristics(problem, requests)
        problem.end_posting()
        if policy.is_discrete:
            spare = tuning.TRAIL_PER_VARIABLE * problem.posted_variable_count
            self.tree.leaps.trail_limit = tuning.LONG_TRAIL + spare

    def events(self, worker: int = 0) -> Generator[Event, None, None]:
        """Each new solution, while the engine holds it, and signs of life in between."""
        self._modes, self._has_given_up = [], False
        options = self.requests.options
        is_own = self.requests.is_free() and not options.var_heuristic
        self.role = Role(worker, options.workers, first_free=0 if is_own else 1)
        self.turns = Turns(self.problem, self.tree, self.role)
        if worker:
            self.tree.return_to_root()  # It was forked in the middle of another's search.
        if self.problem.engine.propagate():
            self._modes = [mode for guest in self._guests for mode in guest(self, worker)]
            for mode in self._modes:
                yield from self.turns.head_start(mode)
        if self.problem.engine.propagate():
            yield from self._search(worker)
        if not self._has_given_up:
            yield from self._conclude()

    def accept_cost(self, cost: int) -> None:
        """A solution of this cost exists, so only better ones are wanted."""
        self.tree.incumbent.cost = cost
        self._cost_limit = self.policy.next_cost(cost)
        self.tree.demand(self.problem.objective, self._cost_limit)

    def cost_bound(self) -> int:
        """No solution costs less than this."""
        lower: int = bounds_of(self.problem.engine.store, self.problem.objective, True)[0]
        if self.problem.confinement is not None:
            lower = self.problem.confinement.least_cost
        cost: int | None = self.tree.incumbent.cost
        if cost is None:
            return lower
        return cost if self.is_complete else min(lower, cost)

    def may_be_unbounded(self) -> bool:
        """Whether no bound on the objective is known."""
        bound = self.cost_bound()
        least = number_for(bound) if self.problem.has_float_objective() else bound
        return self.problem.model.direction != 0 and least <= -_FAR

    def statistics(self) -> dict[str, int]:
        tree = self.tree
        totals = {
            "propagations": tree.engine.propagations,
            "nodes": tree.nodes,
            "failures": tree.failures,
            "restarts": tree.restarts,
            "backjumps": tree.backjumps,
            "nogoods": tree.engine.clauses.learnt_count,
            "peakDepth": tree.peak_depth,
        }
        for mode in self._modes:
            mode.add_statistics(totals)
        return totals

    def add_statistics(self, totals: dict[str, int]) -> None:
        """To those of the search that this one helps."""
        for name, count in self.statistics().items():
            known = totals.get(name, 0)
            totals[name] = max(known, count) if name == "peakDepth" else known + count

    def ledger(self) -> Ledger:
        """The time that each mode has had, and what it has gained."""
        ledger = dict(self.turns.ledger)
        for mode in self._modes:
            mode.add_to_ledger(ledger)
        return ledger

    def _search(self, worker: int) -> Iterator[Event]:
        policy = self.policy
        explorer = policy.explorer(self.problem, self.tree, may_restart=True)
        self.divisible = explorer
        if explorer.is_optimising and policy.is_discrete and not worker:
            self._raise_bound()
        events = self._take_turns(explorer, worker)
        try:
            yield from self._improving(events) if explorer.is_optimising else self._listing(events)
        finally:
            events.close()  # so that the ledger has the turn that was under way

    def _listing(self, events: Iterator[Event]) -> Iterator[Event]:
        assert self.divisible is not None
        for event in self.policy.distinct(self.divisible, self.printed, events):
            yield event
            if event.is_solution and any(mode.has_given_up_solutions for mode in self._modes):
                self._has_given_up = True
                return

    def _take_turns(self, explorer: Explorer, worker: int) -> Generator[Event, None, None]:
        for mode in filter(self.policy.admits, self._modes):
            if mode.is_leading() and not (yield from self.turns.lead(mode)):
                return
        own = modes_for(Context(explorer, self.requests, self.heuristics, worker, self.role))
        self._modes = list(filter(self.policy.admits, own + self._modes))
        yield from self.turns.take(self._modes)

    def _raise_bound(self) -> None:
        problem, store = self.problem, self.problem.engine.store
        has_resources = problem.task_count() or problem.sizes_of(("rectangles",))
        if has_resources and store.learning and not store.level:
            from fzn_backend.search.tree.bounding import raise_bound

            raise_bound(problem.engine, problem.objective, tuning.BOUNDING_EFFORT)

    def _conclude(self) -> Iterator[Event]:
        """The engine has nothing left. That is a proof unless it rests on an assumption."""
        engine, confinement = self.problem.engine, self.problem.confinement
        if not engine.store.has_overflowed() and confinement is not None:
            from fzn_backend.search.outside import is_outside_empty

            engine.store.overflowed = not (
                yield from is_outside_empty(self.problem, self._cost_limit, self.tree.failures)
            )
        self.is_complete = not engine.store.overflowed

    def _improving(self, events: Iterator[Event]) -> Iterator[Event]:
        for event in events:
            if event.is_solution:
                self.accept_cost(*self.tree.values([self.problem.objective]))
            yield event
