"""HiGHS's dual simplex, through its C interface. Nothing that it returns is believed."""

import os
import sys

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.relaxation.program import Entry, make_entry
from cython.cimports.fzn_backend.relaxation.rounding import scale_for
from cython.cimports.fzn_backend.relaxation.simplex import (
    FAILED,
    INFEASIBLE,
    OPTIMAL,
    TOO_COSTLY,
    UNBOUNDED,
    UNFINISHED,
    Act,
    AddColumns,
    AddRows,
    Create,
    GetInverseRow,
    GetRay,
    GetSolution,
    Library,
    Measure,
    Outcome,
    PassIntegers,
    SetColumnBounds,
    SetCosts,
    SetInteger,
    SetNumber,
    SetRowBounds,
    SetText,
    SolveBasis,
)
from cython.cimports.libc.math import INFINITY, sqrt
from cython.cimports.libcpp.vector import vector
from cython.cimports.posix.dlfcn import RTLD_LOCAL, RTLD_NOW, dlopen, dlsym

from fzn_backend.common.errors import SolverError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

library = cython.declare(Library)
# Only tests set this. It takes an outcome and lists of numbers from HiGHS, and returns false ones.
tamper: "Callable[[int, list[list[float]]], tuple[int, list[list[float]]]] | None" = None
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

    def __init__(self, column_count: cython.int, tolerance: cython.double) -> None:
        if not library.solve_basis:
            _load_library()
        self.highs = highs = library.create()
        library.set_flag(highs, b"output_flag", False)
        library.set_text(highs, b"solver", b"simplex")
        library.set_text(highs, b"presolve", b"off")
        library.set_integer(highs, b"threads", 1)
        # Devex: exact edge weights would be computed anew whenever a row comes or goes.
        library.set_integer(highs, b"simplex_dual_edge_weight_strategy", 1)
        library.set_number(highs, b"small_matrix_value", 1e-12)
        library.set_number(highs, b"primal_feasibility_tolerance", tolerance)
        library.set_number(highs, b"dual_feasibility_tolerance", tolerance)
        self.values.resize(column_count)
        zeros = self.values.data()
        library.add_columns(
            highs, column_count, zeros, zeros, zeros, 0, cython.NULL, cython.NULL, cython.NULL
        )
        self.cost_scale, self.cutoff = 1.0, INFINITY
        self.iterations = self.effort = self.size = self.iteration_limit = 0

    def __dealloc__(self) -> None:
        if self.highs:
            library.destroy(self.highs)

    def set_costs(self, costs: vector[cython.double]) -> cython.int:
        smallest: cython.double = INFINITY
        largest: cython.double = 0
        for cost in costs:
            if cost:
                smallest, largest = min(smallest, abs(cost)), max(largest, abs(cost))
        self.cost_scale = scale_for(max(smallest, largest / 1e6), 1) if largest else 1.0
        for column in range(costs.size()):
            costs[column] *= self.cost_scale
        library.set_costs(self.highs, 0, costs.size() - 1, costs.data())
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
        library.set_row_bounds(self.highs, row, scale * lower, scale * upper)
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
        library.delete_rows(self.highs, is_doomed.data())
        return 0

    def flush_columns(self) -> cython.int:
        if not self.moved.empty():
            lowers, uppers = self.moved_lowers.data(), self.moved_uppers.data()
            library.set_column_bounds(
                self.highs, self.moved.size(), self.moved.data(), lowers, uppers
            )
            self.moved.clear()
            self.moved_lowers.clear()
            self.moved_uppers.clear()
        return 0

    def flush_rows(self) -> cython.int:
        if self.new_starts.empty():
            return 0
        status = library.add_rows(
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
        self.effort += 8 * self.size
        self.new_lowers.clear()
        self.new_uppers.clear()
        self.new_starts.clear()
        self.new_columns.clear()
        self.new_coefficients.clear()
        return 0

    def iteration_effort(self) -> Value:
        return 300 + 2 * self.values.size() + 8 * self.row_scales.size() + self.size // 3

    def run(self, iteration_limit: cython.int, cutoff: cython.double) -> Outcome:
        """Find the cost alone."""
        highs = self.highs
        self.flush_columns()
        self.flush_rows()
        if iteration_limit != self.iteration_limit:
            self.iteration_limit = iteration_limit
            library.set_integer(highs, b"simplex_iteration_limit", iteration_limit)
        if cutoff * self.cost_scale != self.cutoff:
            self.cutoff = cutoff * self.cost_scale
            library.set_number(highs, b"objective_bound", self.cutoff)
        library.run(highs)
        outcome: Outcome = _OUTCOMES.get(library.status(highs), FAILED)
        self.cost = library.cost(highs) / self.cost_scale
        iterations: Value = max(library.iterations(highs), 0)
        self.iterations += iterations
        # Fitted so that a unit of effort takes about as long here as in the engine.
        lines: Value = self.values.size() + 4 * self.row_scales.size()
        self.effort += 4000 + 12 * lines + 3 * self.size
        self.effort += iterations * self.iteration_effort()
        if outcome == FAILED:
            library.clear_solver(highs)
        return outcome

    def solve(self, iteration_limit: cython.int, cutoff: cython.double) -> Outcome:
        """Find the values and the duals too."""
        outcome = self.run(iteration_limit, cutoff)
        self.duals.assign(self.row_scales.size(), 0.0)
        if outcome == INFEASIBLE:
            has_ray: cython.int = 0
            library.dual_ray(self.highs, cython.address(has_ray), self.duals.data())
        elif outcome < UNBOUNDED:
            values, duals = self.values.data(), self.duals.data()
            library.solution(self.highs, values, cython.NULL, cython.NULL, duals)
        for row in range(self.duals.size()):
            self.duals[row] *= self.row_scales[row] / self.cost_scale
        if tamper is not None:
            told = tamper(outcome, [[self.cost], self.values, self.duals])
            outcome, ((self.cost,), self.values, self.duals) = told
        return outcome

    def basis(self) -> vector[cython.int]:
        """After an optimal solve: the basic columns, and the complements of the basic rows."""
        basic = vector[cython.int](self.row_scales.size())
        if basic.empty() or library.basic_variables(self.highs, basic.data()) < 0:
            basic.clear()
        return basic

    def inverse_row(
        self, position: cython.int, multipliers: cython.pointer[vector[cython.double]]
    ) -> cython.bint:
        """The multipliers of the rows that leave this one alone of all that is basic."""
        multipliers.assign(self.row_scales.size(), 0.0)
        self.effort += 10 * self.row_scales.size()
        numbers = multipliers.data()
        if library.inverse_row(self.highs, position, numbers, cython.NULL, cython.NULL) < 0:
            return False
        for row in range(multipliers.size()):
            numbers[row] *= self.row_scales[row]
        if tamper is not None:
            multipliers[0] = tamper(OPTIMAL, [multipliers[0]])[1][0]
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
        if library.solve_basis(self.highs, changes.data(), numbers.data(), nothing, nothing) < 0:
            return False
        for row in range(changes.size()):
            numbers[0][row] /= scale
        return True


def solve_once(
    costs: list[float], bounds: list[tuple[float, float]], rows: list[tuple[dict[int, float], bool]]
) -> list[float] | None:
    """An optimal point, where each row's sum is at most 0, or is 0 if it says so."""
    simplex = Simplex(len(costs), 1e-9)
    simplex.set_costs(costs)
    for column, (lower, upper) in enumerate(bounds):
        simplex.move_column(column, lower, upper)
    for coefficients, is_equation in rows:
        entries = vector[Entry]()
        for column, coefficient in coefficients.items():
            entries.push_back(make_entry(column, coefficient))
        simplex.add_row(cython.address(entries), 0 if is_equation else -INFINITY, 0)
    return simplex.values if simplex.solve(100_000, INFINITY) == OPTIMAL else None


@cython.cfunc
def _symbol(handle: cython.p_void, name: str) -> cython.p_void:
    address = dlsym(handle, f"Highs_{name}".encode())
    if not address:
        raise SolverError(f"HiGHS lacks {name}; install a newer one: pip install -U highsbox")
    return address


def _load_library() -> None:
    """`highsbox` ships HiGHS as a C library, which loads in a few milliseconds."""
    try:
        import highsbox
    except ImportError:
        raise SolverError("HiGHS is missing; install it: pip install highsbox") from None
    name = "libhighs.dylib" if sys.platform == "darwin" else "libhighs.so"
    path = os.path.join(highsbox.highs_lib_dir(), name)
    handle = dlopen(os.fsencode(path), RTLD_NOW | RTLD_LOCAL)
    if not handle:
        raise SolverError(f"{path} cannot be loaded; pip install --force-reinstall highsbox")
    library.create = cython.cast(Create, _symbol(handle, "create"))
    library.destroy = cython.cast(Act, _symbol(handle, "destroy"))
    library.run = cython.cast(Act, _symbol(handle, "run"))
    library.clear_solver = cython.cast(Act, _symbol(handle, "clearSolver"))
    library.status = cython.cast(Act, _symbol(handle, "getModelStatus"))
    library.iterations = cython.cast(Act, _symbol(handle, "getSimplexIterationCount"))
    library.cost = cython.cast(Measure, _symbol(handle, "getObjectiveValue"))
    library.set_flag = cython.cast(SetInteger, _symbol(handle, "setBoolOptionValue"))
    library.set_integer = cython.cast(SetInteger, _symbol(handle, "setIntOptionValue"))
    library.set_number = cython.cast(SetNumber, _symbol(handle, "setDoubleOptionValue"))
    library.set_text = cython.cast(SetText, _symbol(handle, "setStringOptionValue"))
    library.add_columns = cython.cast(AddColumns, _symbol(handle, "addCols"))
    library.add_rows = cython.cast(AddRows, _symbol(handle, "addRows"))
    library.delete_rows = cython.cast(PassIntegers, _symbol(handle, "deleteRowsByMask"))
    library.basic_variables = cython.cast(PassIntegers, _symbol(handle, "getBasicVariables"))
    library.set_costs = cython.cast(SetCosts, _symbol(handle, "changeColsCostByRange"))
    library.set_column_bounds = cython.cast(
        SetColumnBounds, _symbol(handle, "changeColsBoundsBySet")
    )
    library.set_row_bounds = cython.cast(SetRowBounds, _symbol(handle, "changeRowBounds"))
    library.solution = cython.cast(GetSolution, _symbol(handle, "getSolution"))
    library.dual_ray = cython.cast(GetRay, _symbol(handle, "getDualRay"))
    library.inverse_row = cython.cast(GetInverseRow, _symbol(handle, "getBasisInverseRow"))
    library.solve_basis = cython.cast(SolveBasis, _symbol(handle, "getBasisSolve"))
