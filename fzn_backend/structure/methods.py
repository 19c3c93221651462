"""The methods that are instances of Generic Decision Repair, as whole searches.

The loop only decides whether there is a solution. Optimisation and enumeration narrow the domains
around it, and tell it which of its records that spoils.
"""

from __future__ import annotations

import sys

from fzn_backend.common.options import OPTIONS
from fzn_backend.search.driver import Search
from fzn_backend.search.modes.explorer import Event
from fzn_backend.search.policy import Policy
from fzn_backend.search.tree.tree import PAUSED, SOLVED
from fzn_backend.structure.bit_filter import BitFilter
from fzn_backend.structure.decomposition import SEARCH_STEPS, decompose_for_search, one_cluster
from fzn_backend.structure.engine_filter import EngineFilter, ForwardChecking
from fzn_backend.structure.graph import Budget
from fzn_backend.structure.posted import Network
from fzn_backend.structure.relations import Relations
from fzn_backend.structure.repair import Backjumping, MinDestroy, Repair
from fzn_backend.structure.solver import Solver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from fzn_backend.search.annotations import Requests
    from fzn_backend.search.problem import Problem
    from fzn_backend.structure.filter import Filter
    from fzn_backend.structure.tables import Tables

_SLICE = 20_000_000
_NO_DECISIONS = ("nodes", "failures", "restarts", "backjumps", "nogoods", "goods", "width")
_SEARCH_OPTIONS = ("var_heuristic", "last_conflict", "tie_break", "restart")
_QUEUE_OPTIONS = ("propagation", "revision_order", "queue", "profile")


class StructuralSearch(Search):
    def __init__(
        self, problem: Problem, requests: Requests, printed: list[int], tables: Tables | None
    ) -> None:
        requests.steps.clear()  # The order of the variables is the method's own.
        super().__init__(problem, requests, printed, Policy())
        self._tables = tables
        self._options = requests.options
        self._method = self._options.method or ""
        self._solver: Solver | None = None
        self._warn_of(_SEARCH_OPTIONS)

    def events(self, worker: int = 0) -> Generator[Event, None, None]:
        problem = self.problem
        if problem.engine.propagate():
            wanted = [problem.objective] if problem.model.direction else self.printed
            terms = [problem.own_variable(term) for term in wanted]
            network = self._network()
            if network is not None:
                self._domains = self._filter(network)
                self._solver = self._make_solver(network)
                vertices = [network.vertex_of(term) for term in terms]
                if not self._domains.is_consistent:
                    pass
                elif problem.model.direction:
                    yield from self._optimise(self._solver, vertices[0], rises=bool(terms[0] & 1))
                else:
                    yield from self._enumerate(self._solver, sorted(set(vertices) - {-1}))
        yield from self._conclude()

    def statistics(self) -> dict[str, int]:
        counts = self._solver.statistics() if self._solver else dict.fromkeys(_NO_DECISIONS, 0)
        return {"propagations": self.problem.engine.propagations, **counts}

    def _warn_of(self, unused: tuple[str, ...]) -> None:
        for name in unused:
            if getattr(self._options, name):
                warning = f"the method {self._method} does not use {OPTIONS[name].flag}"
                print(f"warning: {warning}", file=sys.stderr)

    def _network(self) -> Network | None:
        """None if there is no solution. Tables stay out of the engine if bits can do it all."""
        engine = self.problem.engine
        while engine.propagate():
            network = Network(self.problem, self._tables)
            if not self._tables or network.is_binary(list(range(network.graph.size))):
                return network
            self._tables.release()
        return None

    def _filter(self, network: Network) -> Filter:
        is_mac = self._method == "mac-btd"
        domains: Filter
        if network.is_binary(list(range(network.graph.size))):
            relations = Relations(self.problem.engine, network.variables, self._tables)
            domains = BitFilter(relations, is_mac)
        else:
            domains = EngineFilter(network) if is_mac else ForwardChecking(network)
        if type(domains) is not EngineFilter:
            self._warn_of(_QUEUE_OPTIONS)
        domains.learns_weights = is_mac
        return domains

    def _make_solver(self, network: Network) -> Solver:
        spans = network.spans()
        decomposition = one_cluster(len(spans))
        if self._method.endswith("-btd"):
            budget = Budget(self.problem.engine.clock, SEARCH_STEPS)
            decomposition = decompose_for_search(network.graph, budget, spans)
        repair = Repair()
        if self._method.startswith("dr"):
            repair = MinDestroy(self._options.seed or 0)
        elif self._method == "fc-cbj-btd":
            repair = Backjumping()
        return Solver(self._domains, repair, decomposition, spans, self._options)

    def _solve(self, solver: Solver) -> Generator[Event, None, bool]:
        solver.begin()
        while (outcome := solver.resume(_SLICE)) == PAUSED:
            yield Event(self._method)
        if outcome == SOLVED:
            self._domains.show()
        return outcome == SOLVED

    def _optimise(self, solver: Solver, vertex: int, *, rises: bool) -> Iterator[Event]:
        """A tighter bound leaves every nogood true, but not the goods that hold the objective."""
        domains = self._domains
        is_open = vertex >= 0
        while True:
            if is_open:
                solver.extension.aim(vertex, high=rises)
            if not (yield from self._solve(solver)):
                return
            self.accept_cost(*self.tree.values([self.problem.objective]))
            yield Event(self._method, is_solution=True)
            if not is_open:
                return
            value = domains.lower(vertex)
            domains.undo(0)
            lower, upper = domains.lower(vertex), domains.upper(vertex)
            lower, upper = (value + 1, upper) if rises else (lower, value - 1)
            if not domains.narrow(vertex, lower, upper):
                return
            solver.forget([vertex], nogoods_too=False)

    def _enumerate(self, solver: Solver, printed: list[int]) -> Iterator[Event]:
        """Each solution splits what is left by the first printed vertex that differs from it."""
        domains = self._domains
        # A depth, the place of a printed vertex, and the range that it is yet to be given there.
        untried: list[tuple[int, int, int, int]] = []
        place = 0
        while True:
            depth = domains.depth
            if (yield from self._solve(solver)):
                yield Event(self._method, is_solution=True)
                values = [domains.lower(vertex) for vertex in printed[place:]]
                domains.undo(depth)
                for later, value in enumerate(values, place):
                    lower, upper = domains.lower(printed[later]), domains.upper(printed[later])
                    for first, last in ((value + 1, upper), (lower, value - 1)):
                        if first <= last:
                            untried.append((domains.depth, later, first, last))
                    domains.narrow(printed[later], value, value)
            while True:
                if not untried:
                    return
                depth, later, first, last = untried.pop()
                place = min(place, later)
                domains.undo(depth)
                if domains.narrow(printed[later], first, last):
                    break
            solver.forget(printed[place:], nogoods_too=True)
            place = later
