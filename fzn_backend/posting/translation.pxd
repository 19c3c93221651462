cimport cython
from libcpp.vector cimport vector

from fzn_backend.engine.terms cimport Literal, Term
from fzn_backend.model.model cimport Item, Model, Range
from fzn_backend.posting.builder cimport Builder

cdef struct Image:
    Term term       # or a literal, which may be a bound of some other variable
    bint is_made
    bint is_literal


@cython.final
cdef class Translation:
    cdef readonly Model model
    cdef readonly Builder builder
    cdef vector[Image] images
    cdef vector[Range] ranges

    cpdef Term term_of(self, int variable) except? -1
    cdef Term term(self, Item item) except? -1
    cdef Literal literal(self, Item item) except? -1
    cpdef Literal literal_of(self, int variable) except? -1
    cdef Literal upper_literal(self, int root) except? -1
    cdef int define(self, int variable, Literal literal) except -1
    cdef Image* image(self, int root) except NULL
