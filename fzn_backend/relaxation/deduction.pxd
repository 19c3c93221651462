from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.propagator cimport Propagator
from fzn_backend.engine.store cimport Store
from fzn_backend.engine.terms cimport Atom
from fzn_backend.relaxation.combination cimport Combination
from fzn_backend.relaxation.program cimport Program

# A side whose true coefficient lies in `least..most`, neither of them negative.
cdef struct Summand:
    double least
    double most
    double lower    # the side's bound when the inequality was used
    Value bound     # and that of its view
    int side

# An inequality that has been used on this branch. Its summands and premises follow those of the last.
cdef struct Use:
    double slack
    int summands_end
    int premises_end

cdef struct Pruning:
    Summand summand
    int use


cdef class Deduction(Propagator):
    cdef Program program
    cdef vector[Summand] summands
    cdef vector[Summand] kept
    cdef vector[Atom] premises
    cdef vector[Use] uses
    cdef vector[Pruning] prunings
    cdef Value use_count
    cdef Value pruning_count
    cdef double slack
    cdef int unbounded
    cdef readonly Value conflicts
    cdef readonly Value tightenings

    cdef bint weigh(self, Combination combination) except -1
    cdef bint deduce(self, Store store, Combination combination, int wanted) except -1
    cdef bint prune(self, Store store, Summand* summand, double slack) except -1
    cdef int keep(self, Store store, Combination combination) except -1
    cdef int cite(self, Store store, int use, double spare, int pruned) except -1
