"""Runs a strategy from one solution to the next: enumeration, or branch and bound."""

from __future__ import annotations

from fzn_backend.posting.literals import bounds_of
from fzn_backend.search.explorer import Event, Explorer
from fzn_backend.search.heuristics import Heuristics
from fzn_backend.search.modes import take_turns
from fzn_backend.search.strategies import Strategy
from fzn_backend.search.tree import Tree

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from fzn_backend.search.annotations import Requests
    from fzn_backend.search.problem import Problem


class Search:
    def __init__(self, problem: Problem, requests: Requests, printed: list[int]) -> None:
        self.problem = problem
        self.tree = Tree(problem.engine, keeps_solutions=problem.model.direction != 0)
        self.tree.last_conflict = requests.options.last_conflict or 0
        self.is_complete = False
        self._requests = requests
        self._heuristics = Heuristics(problem, requests)
        self._printed = printed

    def events(self, worker: int = 0) -> Generator[Event, None, None]:
        """Each new solution, while the engine holds it, and signs of life in between."""
        if self.problem.engine.propagate():
            explorer = Explorer(self.problem, self.tree)
            modes = Strategy(explorer, self._requests, self._heuristics, worker).modes()
            events = take_turns(explorer, modes)
            yield from self._improving(events) if explorer.is_optimising else self._distinct(events)
        self.is_complete = not self.problem.engine.store.overflowed

    def accept_cost(self, cost: int) -> None:
        """A solution of this cost exists, so only better ones are wanted."""
        self.tree.incumbent.cost = cost
        self.tree.demand(self.problem.objective, cost - 1)

    def cost_bound(self) -> int:
        """No solution costs less than this."""
        lower: int = bounds_of(self.problem.engine.store, self.problem.objective, True)[0]
        cost: int | None = self.tree.incumbent.cost
        if cost is None:
            return lower
        return cost if self.is_complete else min(lower, cost)

    def statistics(self) -> dict[str, int]:
        tree = self.tree
        return {
            "propagations": tree.engine.propagations,
            "nodes": tree.nodes,
            "failures": tree.failures,
            "restarts": tree.restarts,
            "backjumps": tree.backjumps,
            "nogoods": tree.engine.clauses.learnt_count,
            "peakDepth": tree.peak_depth,
        }

    def _distinct(self, events: Iterator[Event]) -> Iterator[Event]:
        seen: set[tuple[int, ...]] = set()
        for event in events:
            if not event.is_solution:
                yield event
                continue
            values = tuple(self.tree.values(self._printed))
            if values not in seen:
                yield event
            if not self.tree.exclude_solution(self._printed):
                return
            if self.tree.may_repeat:
                seen.add(values)

    def _improving(self, events: Iterator[Event]) -> Iterator[Event]:
        for event in events:
            if event.is_solution:
                self.accept_cost(*self.tree.values([self.problem.objective]))
            yield event
