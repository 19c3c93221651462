cimport cython
from libcpp.map cimport map
from libcpp.unordered_map cimport unordered_map
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from fzn_backend.engine.engine cimport Engine
from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.propagator cimport Propagator
from fzn_backend.engine.store cimport Store
from fzn_backend.engine.terms cimport Atom, Literal, Term
from fzn_backend.model.model cimport Range


@cython.final
cdef class Builder:
    cdef readonly Engine engine
    cdef readonly Store store
    cdef public int constraint
    cdef vector[Atom] atoms
    cdef unordered_map[int, vector[Range]] gapped_domains
    cdef unordered_map[int, map[Value, Literal]] lone_values
    cdef map[pair[int, Value], Term] indicators
    cdef unordered_map[Value, Term] large_constants
    cdef Value value_literal_count

    cpdef Term constant(self, Value value) except? -1
    cpdef Term variable(self, Value lower, Value upper) except -1
    cpdef Literal boolean(self) except -1
    cpdef Term shift(self, Term term, Value offset) except? -1
    cpdef Literal at_least(self, Term term, Value value) except? -1
    cpdef Literal at_most(self, Term term, Value value) except? -1
    cpdef Literal equals(self, Term term, Value value) except? -1
    cpdef Term as_term(self, Literal literal) except? -1
    cdef Term indicator(self, Atom atom) except -1
    cpdef bint enumerate(self, Term term, Value limit=*) except -1
    cpdef vector[Value] values(self, Term term) except *
    cpdef int confine(self, Term term, Value lower, Value upper) except -1
    cdef int restrict(self, Term term, vector[Range]* allowed) except -1
    cdef vector[Range] domain(self, int variable) except *
    cpdef int narrow(self, Term term) except -1
    cpdef int add(self, Propagator propagator) except -1
    cpdef int clause(self, vector[Literal] literals) except -1
    cpdef int imply(self, Literal premise, Literal conclusion) except -1
    cpdef int require(self, Literal literal) except -1
    cdef int end_clause(self) except -1
