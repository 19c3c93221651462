"""One run of the tree, through the solutions that it meets."""

from __future__ import annotations

from fzn_backend.posting.literals import bounds_of
from fzn_backend.search.tree import ASSUMPTION_FAILED, EXHAUSTED, PAUSED, SOLVED, Tree

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fzn_backend.search.activity import Activity
    from fzn_backend.search.brancher import Brancher
    from fzn_backend.search.problem import Problem

# Long runs are cut into slices of this many conflicts, so that progress can be reported.
_SLICE = 5000
# After this many cheap improvements in a row the objective is creeping, and gets probed.
_CREEP_LENGTH = 3
_PROBE_CONFLICTS = 30


class Event:
    """What a search yields: a solution, which the engine then holds, or a sign of life."""

    def __init__(self, finder: str, *, is_solution: bool = False, at_root: bool = False) -> None:
        self.finder = finder
        self.is_solution = is_solution
        self.at_root = at_root


class Explorer:
    """Whoever takes a solution must rule it out, by the cut or by exclusion, before going on."""

    def __init__(self, problem: Problem, tree: Tree) -> None:
        self.problem = problem
        self.tree = tree
        self.is_optimising = problem.model.direction != 0
        # In a portfolio, this worker's part of the search space: terms, each with a limit.
        self.cube: list[tuple[int, int]] = []
        self.activity: Activity | None = None

    def explore(
        self, name: str, branchers: list[Brancher], conflicts: int, *, probes: bool = False
    ) -> Generator[Event, None, int]:
        """Returns PAUSED after that many conflicts, or else EXHAUSTED or ASSUMPTION_FAILED."""
        tree = self.tree
        tree.use(branchers)
        deadline = tree.failures + conflicts
        streak = 0
        while True:
            start, previous_cost = tree.failures, tree.incumbent.cost
            outcome = tree.run(min(deadline - start, _SLICE))
            if outcome == PAUSED and tree.failures - start >= _SLICE and tree.failures < deadline:
                yield Event(name)
                continue
            if outcome != SOLVED:
                return outcome
            yield Event(name, is_solution=True)
            if self.is_optimising and not tree.leave_solution():
                return EXHAUSTED
            streak = streak + 1 if tree.failures - start < _PROBE_CONFLICTS else 0
            if probes and previous_cost is not None and streak >= _CREEP_LENGTH:
                streak = 0
                if not (yield from self._probe(name, 2 * (previous_cost - tree.incumbent.cost))):
                    return EXHAUSTED

    def enter_cube(self) -> None:
        """Confine the next run to the cube. A split that the root has decided is over."""
        if self.cube:
            store = self.tree.engine.store
            ranges = [(term, limit, *bounds_of(store, term)) for term, limit in self.cube]
            self.cube = [(term, limit) for term, limit, low, high in ranges if low <= limit < high]
            self.tree.assume(*self._cube_as_lists())

    def restart(self, name: str, outcome: int = PAUSED) -> Event:
        self.tree.restart()
        if outcome == ASSUMPTION_FAILED:
            self.tree.rule_out(*self._cube_as_lists())
            self.cube = []
        return Event(name, at_root=self.tree.engine.store.level == 0)

    def _cube_as_lists(self) -> tuple[list[int], list[int]]:
        return [term for term, _ in self.cube], [limit for _, limit in self.cube]

    def _probe(self, name: str, step: int) -> Generator[Event, None, bool]:
        """Ask for ever larger improvements while they come easily. False if none is left."""
        tree, objective = self.tree, self.problem.objective
        while True:
            cost = tree.incumbent.cost
            step = min(step, (cost - bounds_of(tree.engine.store, objective)[0]) // 2)
            if step < 2:
                return True
            tree.assume([objective], [cost - step])
            outcome = tree.run(_PROBE_CONFLICTS)
            if outcome == EXHAUSTED:
                return False
            if outcome == SOLVED:
                yield Event(f"{name}, probing", is_solution=True)
            if not tree.return_to_base():
                return False
            if outcome in (PAUSED, ASSUMPTION_FAILED):
                return True
            step = 2 * (cost - tree.incumbent.cost)
