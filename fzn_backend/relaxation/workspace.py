"""Keeps the simplex in step with the engine's bounds, and gives it only the rows that matter."""

import cython
from cython.cimports.fzn_backend.engine.clock import Clock
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.store import NONE
from cython.cimports.fzn_backend.propagators.floats.intervals import is_round
from cython.cimports.fzn_backend.relaxation.costs import Costs
from cython.cimports.fzn_backend.relaxation.program import (
    CUT,
    DEFINING,
    NEEDED,
    REAL,
    WAITING,
    Program,
)
from cython.cimports.fzn_backend.relaxation.simplex import (
    OPTIMAL,
    UNBOUNDED,
    UNFINISHED,
    Outcome,
    Simplex,
)
from cython.cimports.fzn_backend.relaxation.workspace import STEPS_PER_UNIT
from cython.cimports.libc.math import INFINITY, isfinite, isinf
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

# The simplex is better off with no bound than with one beyond this.
FAR = cython.declare(cython.double, 1e13)
# Iterations get dearer as the basis fills, so a long solve goes in slices, which double from this.
FIRST_SLICE = cython.declare(Value, 1000)
ROWS_PER_ROUND = cython.declare(cython.size_t, 200)
# A cut that has left the simplex is forgotten at once if it is longer than this, or else after so
# many solves.
LONG_CUT = cython.declare(cython.size_t, 100)
CUT_MEMORY = cython.declare(cython.int, 2000)
# The search keeps returning to the root, so a row that matters there stays this much longer.
ROOT_TENURE = cython.declare(cython.int, 3000)
# HiGHS's numbers for the status of a column or a row.
AT_LOWER = cython.declare(cython.int, 0)
BASIC = cython.declare(cython.int, 1)


class Workspace:
    """Most bounds of floats only echo the rows, rounded outward, and would give the simplex false
    corners. So it gets looser ones, until its point lies outside the engine's."""

    active: vector[cython.int]  # the rows in the simplex
    is_enforced: vector[cython.char]  # for each of those, whether its premise holds
    outside: vector[cython.int]
    held: vector[cython.double]  # for each side, the simplex's lower bound
    loose: vector[cython.double]  # and what that returns to
    is_defined: vector[cython.char]  # for each column, whether only the costs know it
    values: vector[cython.double]
    violated: vector[pair[cython.double, cython.int]]

    def __init__(self, program: Program, objective_side: cython.int, clock: Clock) -> None:
        self.program, self.clock = program, clock
        self.costs = Costs(program, objective_side)
        count = program.columns.size()
        self.solves, self.cost = 0, 0.0
        self.holds_objective = False  # whether its upper bound binds, in place of the cutoff
        self.is_cutting = True
        self.tolerance = 1e-7
        for column in program.columns:
            if column.kind == REAL:
                self.tolerance = 1e-9
        self.simplex = Simplex(count, self.tolerance, clock)
        self.simplex.set_costs(self.costs.costs)
        self.own_effort = 100 * program.size + 500 * count  # for stating the rows
        self.values.resize(count)
        self.is_defined.resize(count)
        for index in range(self.costs.defined.size()):
            row = self.costs.substitutions[index].row
            self.is_defined[self.costs.defined[index]] = program.rows[row].standing == DEFINING
        self.held.resize(2 * count)
        self.loose.resize(2 * count, -INFINITY)
        for side in range(2 * count):
            self.loose[side] = loosened(program, side)
        for index in range(count):
            if not self.is_defined[index]:
                self.hold(index, self.loose[2 * index], -self.loose[2 * index + 1])
        for row in range(program.rows.size()):
            if program.rows[row].standing == NEEDED:
                self.enter(row)
            elif program.rows[row].standing == WAITING:
                self.outside.push_back(row)

    def effort(self) -> Value:
        return self.own_effort // STEPS_PER_UNIT + self.simplex.effort

    def row_count(self) -> int:
        return self.active.size()

    def hold(self, column: cython.int, lower: cython.double, upper: cython.double) -> cython.int:
        self.held[2 * column], self.held[2 * column + 1] = lower, -upper
        if lower < -FAR and upper > lower / 2:
            lower = -INFINITY
        return self.simplex.move_column(column, lower, INFINITY if upper > FAR > lower else upper)

    def bound_to_hold(self, side: cython.int) -> cython.double:
        program = self.program
        bound = program.lower(side)
        if side ^ 1 == self.costs.side:
            return bound if self.holds_objective else -INFINITY
        if program.columns[side >> 1].kind != REAL:
            # The objective's bound comes from the simplex, and would only stall it.
            return self.loose[side] if side == self.costs.side else bound
        if isinf(self.loose[side]):
            self.loose[side] = loosened(program, side)
        return self.held[side] if self.loose[side] <= self.held[side] <= bound else self.loose[side]

    def follow_store(self) -> cython.int:
        program = self.program
        self.own_effort += 3 * program.columns.size()
        for column in range(program.columns.size()):
            if not self.is_defined[column]:
                lower, negated = self.bound_to_hold(2 * column), self.bound_to_hold(2 * column + 1)
                if lower != self.held[2 * column] or negated != self.held[2 * column + 1]:
                    self.hold(column, lower, -negated)
        for place in range(self.active.size()):
            row = self.active[place]
            if self.is_enforced[place] != program.store.is_true(program.rows[row].premise):
                self.is_enforced[place] ^= 1
                upper = self.simplex_upper(row) if self.is_enforced[place] else INFINITY
                self.simplex.move_row(place, -INFINITY, upper)
        return 0

    def enter(self, index: cython.int) -> cython.int:
        """Only a row whose premise holds."""
        row = cython.address(self.program.rows[index])
        row.place, row.last_used = self.active.size(), self.solves
        self.active.push_back(index)
        self.is_enforced.push_back(True)
        entries = cython.address(self.program.entries[index])
        return self.simplex.add_row(entries, row.lower, self.simplex_upper(index))

    def simplex_upper(self, index: cython.int) -> cython.double:
        """A strict row is drawn in by a little more than the simplex may overstep it."""
        row = cython.address(self.program.rows[index])
        if not row.is_strict:
            return row.upper
        return row.upper - 1e-8 * row.largest - 1e-12 * abs(row.upper)

    def cutoff(self) -> cython.double:
        """The simplex may stop at a cost that is clearly above the objective's upper bound."""
        if self.costs.side == NONE or self.holds_objective:
            return INFINITY
        upper = self.program.upper(self.costs.side)
        return upper - self.costs.offset + 1e-3 + 1e-7 * abs(upper)

    def solve(self, iteration_limit: cython.int) -> Outcome:
        """An optimal point satisfies the rows that were outside too.

        It also stops once it has cost twice what so many iterations were expected to.
        """
        simplex = self.simplex
        self.solves += 1
        self.follow_store()
        if self.cost == -INFINITY and not self.holds_objective:
            simplex.set_costs(self.costs.costs)
        is_aimless: cython.bint = False
        tenure: cython.int = 0 if self.program.store.level or self.is_cutting else ROOT_TENURE
        end = simplex.iterations + iteration_limit
        budget = simplex.effort + 2 * simplex.iteration_effort() * iteration_limit
        while True:
            start = simplex.iterations
            allowed = cython.cast(cython.int, min(end - start, max(start, FIRST_SLICE)))
            outcome = simplex.solve(allowed, INFINITY if is_aimless else self.cutoff())
            has_time: cython.bint = simplex.iterations < end
            if outcome == UNFINISHED and has_time and simplex.iterations > start:
                if simplex.effort < budget:
                    continue
            if outcome == UNBOUNDED and has_time:
                if self.tighten_floats(False) | self.admit_rows(False):
                    continue
                if not is_aimless:  # Any point will then do.
                    is_aimless = True
                    simplex.set_costs(vector[cython.double](self.values.size(), 0.0))
                    continue
            self.cost = -INFINITY if is_aimless else simplex.cost + self.costs.offset
            for place in range(self.active.size()):
                if simplex.duals[place]:
                    row = cython.address(self.program.rows[self.active[place]])
                    row.last_used = max(row.last_used, self.solves + tenure)
            if outcome != OPTIMAL:
                if outcome != UNFINISHED:
                    simplex.finished_at = simplex.iterations
                return outcome
            self.values = simplex.values
            for column in range(self.values.size()):
                if not isfinite(self.values[column]):
                    self.values[column] = 0
            self.costs.complete(self.values.data())
            if not (self.tighten_floats(True) | self.admit_rows(True)):
                simplex.finished_at = simplex.iterations
                return OPTIMAL
            end -= 1
            if simplex.iterations >= end:
                self.simplex.duals.resize(self.active.size())
                return UNFINISHED

    def tighten_floats(self, only_violated: cython.bint) -> cython.bint:
        """Give the simplex the bounds that its point violates, or else those that it lacks."""
        program = self.program
        has_moved: cython.bint = False
        for side in range(cython.cast(cython.int, self.held.size())):
            column = side >> 1
            if program.columns[column].kind != REAL or self.is_defined[column]:
                continue
            bound = program.lower(side)
            value = -self.values[column] if side & 1 else self.values[column]
            is_met: cython.bint = self.held[side] >= -FAR
            if only_violated:
                is_met = value >= bound - 1e-13 * (1 + abs(bound))
            if is_met or bound <= self.held[side] or side ^ 1 == self.costs.side:
                continue
            self.held[side] = bound
            self.hold(column, self.held[2 * column], -self.held[2 * column + 1])
            if bound == program.stated(side, program.store.root_bounds.data()):
                self.loose[side] = bound
            has_moved = True
        return has_moved

    def admit_rows(self, only_violated: cython.bint) -> cython.bint:
        """The most violated come first."""
        program = self.program
        self.violated.clear()
        for row in self.outside:
            if program.store.is_true(program.rows[row].premise):
                self.own_effort += 2 + program.entries[row].size()
                violation = self.violation(row) if only_violated else 1.0
                if violation > 10 * self.tolerance or (
                    violation > 0 and program.rows[row].is_strict
                ):
                    self.violated.push_back(pair[cython.double, cython.int](-violation, row))
        if self.violated.empty():
            return False
        sort(self.violated.begin(), self.violated.end())
        if only_violated:
            most = ROWS_PER_ROUND + self.active.size() // 2
            self.violated.resize(min(self.violated.size(), most))
        for candidate in self.violated:
            self.enter(candidate.second)
        kept: cython.size_t = 0
        for row in self.outside:
            self.outside[kept] = row
            kept += program.rows[row].place == NONE
        self.outside.resize(kept)
        return True

    def violation(self, index: cython.int) -> cython.double:
        """How far the point lies outside the row. It is negative for a row with slack."""
        row = cython.address(self.program.rows[index])
        activity = self.program.activity(index, self.values.data())
        return max(activity - self.simplex_upper(index), row.lower - activity) / row.length

    def review(self, age: cython.int) -> cython.int:
        """After an optimal solve: let the rows go that have not mattered for this many solves."""
        program = self.program
        is_doomed = vector[cython.int](self.active.size(), 0)
        for basic in self.simplex.basis():
            if basic < 0:
                row = cython.address(program.rows[self.active[~basic]])
                is_doomed[~basic] = row.standing != NEEDED and self.solves - row.last_used >= age
        kept: cython.size_t = 0
        for place in range(self.active.size()):
            index = self.active[place]
            program.rows[index].place = NONE if is_doomed[place] else cython.cast(cython.int, kept)
            if is_doomed[place]:
                self.outside.push_back(index)
            else:
                self.active[kept], self.is_enforced[kept] = index, self.is_enforced[place]
                kept += 1
        if kept < self.active.size():
            self.active.resize(kept)
            self.is_enforced.resize(kept)
            self.simplex.delete_rows(is_doomed)
        kept = 0
        for index in self.outside:
            is_old: cython.bint = self.solves - program.rows[index].last_used > CUT_MEMORY
            is_long: cython.bint = program.entries[index].size() > LONG_CUT
            if program.rows[index].standing == CUT and (is_old or is_long):
                program.forget(index)
            else:
                self.outside[kept] = index
                kept += 1
        self.outside.resize(kept)
        return 0

    def outline_basis(self) -> vector[cython.int]:
        """After an optimal solve: pairs of a column or a row's complement, and HiGHS's status for
        it. It leaves out the columns at their lower bounds and the basic rows."""
        simplex, outline = self.simplex, vector[cython.int]()
        columns = vector[cython.int](self.values.size(), AT_LOWER)
        rows = vector[cython.int](self.active.size() + 1, BASIC)
        simplex.library.get_basis(simplex.highs, columns.data(), rows.data())
        for column in range(cython.cast(cython.int, columns.size())):
            if columns[column] != AT_LOWER:
                outline.push_back(column)
                outline.push_back(columns[column])
        for place in range(self.active.size()):
            if rows[place] != BASIC:
                outline.push_back(~self.active[place])
                outline.push_back(rows[place])
        self.own_effort += 6 * columns.size()
        return outline

    def start_from(self, outline: cython.pointer[vector[cython.int]]) -> cython.int:
        """Unless one of the rows that it holds tight has left the simplex."""
        simplex = self.simplex
        columns = vector[cython.int](self.values.size(), AT_LOWER)
        rows = vector[cython.int](self.active.size() + 1, BASIC)
        for index in range(0, outline.size(), 2):
            owner, status = outline[0][index], outline[0][index + 1]
            if owner >= 0:
                columns[owner] = status
            elif self.program.rows[~owner].place == NONE:
                return 0
            else:
                rows[self.program.rows[~owner].place] = status
        self.follow_store()
        simplex.flush_columns()
        simplex.flush_rows()
        simplex.library.set_basis(simplex.highs, columns.data(), rows.data())
        simplex.effort += 20 * simplex.iteration_effort()
        return 0

    def probe(
        self, side: cython.int, bound: cython.double, iteration_limit: cython.int
    ) -> cython.double:
        """Estimate by how much the cost would rise with `side >= bound`. Nothing is deduced."""
        column = side >> 1
        lower, upper = self.held[2 * column], -self.held[2 * column + 1]
        is_kept: cython.bint = self.simplex.keep_basis()
        self.hold(column, lower if side & 1 else bound, -bound if side & 1 else upper)
        outcome = self.simplex.run(iteration_limit, self.cutoff())
        self.hold(column, lower, upper)
        if is_kept:
            self.simplex.restore_basis()
        rise = self.simplex.cost + self.costs.offset - self.cost
        if outcome in (OPTIMAL, UNFINISHED):
            return rise if rise > 0 else 0.0
        return INFINITY if outcome < UNBOUNDED else 0.0


@cython.cfunc
@cython.exceptval(check=False)
def loosened(program: Program, side: cython.int) -> cython.double:
    bounds = program.store.root_bounds.data()
    bound = program.stated(side, bounds)
    if program.columns[side >> 1].kind != REAL or is_round(bounds[program.view_of(side)]):
        return bound
    return bound - 1e-3 * (1 + abs(bound))
