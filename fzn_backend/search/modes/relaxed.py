"""Search that the linear relaxation guides: cuts, branching, dives and neighbourhoods.

The neighbourhoods are those of Danna, Rothberg and Le Pape, "Exploring Relaxation Induced
Neighborhoods to Improve MIP Solutions", and of Berthold, "RENS: The Optimal Rounding".
"""

from __future__ import annotations

from fzn_backend.search.branching.guide import (
    CHEAPEST,
    GUIDED,
    HASTY,
    NEAREST,
    PROVING,
    UPWARD,
    Guide,
    Pruner,
)
from fzn_backend.search.modes.explorer import Event
from fzn_backend.search.modes.relaxed_root import RelaxedRoot
from fzn_backend.search.modes.turns import Mode, shortened
from fzn_backend.search.tree.tree import EXHAUSTED, PAUSED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from fzn_backend.search.modes.context import Context
    from fzn_backend.search.tree.brancher import Brancher

    Turn = Generator[Event, None, bool]

_DIVE_STYLES = (NEAREST, UPWARD, CHEAPEST, GUIDED)
_DIVE_CONFLICTS = 10
# A dive that is cut short is wasted.
_DIVE_ALLOWANCE = 10_000_000
_NEIGHBOURHOOD_CONFLICTS = 100
_SLICE_CONFLICTS = 20
_LEAST_ALLOWANCE = 2_000_000
# Against 1 for complete search.
_LEAST_SHARE, _FRESH_SHARE, _FORCED_SHARE, _GREATEST_SHARE = 0.04, 0.3, 8.0, 24.0
# A gap of this part of the cost halves the share.
_CLOSE = 0.1
_MERIT_MEMORY = 300
# Until it has spent about this much, it has this share to show what it can do.
_TRIAL_EFFORT, _TRIAL_SHARE = 20_000_000, 1.0
_FLOAT_SHARE = 4.0
# With floats, a relaxation of up to this many entries is solved before any other mode begins.
_FLOAT_SIZE = 300_000
_FIXED_CUT_EFFORT = 30_000_000


def modes(context: Context) -> list[Mode]:
    root = RelaxedRoot(context.problem)
    if root.has_floats:
        context.explorer.use_relaxation(root.relaxation)
    is_guiding = context.is_free and not context.is_single_minded
    return [(RelaxedSearch if is_guiding else RelaxedPruning)(context, root)]


class _RelaxedMode(Mode):
    goes_first = True
    handles_floats = True

    def __init__(self, context: Context, root: RelaxedRoot) -> None:
        self._context = context
        self._explorer = context.explorer
        self._engine = context.problem.engine
        self._root = root
        self._is_forced = context.options.relaxation == "on"
        self._is_done = root.is_empty

    def is_ready(self) -> bool:
        # The tree cannot return to the root in the middle of an enumeration.
        return not self._is_done and not self._engine.store.level

    def add_statistics(self, totals: dict[str, int]) -> None:
        totals.update(self._root.statistics())

    def _solve_root(self) -> bool:
        root = self._root
        if not root.solve(self._root_allowance()):
            return False
        if root.relaxation.has_point and not root.bound_variables():
            return False
        return root.solve(self._root_allowance()) if not root.relaxation.is_unfinished else True

    def _root_allowance(self) -> int:
        if self._root.has_floats and self._root.workspace.program.size < _FLOAT_SIZE:
            return 2**62
        return max(int(self.share * self._engine.effort() / 2), _LEAST_ALLOWANCE)


class RelaxedPruning(_RelaxedMode):
    """Under a fixed search: one turn at the root, and then pruning in that search's tree."""

    def episode(self) -> Turn:
        root = self._root
        self._is_done = True
        end = 2 * self._engine.effort() + _FIXED_CUT_EFFORT
        if not self._solve_root():
            return False
        while root.rounds_left and root.relaxation.has_point and self._engine.effort() < end:
            if not root.cut(self._root_allowance()):
                return False
        self._explorer.pruners.append(Pruner(root.relaxation, self._is_forced))
        yield Event("relaxation", at_root=True)
        return True


class _Task:
    """One use of the relaxation. It takes its greater weight while it finds solutions."""

    def __init__(self, name: str, run: Callable[[], Turn], least: float, most: float) -> None:
        self.name = name
        self.run = run
        self.least, self.most = least, most
        self.success = 1.0
        self.clock = 0.0
        self.effort = 0


class RelaxedSearch(_RelaxedMode):
    def __init__(self, context: Context, root: RelaxedRoot) -> None:
        super().__init__(context, root)
        if root.is_empty:
            return
        self._tree = context.tree
        self._guide = Guide(root.relaxation, context.tree.incumbent, context.seed)
        self._branchers: list[Brancher] = [self._guide, *context.fallback]
        self._dives = 0
        self._freedom = {True: 0.0, False: 0.0}
        self._fixings_at_cutting = 0
        self._diving = _Task("dive", self._dive, 0.1, 0.6)
        self._cutting = _Task("cuts", self._cut, 4.0, 4.0)
        self._rounding = _Task("RENS", lambda: self._visit(near_best=False), 0.02, 0.3)
        self._improving = _Task("RINS", lambda: self._visit(near_best=True), 0.15, 1.0)
        self._proving = _Task("relaxation", self._prove, 1.0, 1.0)
        self._tasks = [self._diving, self._cutting, self._rounding, self._improving, self._proving]
        self._now = 0.0
        self._effort_at_success = 0
        # Of the conflicts in its own search, and of those that it caused. The older count less.
        self._failures = 10.0
        self._own_failures = 10 * (0.4 + 0.6 * root.plain_share**2)
        self.share = self._earned_share()

    def episode(self) -> Turn:
        engine, incumbent = self._engine, self._tree.incumbent
        if self._context.role.cuts_to_tell is not None:
            self._root.exchange_cuts(self._context.role)
        if not self._solve_root():
            return False
        if self._root.relaxation.has_point:
            task = min(filter(self._is_due, self._tasks), key=lambda task: task.clock)
            start, cost = engine.effort(), incumbent.cost
            failures, own_failures = self._guide.conflicts, self._root.relaxation.conflicts
            if not (yield from task.run()):
                return False
            self._failures += self._guide.conflicts - failures
            self._own_failures += self._root.relaxation.conflicts - own_failures
            memory = min(_MERIT_MEMORY / self._failures, 1.0)
            self._failures *= memory
            self._own_failures *= memory
            self._account(task, engine.effort() - start, has_improved=incumbent.cost != cost)
        self.share = self._earned_share()
        yield Event("relaxation", at_root=not engine.store.level)
        return True

    def _is_due(self, task: _Task) -> bool:
        is_cutting = self._root.rounds_left > 0
        if task is self._cutting:
            return is_cutting
        if task is self._diving:
            return not is_cutting or self._tree.incumbent.cost is None or self._guide.is_whole()
        if task is self._improving:
            return self._tree.incumbent.is_known() and not is_cutting
        return not is_cutting and (task is self._proving or self._context.is_optimising)

    def _account(self, task: _Task, effort: int, *, has_improved: bool) -> None:
        task.effort += effort
        task.success = 1.0 if has_improved else 0.7 * task.success
        self._now = max(self._now, task.clock)
        weight = task.least + (task.most - task.least) * task.success
        task.clock = self._now + (effort + 1000) / weight
        if has_improved:
            self._effort_at_success = self._engine.effort()

    def _earned_share(self) -> float:
        """It is large while the relaxation's bound is close to the best cost or gaining fast, and
        while the relaxation, not propagation, ends the branches of its search."""
        root = self._root
        promise = root.plain_share**8 / 4  # A model of plain sums gets the benefit of the doubt.
        if self._tree.incumbent.cost is not None and root.cost is not None:
            upper = root.workspace.program.side_bounds(root.side)[1]
            gap = max(upper - root.cost, 1e-9)
            scale = min(max(abs(upper), abs(root.cost)), upper - root.plain_bound)
            closeness = 1 / (1 + (gap / max(_CLOSE * scale, gap / 1e6)) ** 2.5)
            if root.rounds_left:
                promise = max(promise, closeness, min(root.last_gain / gap, 1.0) ** 2)
            else:
                promise = max(promise / 2, closeness)
        merit = min(self._own_failures / self._failures / 0.7, 1.0)
        freshness = (self._effort_at_success / (self._engine.effort() + 1)) ** 4
        share = _GREATEST_SHARE * promise * merit**2 + _FRESH_SHARE * freshness + _LEAST_SHARE
        if self._context.is_optimising:
            share += _TRIAL_SHARE / (1 + (root.relaxation.effort() / _TRIAL_EFFORT) ** 2)
        if root.has_floats:  # No other mode sees more than one of their constraints at a time.
            share += _FLOAT_SHARE * merit
        return max(share, _FORCED_SHARE) if self._is_forced else share

    def _allow(self, part: float, least: int = _LEAST_ALLOWANCE) -> int:
        """Limit the next run to this part of the relaxation's effort so far."""
        spent: int = self._root.relaxation.effort()
        limit = spent + max(int(part * spent), least)
        self._guide.effort_limit = limit
        return limit

    def _explore(self, name: str, conflicts: int) -> Generator[Event, None, int]:
        return self._explorer.explore(name, self._branchers, conflicts, probes=True)

    def _cut(self) -> Turn:
        yield from ()
        self._fixings_at_cutting = self._root.relaxation.open_count()
        return self._root.cut(4 * self._root_allowance())

    def _dive(self) -> Turn:
        self._guide.style = _DIVE_STYLES[self._dives % len(_DIVE_STYLES)]
        self._dives += 1
        self._allow(min(self.share, 1.0), int(min(self.share, 5.0) * _DIVE_ALLOWANCE))
        outcome = yield from self._explore("dive", _DIVE_CONFLICTS)
        self._tree.restart()
        return outcome != EXHAUSTED

    def _visit(self, *, near_best: bool) -> Turn:
        guide, tree = self._guide, self._tree
        guide.style = HASTY
        self._allow(0.3)
        freedom = self._freedom[near_best]
        guide.confine(tree, near_best, freedom)
        cost = tree.incumbent.cost
        name = "RINS" if near_best else "RENS"
        conflicts = shortened(_NEIGHBOURHOOD_CONFLICTS)
        outcome = yield from self._explore(name, conflicts)
        tree.return_to_root()
        if tree.incumbent.cost == cost:
            step = 0.3 * max(abs(freedom), 0.05)
            freedom += step if outcome == EXHAUSTED else -step
            self._freedom[near_best] = min(max(freedom, -0.95), 0.95)
        return True

    def _prove(self) -> Turn:
        explorer, relaxation = self._explorer, self._root.relaxation
        self._guide.style = PROVING
        end = self._allow(0.25)
        self._guide.effort_limit = 2 * end
        explorer.enter_cube()
        start = self._engine.effort()
        outcome = PAUSED
        deadline = start + end - relaxation.effort()
        last = self._tree.failures + shortened(2**62)
        while outcome == PAUSED and self._engine.effort() < deadline and self._tree.failures < last:
            outcome = yield from self._explore("relaxation", shortened(_SLICE_CONFLICTS))
        if outcome == EXHAUSTED:
            return False
        yield explorer.restart("relaxation", outcome)
        if relaxation.open_count() < 0.85 * self._fixings_at_cutting:
            self._root.cut_again(10)
        return True
