cimport cython
from libcpp.vector cimport vector

from fzn_backend.relaxation.combination cimport Multiple
from fzn_backend.relaxation.cuts.collecting cimport Cuts
from fzn_backend.relaxation.program cimport Entry, Program
from fzn_backend.relaxation.rounding cimport Estimate

# A column's distance from one of its bounds, or a row's slack. Neither can be negative.
cdef struct Distance:
    double coefficient
    double value
    double span     # the most that it can be
    int side        # or the complement of the row's place among the multiples
    bint is_whole


@cython.final
cdef class MixedRounding:
    cdef Cuts cuts
    cdef Program program
    cdef vector[Entry] entries
    cdef Estimate limit
    cdef vector[Distance] distances
    cdef vector[Distance] inner
    cdef vector[Multiple] slacks

    cdef bint cut_from(self, vector[Multiple]* multiples, double divisor) except -1
    cdef double round_coefficients(self, int bits, double negligible) except -1
    cdef bint measure_from_bounds(self, vector[Multiple]* multiples, double scale) except -1
    cdef double best_divisor(self, double suggested) except -1
    cdef double depth(self, double divisor) noexcept
    cdef void flip(self, Distance* distance) noexcept
    cdef bint offer(self, vector[Multiple]* multiples, double divisor) except -1
