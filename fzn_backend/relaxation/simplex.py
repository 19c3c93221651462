"""HiGHS's dual simplex, through its C interface. Nothing that it returns is believed."""

import sys

import cython
from cython.cimports.fzn_backend.engine.clock import Clock
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.relaxation.highs import load_library
from cython.cimports.fzn_backend.relaxation.program import Entry, make_entry
from cython.cimports.fzn_backend.relaxation.rounding import scale_for
from cython.cimports.fzn_backend.relaxation.simplex import (
    FAILED,
    INFEASIBLE,
    OPTIMAL,
    TOO_COSTLY,
    UNBOUNDED,
    UNFINISHED,
    Outcome,
)
from cython.cimports.libc import errno
from cython.cimports.libc.math import INFINITY, sqrt
from cython.cimports.libcpp.vector import vector

from fzn_backend.common.errors import SolverError

# HiGHS's numbers for the callback at each iteration, and for the status that it starts with.
AT_EACH_ITERATION = cython.declare(cython.int, 1)
NOT_SET = cython.declare(cython.int, 0)
SPARE_BYTES = 100_000
# So many rows of the inverse are looked at, after so many iterations.
SAMPLES = cython.declare(cython.int, 8)
SAMPLING_PERIOD = cython.declare(cython.int, 64)
LONG_SOLVE = cython.declare(cython.int, 2000)
LONG_COLUMN = cython.declare(Value, 20)
# By HiGHS's numbers for the status of a model.
_OUTCOMES = {7: OPTIMAL, 8: INFEASIBLE, 9: UNBOUNDED, 10: UNBOUNDED, 11: TOO_COSTLY, 14: UNFINISHED}


class Simplex:
    """Minimises a cost. Rows are scaled on the way in, and duals scaled back."""

    values: vector[cython.double]
    duals: vector[cython.double]  # positive for a row that is held at its lower side
    row_scales: vector[cython.double]
    row_sizes: vector[cython.int]
    # Changes wait here, since HiGHS takes many as quickly as one.
    moved: vector[cython.int]
    moved_lowers: vector[cython.double]
    moved_uppers: vector[cython.double]
    new_lowers: vector[cython.double]
    new_uppers: vector[cython.double]
    new_starts: vector[cython.int]
    new_columns: vector[cython.int]
    new_coefficients: vector[cython.double]

    def __init__(self, column_count: cython.int, tolerance: cython.double, clock: Clock) -> None:
        self.clock, self.interruption = clock, None
        self.is_fresh, self.has_warned = True, False
        self.library = load_library()
        self.highs = highs = self.library.create()
        self.library.set_listener(highs, heed_clock, cython.cast(cython.p_void, self))
        self.library.listen(highs, AT_EACH_ITERATION)
        self.library.set_flag(highs, b"output_flag", False)
        self.library.set_text(highs, b"solver", b"simplex")
        self.library.set_text(highs, b"presolve", b"off")
        self.library.set_text(highs, b"parallel", b"off")
        self.library.set_integer(highs, b"threads", 1)
        # Devex: exact edge weights would be computed anew whenever a row comes or goes.
        self.library.set_integer(highs, b"simplex_dual_edge_weight_strategy", 1)
        self.library.set_number(highs, b"small_matrix_value", 1e-12)
        self.library.set_number(highs, b"primal_feasibility_tolerance", tolerance)
        self.library.set_number(highs, b"dual_feasibility_tolerance", tolerance)
        self.values.resize(column_count)
        zeros = self.values.data()
        self.library.add_columns(
            highs, column_count, zeros, zeros, zeros, 0, cython.NULL, cython.NULL, cython.NULL
        )
        self.cost_scale, self.cutoff = 1.0, INFINITY
        self.iterations = self.effort = self.size = self.iteration_limit = 0
        self.density = self.sampled_at = self.finished_at = 0

    def __dealloc__(self) -> None:
        if self.highs:
            self.library.destroy(self.highs)

    def set_costs(self, costs: vector[cython.double]) -> cython.int:
        smallest: cython.double = INFINITY
        largest: cython.double = 0
        for cost in costs:
            if cost:
                smallest, largest = min(smallest, abs(cost)), max(largest, abs(cost))
        self.cost_scale = scale_for(max(smallest, largest / 1e6), 1) if largest else 1.0
        for column in range(costs.size()):
            costs[column] *= self.cost_scale
        self.library.set_costs(self.highs, 0, costs.size() - 1, costs.data())
        return 0

    def move_column(
        self, column: cython.int, lower: cython.double, upper: cython.double
    ) -> cython.int:
        if not self.moved.empty() and self.moved.back() >= column:
            self.flush_columns()
        self.moved.push_back(column)
        self.moved_lowers.push_back(lower)
        self.moved_uppers.push_back(upper)
        return 0

    def add_row(
        self, entries: cython.pointer[vector[Entry]], lower: cython.double, upper: cython.double
    ) -> cython.int:
        smallest: cython.double = INFINITY
        largest: cython.double = 0
        for entry in entries[0]:
            smallest = min(smallest, abs(entry.coefficient))
            largest = max(largest, abs(entry.coefficient))
        scale = scale_for(max(sqrt(smallest * largest), largest / 1e9), 1)
        self.row_scales.push_back(scale)
        self.row_sizes.push_back(entries.size())
        self.size += entries.size()
        self.new_lowers.push_back(min(scale * lower, 1e19))
        self.new_uppers.push_back(max(scale * upper, -1e19))
        self.new_starts.push_back(self.new_columns.size())
        for entry in entries[0]:
            self.new_columns.push_back(entry.column)
            self.new_coefficients.push_back(scale * entry.coefficient)
        return 0

    def move_row(self, row: cython.int, lower: cython.double, upper: cython.double) -> cython.int:
        self.flush_rows()
        scale = self.row_scales[row]
        self.library.set_row_bounds(self.highs, row, scale * lower, scale * upper)
        return 0

    def delete_rows(self, is_doomed: vector[cython.int]) -> cython.int:
        """The others keep their order."""
        self.flush_rows()
        kept = 0
        for row in range(is_doomed.size()):
            self.size -= is_doomed[row] * self.row_sizes[row]
            self.row_scales[kept], self.row_sizes[kept] = self.row_scales[row], self.row_sizes[row]
            kept += not is_doomed[row]
        self.row_scales.resize(kept)
        self.row_sizes.resize(kept)
        self.library.delete_rows(self.highs, is_doomed.data())
        return 0

    def flush_columns(self) -> cython.int:
        if not self.moved.empty():
            lowers, uppers = self.moved_lowers.data(), self.moved_uppers.data()
            self.library.set_column_bounds(
                self.highs, self.moved.size(), self.moved.data(), lowers, uppers
            )
            self.moved.clear()
            self.moved_lowers.clear()
            self.moved_uppers.clear()
        return 0

    def flush_rows(self) -> cython.int:
        if self.new_starts.empty():
            return 0
        status = self.library.add_rows(
            self.highs,
            self.new_starts.size(),
            self.new_lowers.data(),
            self.new_uppers.data(),
            self.new_columns.size(),
            self.new_starts.data(),
            self.new_columns.data(),
            self.new_coefficients.data(),
        )
        if status < 0:
            raise SolverError("HiGHS refuses a row of the relaxation; try --relaxation off")
        self.effort += 2 * self.size
        self.new_lowers.clear()
        self.new_uppers.clear()
        self.new_starts.clear()
        self.new_columns.clear()
        self.new_coefficients.clear()
        return 0

    def iteration_effort(self) -> Value:
        """It grows with the rows that a pivot combines, and hardly with the size of the rest."""
        rows: Value = self.row_scales.size()
        length: Value = self.size // (rows + 1)
        effort: Value = 1400 + self.values.size() // 50 + self.density * (20 + 2 * length // 5)
        # A pivot's column reaches far more rows where the columns are long.
        height: Value = self.size // (self.values.size() + 1)
        effort += 2 * min(self.density * max(height - LONG_COLUMN, 0), rows)
        # In a solve that drags on, the pivots fall on the few dense rows, which a sample misses.
        excess: Value = max(self.iterations - self.finished_at - LONG_SOLVE, 0)
        return effort + min(excess, rows, 400 * self.density)

    def charge(self, iterations: Value) -> cython.int:
        """The numbers are fitted, so that a unit takes about as long here as in the engine."""
        self.iterations += iterations
        if self.iterations >= self.sampled_at + SAMPLING_PERIOD:
            self.sample_density()
        setting_up: Value = 21 * self.values.size() + 56 * self.row_scales.size() + self.size
        self.effort += 1000 + (setting_up if iterations else setting_up // 2)
        self.effort += iterations * self.iteration_effort()
        return 0

    def sample_density(self) -> cython.int:
        """Estimate the number of entries in a row of the inverse of the basis."""
        rows: Value = self.row_scales.size()
        multipliers = vector[cython.double]()
        count: Value = 0
        for sample in range(SAMPLES):
            position: cython.int = (self.iterations + sample * rows // SAMPLES) % max(rows, 1)
            if not rows or not self.inverse_row(position, cython.address(multipliers)):
                return 0
            for multiplier in multipliers:
                count += multiplier != 0
        is_outdated: cython.bint = self.iterations > self.sampled_at + 2 * SAMPLING_PERIOD
        self.density = count // SAMPLES if is_outdated else (self.density + count // SAMPLES) // 2
        self.sampled_at = self.iterations
        return 0

    def run(self, iteration_limit: cython.int, cutoff: cython.double) -> Outcome:
        """Find the cost alone."""
        highs = self.highs
        self.flush_columns()
        self.flush_rows()
        if iteration_limit != self.iteration_limit:
            self.iteration_limit = iteration_limit
            self.library.set_integer(highs, b"simplex_iteration_limit", iteration_limit)
        if cutoff * self.cost_scale != self.cutoff:
            self.cutoff = cutoff * self.cost_scale
            self.library.set_number(highs, b"objective_bound", self.cutoff)
        has_failed: cython.bint = self.call_run() < 0
        if has_failed and self.library.status(highs) == NOT_SET:
            # It refuses any number of threads but the one that it was first given in this process.
            self.library.set_integer(highs, b"threads", 0)
            has_failed = self.call_run() < 0
        outcome: Outcome = (
            FAILED if has_failed else _OUTCOMES.get(self.library.status(highs), FAILED)
        )
        self.cost = self.library.cost(highs) / self.cost_scale
        count: cython.int = 0
        self.library.figure(highs, b"simplex_iteration_count", cython.address(count))
        self.charge(max(count, 0))
        # A fresh start mends most numerical failures, so only one from there is worth a warning.
        if has_failed and self.is_fresh:
            self.warn()
        self.is_fresh = outcome == FAILED
        if self.is_fresh:
            self.library.clear_solver(highs)
        return outcome

    def call_run(self) -> cython.int:
        self.clock.check()
        if self.is_fresh:
            # HiGHS's first run allocates the thread's own data, and aborts if there is no room.
            bytes(SPARE_BYTES)
        errno.errno = 0
        status = self.library.run(self.highs)
        if status < 0 and errno.errno == errno.ENOMEM:  # HiGHS catches some of its own exceptions.
            raise MemoryError
        self.raise_interruption()
        return status

    def raise_interruption(self) -> cython.int:
        interruption, self.interruption = self.interruption, None
        if interruption is not None:
            raise interruption
        return 0

    def warn(self) -> cython.int:
        if not self.has_warned:
            self.has_warned = True
            status = self.library.status(self.highs)
            cause = f"HiGHS fails on the linear relaxation, with status {status}"
            print(f"warning: {cause}; answers still hold, but may take longer", file=sys.stderr)
        return 0

    def solve(self, iteration_limit: cython.int, cutoff: cython.double) -> Outcome:
        """Find the values and the duals too."""
        outcome = self.run(iteration_limit, cutoff)
        self.duals.assign(self.row_scales.size(), 0.0)
        if outcome == INFEASIBLE:
            has_ray: cython.int = 0
            self.library.dual_ray(self.highs, cython.address(has_ray), self.duals.data())
            self.raise_interruption()  # It may have solved again, to find the ray.
        elif outcome < UNBOUNDED:
            values, duals = self.values.data(), self.duals.data()
            self.library.solution(self.highs, values, cython.NULL, cython.NULL, duals)
        for row in range(self.duals.size()):
            self.duals[row] *= self.row_scales[row] / self.cost_scale
        return outcome

    def keep_basis(self) -> cython.bint:
        """Whether it can be restored, as long as the rows stay."""
        library = self.library
        self.effort += 5 * self.values.size() + 20 * self.row_scales.size()
        if library.keep_basis == cython.NULL or library.restore_basis == cython.NULL:
            return False
        return self.new_starts.empty() and library.keep_basis(self.highs) == 0

    def restore_basis(self) -> cython.int:
        self.flush_columns()
        self.effort += 5 * self.values.size() + 20 * self.row_scales.size()
        if not self.is_fresh:
            self.library.restore_basis(self.highs)
        return 0

    def reduced_costs(self) -> vector[cython.double]:
        """After a solve, in the simplex's own scale."""
        reduced = vector[cython.double](self.values.size(), 0.0)
        self.library.solution(self.highs, cython.NULL, reduced.data(), cython.NULL, cython.NULL)
        return reduced

    def basis(self) -> vector[cython.int]:
        """After an optimal solve: the basic columns, and the complements of the basic rows."""
        basic = vector[cython.int](self.row_scales.size())
        if basic.empty() or self.library.basic_variables(self.highs, basic.data()) < 0:
            basic.clear()
        return basic

    def inverse_row(
        self, position: cython.int, multipliers: cython.pointer[vector[cython.double]]
    ) -> cython.bint:
        """The multipliers of the rows that leave this one alone of all that is basic."""
        multipliers.assign(self.row_scales.size(), 0.0)
        self.effort += 100 + self.row_scales.size()
        numbers = multipliers.data()
        if self.library.inverse_row(self.highs, position, numbers, cython.NULL, cython.NULL) < 0:
            return False
        for row in range(multipliers.size()):
            numbers[row] *= self.row_scales[row]
        return True

    def solve_basis(self, numbers: cython.pointer[vector[cython.double]]) -> cython.bint:
        """Replace a change to each row by the change to each basic variable that makes it."""
        changes: vector[cython.double] = numbers[0]
        largest: cython.double = 1e-200
        for row in range(changes.size()):
            changes[row] *= self.row_scales[row]
            largest = max(largest, abs(changes[row]))
        # HiGHS takes anything below 1e-14 for zero, and these are rounding errors.
        scale = scale_for(largest, 1)
        for row in range(changes.size()):
            changes[row] *= scale
        nothing: cython.p_int = cython.NULL
        known, unknown = changes.data(), numbers.data()
        if self.library.solve_basis(self.highs, known, unknown, nothing, nothing) < 0:
            return False
        for row in range(changes.size()):
            numbers[0][row] /= scale
        return True


def solve_once(
    costs: list[float],
    bounds: list[tuple[float, float]],
    rows: list[tuple[dict[int, float], bool]],
    clock: Clock,
) -> list[float] | None:
    """An optimal point, where each row's sum is at most 0, or is 0 if it says so."""
    simplex = Simplex(len(costs), 1e-9, clock)
    simplex.set_costs(costs)
    for column, (lower, upper) in enumerate(bounds):
        simplex.move_column(column, lower, upper)
    for coefficients, is_equation in rows:
        clock.tick(len(coefficients))
        entries = vector[Entry]()
        for column, coefficient in coefficients.items():
            entries.push_back(make_entry(column, coefficient))
        simplex.add_row(cython.address(entries), 0 if is_equation else -INFINITY, 0)
    return simplex.values if simplex.solve(100_000, INFINITY) == OPTIMAL else None


@cython.cfunc
@cython.exceptval(check=False)
def heed_clock(
    _kind: cython.int,
    _message: cython.p_const_char,
    _state: cython.p_const_void,
    must_stop: cython.p_int,
    listener: cython.p_void,
) -> cython.void:
    """No exception may pass through HiGHS, so it is kept until HiGHS has returned."""
    simplex = cython.cast(Simplex, listener)
    try:
        simplex.clock.check()
    except BaseException as interruption:
        simplex.interruption = interruption
    must_stop[0] = simplex.interruption is not None
