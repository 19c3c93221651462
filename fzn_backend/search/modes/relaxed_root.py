"""Builds the relaxation, and does its work at the root, whose results serve every mode."""

from __future__ import annotations

from fzn_backend.posting.rows.stating import state_rows
from fzn_backend.relaxation.cuts.aggregation import Aggregation
from fzn_backend.relaxation.cuts.cliques import Cliques
from fzn_backend.relaxation.cuts.covers import Covers
from fzn_backend.relaxation.cuts.gomory import Gomory
from fzn_backend.relaxation.pruning import Relaxation
from fzn_backend.relaxation.surrogate import adopt_objective
from fzn_backend.search import tuning

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_backend.relaxation.cuts.pool import Pool
    from fzn_backend.search.modes.roles import Role
    from fzn_backend.search.problem import Problem
    from fzn_backend.smooth.outline import Outline

_PIECEWISE = ("abs", "floor", "ceil", "round")


class RelaxedRoot:
    """Its methods begin and end at the root, and return False if no solution is left."""

    def __init__(self, problem: Problem) -> None:
        """At a fixpoint."""
        self.engine = problem.engine
        self.outline = outline = _outline_of(problem)
        rows, side = state_rows(
            problem.call, problem.objective, outline.covered if outline else set()
        )
        if outline is not None:
            from fzn_backend.relaxation.cuts.tangents import Tangents

            rows.separators.insert(0, Tangents(rows, outline))
        if side < 0:
            side = adopt_objective(rows.program)
        self.is_empty = rows.program.size == 0
        self.has_floats = not self.is_empty and rows.program.has_floats()
        self.has_flows = bool(problem.sums.diagrams)
        self.side = side
        self.plain_share: float = rows.program.plain_share()
        self.last_gain = 0.0  # of a round of cuts
        self.rounds_left = tuning.MOST_ROUNDS
        self.cost: float | None = None  # the last that was found
        self.first_cost: float | None = None
        self._stalled = 0
        self._pool: Pool | None = None
        self._shared_variables: int = problem.posted_variable_count
        self._cuts_told = 0
        self._earlier: dict[str, int] = {}  # the statistics of those that it has replaced
        self._is_bounded_under: float | None = None
        if self.is_empty:
            return
        self.plain_bound = rows.program.side_bounds(side)[0]
        general = [Covers(), Cliques(rows.program), Aggregation(), Gomory()]
        self.relaxation = Relaxation(self.engine, rows.program, side, rows.separators + general)
        self.workspace = self.relaxation.workspace
        self.engine.add(self.relaxation, -1)

    def successor(self, problem: Problem) -> RelaxedRoot | None:
        """At a fixpoint: the relaxation of what is still open, if that is of the same kind."""
        root = RelaxedRoot(problem)
        if root.is_empty or (root.side < 0) != (self.side < 0):
            return None
        root.plain_share, root._earlier = self.plain_share, self.statistics()
        root.plain_bound = self.plain_bound
        self.relaxation.iteration_limit = 0
        return root

    def solve(self, allowance: int = 2**62, *, is_due: bool = False) -> bool:
        """A solve that has spent about this much effort stops, and goes on in the next."""
        relaxation = self.relaxation
        if not self.engine.propagate():
            return False
        if not self.workspace.solves and not relaxation.probe_thresholds(
            tuning.THRESHOLD_PROBING_EFFORT
        ):
            return False
        self.workspace.is_cutting = self.rounds_left > 0
        # The iterations may cost twice what they are expected to.
        iterations = allowance // (2 * self.workspace.simplex.iteration_effort())
        relaxation.iteration_limit = min(max(iterations, tuning.LEAST_ITERATIONS), 2**30)
        if is_due or relaxation.is_stale() or relaxation.is_unfinished:
            relaxation.request()
            if not self.engine.propagate():
                return False
        relaxation.iteration_limit = tuning.ITERATIONS_IN_TREE
        if relaxation.has_point:
            self.cost = self.workspace.cost
            self.first_cost = self.cost if self.first_cost is None else self.first_cost
        return True

    def bound_variables(self, *, comes_again: bool) -> bool:
        """Look for the bounds that are missing: at first, and again once a cost must be beaten."""
        upper = self.workspace.program.side_bounds(self.side)[1]
        if self._is_bounded_under is not None and upper > self._is_bounded_under - 1e15:
            return True
        self._is_bounded_under = min(upper, 1e30)
        bent = self.outline.bent_columns() if self.outline else set()
        sides = [side for side in self.relaxation.unbounded_sides() if side >> 1 not in bent]
        has_waited = self.relaxation.expects_bounds
        self.relaxation.expects_bounds = comes_again and upper >= 1e30 and bool(sides)
        if 0 < len(sides) <= tuning.MOST_BOUNDED_SIDES:
            return self.relaxation.bound_all(sides)
        if has_waited:
            self.relaxation.request()
        return bool(self.engine.propagate())

    def cut(self, allowance: int = 2**62) -> bool:
        """One round, after a solve that has found a point."""
        relaxation, before = self.relaxation, self.workspace.cost
        self.rounds_left -= 1
        if not relaxation.cuts.separate(False):
            self.rounds_left = 0
            relaxation.charge()
            return True
        if not self.solve(allowance, is_due=True):
            return False
        if relaxation.has_point:
            self.workspace.review(2)
            gain, total = self.workspace.cost - before, self.workspace.cost - self.first_cost
            self.last_gain = gain
            gap = self.workspace.program.side_bounds(self.side)[1] - self.workspace.cost
            least = tuning.LEAST_GAIN * max(total, min(gap, 10 * total) / 4) + 1e-9
            self._stalled = 0 if gain > least else self._stalled + 1
            if self._stalled >= tuning.STALLED_ROUNDS:
                self.rounds_left = 0
        return True

    def exchange_cuts(self, role: Role) -> None:
        if self._pool is None:
            from fzn_backend.relaxation.cuts.pool import Pool

            self._pool = Pool(self.workspace.program, self._shared_variables)
            self.relaxation.cuts.separators.append(self._pool)
        if self._pool.absorb(role.cuts_heard) and not self.rounds_left:
            self.cut_again(1)
        role.cuts_heard.clear()
        if role.cuts_to_tell is not None and self._cuts_told < self.relaxation.cuts.count:
            self._cuts_told = self.relaxation.cuts.count
            role.cuts_to_tell += self._pool.export()

    def cut_again(self, rounds: int) -> None:
        self.rounds_left, self._stalled = rounds, tuning.STALLED_ROUNDS - 1

    def statistics(self) -> dict[str, int]:
        if self.is_empty:
            return {}
        relaxation = self.relaxation
        counts = {
            "relaxationSolves": self.workspace.solves,
            "relaxationIterations": self.workspace.simplex.iterations,
            "relaxationCuts": relaxation.cuts.count,
            "relaxationFailures": relaxation.conflicts,
            "relaxationPrunings": relaxation.tightenings,
        }
        return {name: count + self._earlier.get(name, 0) for name, count in counts.items()}


def _outline_of(problem: Problem) -> Outline | None:
    """Of the nonlinear constraints on floats, if there are any."""
    kinds = "float_function", "float_operation"
    if not any(map(problem.model.may_have, kinds)):
        return None
    from fzn_backend.model.reading import constraints_of

    if all(one.variant in _PIECEWISE for one in constraints_of(problem.model, *kinds)):
        return None
    from fzn_backend.smooth.outline import Outline

    return Outline(problem.translation)
