cimport cython
from libcpp.vector cimport vector

from fzn_backend.engine.engine cimport Engine
from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.store cimport Store
from fzn_backend.relaxation.combination cimport Combination, Multiple
from fzn_backend.relaxation.cuts.collecting cimport Cuts
from fzn_backend.relaxation.deduction cimport Deduction
from fzn_backend.relaxation.simplex cimport Outcome
from fzn_backend.relaxation.workspace cimport Workspace


@cython.final
cdef class Relaxation(Deduction):
    cdef Engine engine
    cdef readonly Workspace workspace
    cdef readonly Cuts cuts
    cdef Combination combination
    cdef vector[Multiple] multiples
    cdef vector[char] is_premise
    cdef public int iteration_limit
    cdef readonly bint has_point
    cdef readonly bint is_unfinished
    cdef bint is_curving  # whether its last round still found tangents
    cdef Value runs
    cdef Value last_run
    cdef Value seen
    cdef Value root_changes
    cdef double objective_upper
    cdef public bint expects_bounds  # from `bound_all`, once there is a cost to beat
    cdef int aim
    cdef int next_review
    cdef Value exact_effort
    cdef Value charged

    cpdef Value effort(self) noexcept
    cpdef int request(self) except -1
    cpdef int charge(self) except -1
    cpdef bint is_stale(self) except -1
    cdef bint excludes_point(self, int column) noexcept
    cdef bint prove(self, Store store, Outcome outcome) except -1
    cdef bint prove_exactly(self, Store store, int wanted) except -1
