cimport cython
from libcpp.vector cimport vector

from fzn_backend.relaxation.combination cimport Multiple
from fzn_backend.relaxation.program cimport Program


@cython.final
cdef class Costs:
    cdef Program program
    cdef readonly int side
    cdef vector[double] costs
    cdef double offset
    cdef vector[Multiple] substitutions
    cdef vector[int] defined

    cdef int substitute(self, int column, int row) except -1
    cdef bint is_implied(self, int column, int row) noexcept
    cdef bint follows_from(self, int side, int row) noexcept
    cdef double coefficient_in(self, int row, int column) noexcept
    cdef void complete(self, double* values) noexcept
