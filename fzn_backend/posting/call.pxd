cimport cython
from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.store cimport Store
from fzn_backend.engine.terms cimport Literal, Term
from fzn_backend.model.model cimport Constraint, Item, Model
from fzn_backend.posting.builder cimport Builder
from fzn_backend.posting.sums cimport Sums
from fzn_backend.posting.translation cimport Translation

cdef enum Reification:
    PLAIN = 0
    HALF = 1    # the last argument implies the relation
    FULL = 2    # the last argument is equivalent to it


@cython.final
cdef class Call:
    cdef Model model
    cdef Translation translation
    cdef readonly Builder builder
    cdef readonly Store store
    cdef readonly Sums sums
    cdef Constraint* constraint
    cdef Reification reification

    cpdef Value integer(self, int index) except? -1
    cpdef vector[Value] integers(self, int index) except *
    cpdef Term term(self, int index) except? -1
    cpdef vector[Term] terms(self, int index) except *
    cpdef Literal literal(self, int index) except? -1
    cpdef vector[Literal] literals(self, int index) except *
    cpdef Literal condition(self) except? -1
    cpdef int amounts_to(self, Literal literal) except -1

    cdef inline Item item(self, int index) noexcept:
        return self.model.argument(self.constraint, index)
