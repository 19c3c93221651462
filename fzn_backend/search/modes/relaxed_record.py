"""What the relaxation has shown so far, and so what it promises."""

from __future__ import annotations

from fzn_backend.search import tuning

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_backend.search.modes.relaxed_root import RelaxedRoot
    from fzn_backend.search.tree.incumbent import Incumbent


class Record:
    def __init__(self, root: RelaxedRoot, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        # Of the conflicts in its own search, and of those that it caused. The older count less.
        self._failures = 10.0
        self._own_failures = 10 * (0.4 + 0.6 * root.plain_share**2)
        self._cost: int | None = None
        self._improved_at = 0  # the engine's effort when that cost was first seen

    def enter(self, failures: int, own_failures: int) -> None:
        memory = min(tuning.MERIT_MEMORY / (self._failures + failures), 1.0)
        self._failures = memory * (self._failures + failures)
        self._own_failures = memory * (self._own_failures + own_failures)

    def merit(self) -> float:
        """How far the relaxation, and not propagation, ends the branches of its search."""
        return min(self._own_failures / self._failures / tuning.FULL_MERIT, 1.0)

    def promise(self, root: RelaxedRoot) -> float:
        """It is large while the bound is close to the best cost or gaining fast, with merit."""
        if root.has_flows and root.first_cost is None:
            resistance = min(root.engine.effort() / tuning.FLOW_WAIT, 1) if tuning.FLOW_WAIT else 1
            fading = 1 + root.relaxation.effort() / tuning.FLOW_EFFORT
            return float(tuning.FLOW_PROMISE * resistance**2 / fading)
        promise = tuning.PLAIN_PROMISE * root.plain_share**8
        if self._incumbent.cost is not None and root.cost is not None:
            upper = root.workspace.program.side_bounds(root.side)[1]
            gap = max(upper - root.cost, 1e-9)
            scale = min(max(abs(upper), abs(root.cost)), upper - root.plain_bound)
            scale *= 1 + tuning.PLAIN_ALLOWANCE * root.plain_share**8 * self._freshness(root)
            closeness = 1 / (1 + (gap / max(tuning.CLOSE_GAP * scale, gap / 1e6)) ** 2.5)
            if root.rounds_left:
                promise = max(promise, closeness, min(root.last_gain / gap, 1.0) ** 2)
            else:
                promise = max(tuning.LASTING_PART * promise, closeness)
        merit = self.merit()
        return min(promise * merit**2 + tuning.FLOAT_PROMISE * merit * root.has_floats, 1.0)

    def _freshness(self, root: RelaxedRoot) -> float:
        """From 1, just after a better solution, toward 0."""
        effort: int = root.engine.effort() + 1
        if self._incumbent.cost != self._cost:
            self._cost, self._improved_at = self._incumbent.cost, effort
        return (self._improved_at / effort) ** 2
