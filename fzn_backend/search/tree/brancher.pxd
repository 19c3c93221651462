from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport HORIZON, NARROW_LIMIT, Value, Wide, saturated
from fzn_backend.engine.store cimport NONE, Store
from fzn_backend.engine.terms cimport Atom, Term, at_least, at_most, make_atom, variable_of

cdef struct Conflict:
    int constraint          # the model's constraint that failed, or NONE
    int emptied_variable    # or NONE
    vector[Atom]* involved  # the atoms that conflict analysis met


cdef class Brancher:
    cdef Atom choose(self, Store store) except *
    cdef Atom choose_for(self, Store store, int variable) except *
    cdef void before_run(self, Store store) except *
    cdef void at_conflict(self, Store store, Conflict* conflict) except *
    cdef void at_solution(self, Store store) except *


cdef inline Atom no_choice() noexcept:
    return make_atom(NONE, 0)


# Not a decision: the brancher has queued a propagator, and wants to be asked again after it.
cdef inline Atom propagate_first() noexcept:
    return make_atom(0, 0)


# Rounds down, and cannot overflow.
cdef inline Value midpoint(Value lower, Value upper) noexcept:
    return (lower >> 1) + (upper >> 1) + (lower & upper & 1)


# A decision that gives an unbounded term a bound, near zero first and then further out.
cdef inline Atom choose_missing_bound(Store store, Term term) noexcept:
    cdef Value lower = store.lower(term)
    cdef Value upper = store.upper(term)
    cdef Value edge
    cdef int variable = variable_of(term)
    if not store.variables[variable].open_below and not store.variables[variable].open_above:
        return no_choice()
    # The nearer edge is for a variable that posting has confined.
    for edge in (NARROW_LIMIT // 2, HORIZON):
        if lower < -edge < upper:
            return at_least(term, 0 if upper >= 0 else max(saturated(<Wide>upper * 16), -edge))
        if lower < edge < upper:
            return at_most(term, 0 if lower <= 0 else min(saturated(<Wide>lower * 16), edge))
    return no_choice()
