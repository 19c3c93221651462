from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.store cimport Store
from fzn_backend.engine.terms cimport Atom, Term

# The lists of subscriptions that a variable has. The first two are those of its views.
cdef enum:
    ON_LOWER = 0
    ON_UPPER = 1
    ON_FIX = 2
    ON_HOLE = 3
    EVENT_COUNT = 4


cdef class Propagator:
    cdef Value budget
    cdef void* next_in_queue
    cdef int index
    cdef signed char priority
    cdef char queued
    cdef char idempotent
    cdef char cost_varies
    cdef vector[int] changed
    cdef int constraint

    cdef void subscribe(self, Store store) except *
    cdef bint propagate(self, Store store) except -1
    cdef void explain(self, Store store, int token, Atom atom, int position) except *
    cdef Value evaluate(self, Store store) noexcept
    cdef int explain_as_difference(self, Store store, int token, Atom atom, int position) except -2
    cdef bint retire(self, Store store) except -1
    cdef void watch(self, Store store, Term term, int event, Value weight) except *
    cdef void watch_lower(self, Store store, Term term, int tag=*) except *
    cdef void watch_upper(self, Store store, Term term, int tag=*) except *
    cdef void watch_bounds(self, Store store, Term term, int tag=*) except *
    cdef void watch_fix(self, Store store, Term term, int tag=*) except *
    cdef void watch_domain(self, Store store, Term term, int tag=*) except *
