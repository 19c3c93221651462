from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value
from fzn_backend.relaxation.program cimport Entry

cdef enum Outcome:
    OPTIMAL = 0
    INFEASIBLE = 1  # the duals are then a ray
    TOO_COSTLY = 2  # the cost has passed the cutoff
    UNFINISHED = 3
    UNBOUNDED = 4
    FAILED = 5

# The functions of HiGHS's C interface, by their signatures.
ctypedef void* (*Create)() noexcept
ctypedef int (*Act)(void*) noexcept
ctypedef double (*Measure)(void*) noexcept
ctypedef int (*SetInteger)(void*, const char*, int) noexcept
ctypedef int (*SetNumber)(void*, const char*, double) noexcept
ctypedef int (*SetText)(void*, const char*, const char*) noexcept
ctypedef int (*AddColumns)(void*, int, double*, double*, double*, int, int*, int*, double*) noexcept
ctypedef int (*AddRows)(void*, int, double*, double*, int, int*, int*, double*) noexcept
ctypedef int (*PassIntegers)(void*, int*) noexcept
ctypedef int (*SetCosts)(void*, int, int, double*) noexcept
ctypedef int (*SetColumnBounds)(void*, int, int*, double*, double*) noexcept
ctypedef int (*SetRowBounds)(void*, int, double, double) noexcept
ctypedef int (*GetSolution)(void*, double*, double*, double*, double*) noexcept
ctypedef int (*GetRay)(void*, int*, double*) noexcept
ctypedef int (*GetInverseRow)(void*, int, double*, int*, int*) noexcept
ctypedef int (*SolveBasis)(void*, double*, double*, int*, int*) noexcept

cdef struct Library:
    Create create
    Act destroy
    Act run
    Act clear_solver
    Act status
    Act iterations
    Measure cost
    SetInteger set_flag
    SetInteger set_integer
    SetNumber set_number
    SetText set_text
    AddColumns add_columns
    AddRows add_rows
    PassIntegers delete_rows
    PassIntegers basic_variables
    SetCosts set_costs
    SetColumnBounds set_column_bounds
    SetRowBounds set_row_bounds
    GetSolution solution
    GetRay dual_ray
    GetInverseRow inverse_row
    SolveBasis solve_basis


cdef class Simplex:
    cdef void* highs
    cdef vector[double] values
    cdef vector[double] duals
    cdef double cost
    cdef readonly Value iterations
    cdef readonly Value effort
    cdef Value size
    cdef double cost_scale
    cdef double cutoff
    cdef int iteration_limit
    cdef vector[double] row_scales
    cdef vector[int] row_sizes
    cdef vector[int] moved
    cdef vector[double] moved_lowers
    cdef vector[double] moved_uppers
    cdef vector[double] new_lowers
    cdef vector[double] new_uppers
    cdef vector[int] new_starts
    cdef vector[int] new_columns
    cdef vector[double] new_coefficients

    cdef int set_costs(self, vector[double] costs) except -1
    cdef int move_column(self, int column, double lower, double upper) except -1
    cdef int add_row(self, vector[Entry]* entries, double lower, double upper) except -1
    cdef int move_row(self, int row, double lower, double upper) except -1
    cdef int delete_rows(self, vector[int] is_doomed) except -1
    cdef int flush_columns(self) except -1
    cdef int flush_rows(self) except -1
    cpdef Value iteration_effort(self) noexcept
    cdef Outcome run(self, int iteration_limit, double cutoff) except? FAILED
    cdef Outcome solve(self, int iteration_limit, double cutoff) except? FAILED
    cdef vector[int] basis(self) except *
    cdef bint inverse_row(self, int position, vector[double]* multipliers) except -1
    cdef bint solve_basis(self, vector[double]* numbers) except -1
