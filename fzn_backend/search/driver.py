"""Runs the tree from one solution to the next: enumeration, or branch and bound."""

from __future__ import annotations

from fzn_backend.posting.literals import bounds_of
from fzn_backend.search.strategies import Strategy, choose_strategy
from fzn_backend.search.tree import EXHAUSTED, SOLVED, Tree

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from fzn_backend.search.annotations import Requests
    from fzn_backend.search.problem import Problem


class Search:
    def __init__(self, problem: Problem, requests: Requests, printed: list[int]) -> None:
        self.problem = problem
        self.tree = Tree(problem.engine)
        self.tree.last_conflict = requests.options.last_conflict or 0
        self.strategy: Strategy = choose_strategy(problem, requests, self.tree)
        self.best_cost: int | None = None
        self.is_complete = False
        self._printed = printed

    def solutions(self) -> Iterator[None]:
        """Pause at each new solution, while the engine holds it."""
        yield from self._improvements() if self.problem.model.direction else self._enumeration()
        self.is_complete = not self.problem.engine.store.overflowed

    def cost_bound(self) -> int:
        """No solution costs less than this."""
        lower: int = bounds_of(self.problem.engine.store, self.problem.objective, True)[0]
        if self.best_cost is None:
            return lower
        return self.best_cost if self.is_complete else min(lower, self.best_cost)

    def _enumeration(self) -> Iterator[None]:
        seen: set[tuple[int, ...]] = set()
        while self.strategy.advance() == SOLVED:
            values = tuple(self.tree.values(self._printed))
            if values not in seen:
                yield
            if not self.tree.exclude_solution(self._printed):
                return
            if self.tree.may_repeat:
                seen.add(values)

    def _improvements(self) -> Iterator[None]:
        objective = self.problem.objective
        while self.strategy.advance() != EXHAUSTED:
            (self.best_cost,) = self.tree.values([objective])
            yield
            self.tree.demand(objective, self.best_cost - 1)
            if not self.strategy.improve_on(self.best_cost):
                return
