cimport cython
from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value, Wide
from fzn_backend.engine.terms cimport Atom
from fzn_backend.relaxation.program cimport Program
from fzn_backend.relaxation.rounding cimport Estimate

# A row, read as an equation with one of its sides, times a number.
cdef struct Multiple:
    double multiplier
    int row
    bint at_upper

# A column, and the range in which its true coefficient lies.
cdef struct Part:
    double least
    double most
    int column


@cython.final
cdef class Combination:
    cdef Program program
    cdef vector[Wide] whole
    cdef vector[Estimate] real
    cdef vector[char] is_touched
    cdef vector[int] touched
    cdef vector[Part] parts
    cdef double limit
    cdef vector[Atom] premises
    cdef readonly Value effort

    cdef int add_column(self, int column, double coefficient) except -1
    cdef bint add_up(self, vector[Multiple]* multiples, Estimate limit) except -1
    cdef int collect(self, double scale) except -1


# The multiple that an inequality allows: a positive one of its upper side, or a negative one of its lower.
cdef inline Multiple make_multiple(int row, double multiplier) noexcept:
    cdef Multiple multiple
    multiple.multiplier = multiplier
    multiple.row = row
    multiple.at_upper = multiplier > 0
    return multiple
