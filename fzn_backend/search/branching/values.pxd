cimport cython

from fzn_backend.engine.numbers cimport Value, Word
from fzn_backend.engine.store cimport Store
from fzn_backend.engine.terms cimport Atom, Term

cdef enum Pick:
    SMALLEST
    LARGEST
    MIDDLE
    MEDIAN
    RANDOM
    LOWER_HALF
    UPPER_HALF
    RANDOM_HALF
    FIRST_INTERVAL


@cython.final
cdef class ValueChoice:
    cdef Pick pick
    cdef bint excludes
    cdef Word random_state
    cdef Term unfinished_term
    cdef Value unfinished_value
    cdef Value unfinished_level

    cdef Atom choose(self, Store store, Term term) except *
    cdef Atom finish(self, Store store) noexcept
    cdef Atom take(self, Store store, Term term, Value value) except *
    cdef Value inner_value(self, Store store, Term term) noexcept
