"""Builds the relaxation, and does its work at the root, whose results serve every mode."""

from __future__ import annotations

from fzn_backend.posting.rows.stating import state_rows
from fzn_backend.relaxation.cuts.aggregation import Aggregation
from fzn_backend.relaxation.cuts.cliques import Cliques
from fzn_backend.relaxation.cuts.covers import Covers
from fzn_backend.relaxation.cuts.gomory import Gomory
from fzn_backend.relaxation.pruning import Relaxation

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_backend.search.problem import Problem

_FIRST_ITERATIONS = 1000
_ITERATIONS_IN_TREE = 2000
# Cutting ends when so many rounds in a row each add less than this share to the gain so far.
_STALLED_ROUNDS = 3
_LEAST_GAIN = 0.01
_MOST_ROUNDS = 60
_MOST_BOUNDED_SIDES = 100


class RelaxedRoot:
    """Its methods begin and end at the root, and return False if no solution is left."""

    def __init__(self, problem: Problem) -> None:
        """At a fixpoint."""
        self.engine = problem.engine
        rows, side = state_rows(problem.call, problem.objective)
        self.is_empty = rows.program.size == 0
        self.has_floats = not self.is_empty and rows.program.has_floats()
        self.side = side
        self.iterations = _FIRST_ITERATIONS
        self.rounds_left = _MOST_ROUNDS
        self.cost: float | None = None  # the last that was found
        self.first_cost: float | None = None
        self._stalled = 0
        self._is_bounded_under: float | None = None
        if self.is_empty:
            return
        self.plain_bound = rows.program.side_bounds(side)[0]
        general = [Covers(), Cliques(rows.program), Aggregation(), Gomory()]
        self.relaxation = Relaxation(self.engine, rows.program, side, rows.separators + general)
        self.workspace = self.relaxation.workspace
        self.relaxation.iteration_limit = self.iterations
        self.engine.add(self.relaxation, -1)

    def solve(self, *, to_the_end: bool = False) -> bool:
        """A solve that meets its limit goes on in the next, with twice as many iterations."""
        relaxation = self.relaxation
        while True:
            if not self.engine.propagate():
                return False
            relaxation.iteration_limit = self.iterations
            if relaxation.is_stale() or relaxation.is_unfinished:
                relaxation.request()
                if not self.engine.propagate():
                    return False
            relaxation.iteration_limit = max(self.iterations, _ITERATIONS_IN_TREE)
            if not relaxation.is_unfinished:
                break
            self.iterations = min(2 * self.iterations, 2**30)
            if not to_the_end:
                return True
        if relaxation.has_point:
            self.cost = self.workspace.cost
            self.first_cost = self.cost if self.first_cost is None else self.first_cost
        return True

    def bound_variables(self) -> bool:
        """Look for the bounds that are missing: at first, and again once a cost must be beaten."""
        upper = self.workspace.program.side_bounds(self.side)[1]
        if self._is_bounded_under is not None and upper > self._is_bounded_under - 1e15:
            return True
        self._is_bounded_under = min(upper, 1e30)
        sides = self.relaxation.unbounded_sides()
        return len(sides) > _MOST_BOUNDED_SIDES or all(map(self.relaxation.bound, sides))

    def cut(self) -> bool:
        """One round, after a solve that has found a point."""
        relaxation, before = self.relaxation, self.workspace.cost
        self.rounds_left -= 1
        if not relaxation.cuts.separate(False):
            self.rounds_left = 0
            relaxation.charge()
            return True
        relaxation.request()
        if not self.solve():
            return False
        if relaxation.has_point:
            self.workspace.review(2)
            gain, total = self.workspace.cost - before, self.workspace.cost - self.first_cost
            self._stalled = 0 if gain > _LEAST_GAIN * total + 1e-9 else self._stalled + 1
            if self._stalled >= _STALLED_ROUNDS:
                self.rounds_left = 0
        return True

    def cut_again(self, rounds: int) -> None:
        self.rounds_left, self._stalled = rounds, _STALLED_ROUNDS - 1

    def statistics(self) -> dict[str, int]:
        if self.is_empty:
            return {}
        relaxation = self.relaxation
        return {
            "relaxationSolves": self.workspace.solves,
            "relaxationIterations": self.workspace.simplex.iterations,
            "relaxationCuts": relaxation.cuts.count,
            "relaxationFailures": relaxation.conflicts,
            "relaxationPrunings": relaxation.tightenings,
        }
