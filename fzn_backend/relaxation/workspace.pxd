cimport cython
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from fzn_backend.engine.clock cimport Clock
from fzn_backend.engine.numbers cimport Value
from fzn_backend.relaxation.costs cimport Costs
from fzn_backend.relaxation.program cimport Program
from fzn_backend.relaxation.simplex cimport FAILED, Outcome, Simplex

cdef enum:
    # The loops over rows and cuts count steps, of which so many take as long as a unit of effort.
    STEPS_PER_UNIT = 3


@cython.final
cdef class Workspace:
    cdef readonly Program program
    cdef readonly Costs costs
    cdef public Simplex simplex
    cdef Clock clock
    cdef vector[int] active
    cdef vector[char] is_enforced
    cdef vector[int] outside
    cdef vector[double] held
    cdef vector[double] loose
    cdef vector[char] is_defined
    cdef vector[double] values
    cdef vector[pair[double, int]] violated
    cdef readonly double cost
    cdef readonly double tolerance
    cdef public bint is_cutting
    cdef bint holds_objective
    cdef readonly int solves
    cdef Value own_effort

    cpdef Value effort(self) noexcept
    cdef int hold(self, int column, double lower, double upper) except -1
    cdef double bound_to_hold(self, int side) noexcept
    cdef int follow_store(self) except -1
    cdef int enter(self, int row) except -1
    cdef double simplex_upper(self, int row) noexcept
    cdef double cutoff(self) noexcept
    cdef Outcome solve(self, int iteration_limit) except? FAILED
    cdef bint tighten_floats(self, bint only_violated) except -1
    cdef bint admit_rows(self, bint only_violated) except -1
    cdef double violation(self, int row) noexcept
    cpdef int review(self, int age) except -1
    cdef vector[int] outline_basis(self) except *
    cdef int start_from(self, vector[int]* outline) except -1
    cdef double probe(self, int side, double bound, int iteration_limit) except? -1
