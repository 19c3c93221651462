"""One run of the tree, through the solutions that it meets."""

from __future__ import annotations

from fzn_backend.posting.literals import bounds_of
from fzn_backend.search import tuning
from fzn_backend.search.tree.tree import ASSUMPTION_FAILED, EXHAUSTED, PAUSED, SOLVED, Tree

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fzn_backend.relaxation.pruning import Relaxation
    from fzn_backend.search.branching.activity import Activity
    from fzn_backend.search.polishing import Polisher
    from fzn_backend.search.problem import Problem
    from fzn_backend.search.tree.brancher import Brancher


class Event:
    """What a search yields: a solution, which the engine then holds, or a sign of life."""

    def __init__(
        self, finder: str, *, is_solution: bool = False, at_root: bool = False, note: str = ""
    ) -> None:
        self.finder = finder
        self.is_solution = is_solution
        self.at_root = at_root
        self.note = note  # a line for `-v`


class Explorer:
    """Whoever takes a solution must rule it out, by the cut or by exclusion, before going on."""

    def __init__(self, problem: Problem, tree: Tree) -> None:
        self.problem = problem
        self.tree = tree
        self.is_optimising = problem.model.direction != 0
        # In a portfolio, this worker's part of the search space: terms, each with a limit.
        self.cube: list[tuple[int, int]] = []
        self.activity: Activity | None = None
        self.pruners: list[Brancher] = []  # they come first in every run, and decide nothing
        self.last_effort = float("inf")  # a run pauses at its first solution after this
        self.shares_turns = False  # whether other modes wait for a run to end
        self.has_leader = False  # whether another worker makes the first descent, however long
        self._improvements = 0
        self._next_probe = 0
        self._patience = tuning.FIXED_PROBE_CONFLICTS

    def explore(
        self, name: str, branchers: list[Brancher], conflicts: int, *, probes: bool | None = False
    ) -> Generator[Event, None, int]:
        """Returns PAUSED after that many conflicts, or else EXHAUSTED or ASSUMPTION_FAILED.

        With `probes` None, larger gains are asked for only once the search evidently creeps.
        """
        tree = self.tree
        tree.use(self.pruners + branchers)
        deadline = tree.failures + conflicts
        begun = tree.engine.effort()
        streak = 0
        while True:
            start, previous_cost = tree.failures, tree.incumbent.cost
            outcome = tree.run(
                min(deadline - start, tuning.SLICE_CONFLICTS), until=self._limit_from(begun)
            )
            if (
                outcome == PAUSED
                and tree.failures - start >= tuning.SLICE_CONFLICTS
                and tree.failures < deadline
            ):
                yield Event(name)
                continue
            if outcome != SOLVED:
                return outcome
            yield Event(name, is_solution=True)
            if self.is_optimising and not tree.leave_solution():
                return EXHAUSTED
            if tree.engine.effort() > self.last_effort:
                return PAUSED
            streak = streak + 1 if tree.failures - start < tuning.PROBE_CONFLICTS else 0
            if previous_cost is None:
                continue
            self._improvements += 1
            gain = previous_cost - tree.incumbent.cost
            if probes and streak >= tuning.CREEP_LENGTH:
                streak = 0
                outcome = yield from self._probe(name, 2 * gain, tuning.PROBE_CONFLICTS)
            elif probes is None and self._creeps(gain):
                outcome = yield from self._hasten(name, gain)
            if outcome == EXHAUSTED:
                return EXHAUSTED

    def use_relaxation(self, relaxation: Relaxation, polisher: Polisher | None) -> None:
        """Let every run complete its solutions from it, where there are floats."""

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

    def _limit_from(self, begun: int) -> float:
        """The effort at which a run is given up. Runs grow, so the search still ends."""
        if not self.shares_turns or (self.tree.incumbent.cost is None and not self.has_leader):
            return float("inf")
        return begun + tuning.LONG_RUN + tuning.LONG_RUN_PART * begun

    def _cube_as_lists(self) -> tuple[list[int], list[int]]:
        return [term for term, _ in self.cube], [limit for _, limit in self.cube]

    def _creeps(self, gain: int) -> bool:
        engine, length = self.tree.engine, tuning.FIXED_CREEP_WAIT
        is_slow = engine.effort() >= tuning.FIXED_CREEP_EFFORT
        if self._improvements < (length // 10 if is_slow else length):
            return False
        least: int = bounds_of(engine.store, self.problem.objective, True)[0]
        return self.tree.incumbent.cost - least > gain * length

    def _hasten(self, name: str, gain: int) -> Generator[Event, None, int]:
        """Probe a fixed search: more patiently, and less often, each time that gets stuck."""
        tree = self.tree
        tree.bisects = True
        if self._improvements < self._next_probe:
            return PAUSED
        if not tree.engine.store.learning:
            tree.restart()  # which keeps what the flips have refuted
        outcome = yield from self._probe(name, 2 * gain, self._patience)
        if outcome == PAUSED:
            self._patience *= 2
            self._next_probe = self._improvements + self._patience // tuning.FIXED_PROBE_CONFLICTS
        return outcome

    def _probe(self, name: str, step: int, conflicts: int) -> Generator[Event, None, int]:
        """Ask for ever larger improvements while they come easily. Returns how that ended."""
        tree, objective = self.tree, self.problem.objective
        effort_limit = self._limit_from(tree.engine.effort())
        while True:
            cost = tree.incumbent.cost
            step = min(step, (cost - bounds_of(tree.engine.store, objective)[0]) // 2)
            if step < 2:
                return ASSUMPTION_FAILED
            tree.assume([objective], [cost - step])
            outcome: int = tree.run(conflicts, until=effort_limit)
            if outcome == SOLVED:
                yield Event(f"{name}, probing", is_solution=True)
            if outcome == EXHAUSTED or not tree.return_to_base():
                return EXHAUSTED
            if outcome != SOLVED:
                return outcome
            step = 2 * (cost - tree.incumbent.cost)
