cimport cython

from fzn_backend.engine.numbers cimport Value
from fzn_backend.model.model cimport Range
from fzn_backend.propagators.floats.intervals cimport End

# Up to INT2FLOAT the functions never decrease. From FLOOR to ROUND the result is an integer.
cdef enum Operation:
    SQRT, EXP, LN, LOG2, LOG10, ASIN, ATAN, SINH, TANH, ASINH, ACOSH, ATANH
    FLOOR, CEIL, ROUND, INT2FLOAT
    ACOS, COSH, SQUARE, SIN, COS, TAN, TIMES, DIV, POW

cdef struct Interval:
    End lower
    End upper


@cython.final
cdef class Image:
    cdef Operation operation
    cdef Interval domain
    cdef Interval codomain
    cdef double exact_argument
    cdef Range allowed
    cdef Range hull

    cdef bint meets(self, Range* box, Range allowed) noexcept
    cdef double value_at(self, double x, double y) noexcept
    cdef void cover_keys(self, Value lower, Value upper) noexcept
    cdef void cover(self, End lower, End upper) noexcept
    cdef End end_at(self, End x, int sign) noexcept
    cdef void cover_monotone(self, End first, End last) noexcept
    cdef void cover_periodic(self, Interval x) noexcept
    cdef void cover_short_arc(self, End first, End last) noexcept
    cdef End corner(self, End x, End y, int sign) noexcept
    cdef Interval corners(self, Interval x, Interval y) noexcept
    cdef void cover_corners(self, Interval x, Interval y, int sign) noexcept
    cdef void cover_power(self, Interval x, Interval y) noexcept
