cimport cython
from libcpp.vector cimport vector

from fzn_backend.engine.terms cimport Term
from fzn_backend.model.model cimport Item, Model
from fzn_backend.posting.call cimport Call

cdef enum:
    # The most values that a domain kept in one word can have.
    WORD_BITS = 64

cdef struct Table:
    Term first
    Term second
    Item cells
    int constraint


@cython.final
cdef class Tables:
    cdef Model model
    cdef Call call
    cdef vector[Table] held
    cdef readonly int others

    cdef bint is_narrow(self, Item item) noexcept
    cdef bint is_satisfied(self, Table table) noexcept
    cdef int post(self, Table table) except -1
