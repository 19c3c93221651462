from libcpp.vector cimport vector

from fzn_backend.engine.clock cimport Clock
from fzn_backend.engine.numbers cimport Value
from fzn_backend.relaxation.highs cimport Library
from fzn_backend.relaxation.program cimport Entry

cdef enum Outcome:
    OPTIMAL = 0
    INFEASIBLE = 1  # the duals are then a ray
    TOO_COSTLY = 2  # the cost has passed the cutoff
    UNFINISHED = 3
    UNBOUNDED = 4
    FAILED = 5


cdef class Simplex:
    cdef Library library
    cdef void* highs
    cdef Clock clock
    cdef object interruption
    cdef bint has_warned
    cdef bint is_fresh
    cdef vector[double] values
    cdef vector[double] duals
    cdef double cost
    cdef readonly Value iterations
    cdef readonly Value effort
    cdef Value density
    cdef Value sampled_at
    cdef Value finished_at  # the iterations when the workspace last got its answer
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
    cdef int charge(self, Value iterations) except -1
    cdef int sample_density(self) except -1
    cdef int call_run(self) except -2
    cdef int raise_interruption(self) except -1
    cdef int warn(self) except -1
    cdef Outcome run(self, int iteration_limit, double cutoff) except? FAILED
    cdef Outcome solve(self, int iteration_limit, double cutoff) except? FAILED
    cdef bint keep_basis(self) except -1
    cdef int restore_basis(self) except -1
    cdef vector[double] reduced_costs(self) except *
    cdef vector[int] basis(self) except *
    cdef bint inverse_row(self, int position, vector[double]* multipliers) except -1
    cdef bint solve_basis(self, vector[double]* numbers) except -1
