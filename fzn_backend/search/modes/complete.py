"""Complete search with restarts, and the choice of a heuristic for each run."""

from __future__ import annotations

from fzn_backend.search.modes.turns import Mode, shortened
from fzn_backend.search.tree.tree import EXHAUSTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from fzn_backend.search.modes.explorer import Event, Explorer
    from fzn_backend.search.tree.brancher import Brancher

# An arm's share is its rate of progress, as a part of the best arm's, but at least this.
_LEAST_STANDING = 0.1


class Arm:
    """A heuristic, and how well it has done lately."""

    def __init__(self, name: str, branchers: list[Brancher], limits: Iterator[int]) -> None:
        self.name = name
        self.branchers = branchers
        self.limits = limits
        self.prior = 1.0
        self.clock = 0.0
        self.progress = 0.0
        self.effort = 0.0

    def rate(self) -> float:
        return self.progress / self.effort if self.effort else 0.0


class CompleteSearch(Mode):
    """With several arms this is a bandit, which gives most effort to the one that learns best."""

    def __init__(self, explorer: Explorer, arms: list[Arm], *, probes: bool) -> None:
        self._explorer = explorer
        self._arms = arms
        self._probes = probes

    def episode(self) -> Generator[Event, None, bool]:
        explorer, tree = self._explorer, self._explorer.tree
        arm = min(self._arms, key=lambda arm: arm.clock)
        effort, progress = tree.engine.effort(), tree.progress
        limit, cost = shortened(next(arm.limits)), tree.incumbent.cost
        explorer.enter_cube()
        probes = self._probes or None
        outcome = yield from explorer.explore(arm.name, arm.branchers, limit, probes=probes)
        if outcome == EXHAUSTED:
            return False
        effort = tree.engine.effort() - effort + 1000
        arm.effort = 0.9 * arm.effort + effort
        arm.progress = 0.9 * arm.progress + tree.progress - progress
        # Good clauses say nothing of who will find the first solution, or who has just improved.
        is_finding = explorer.is_optimising and (cost is None or cost != tree.incumbent.cost)
        arm.clock += effort if is_finding else effort / self._share_of(arm)
        yield explorer.restart(arm.name, outcome)
        return True

    def _share_of(self, arm: Arm) -> float:
        best = max(other.rate() for other in self._arms)
        return arm.prior * max(arm.rate() / best if best else 1.0, _LEAST_STANDING)
