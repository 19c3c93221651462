cimport cython
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.terms cimport Literal, Term
from fzn_backend.posting.builder cimport Builder
from fzn_backend.propagators.extensional.path_cost cimport Edge

# ((target, cost), symbol), so that sorting brings the symbols of one edge together.
ctypedef pair[pair[int, Value], Value] Arc


@cython.final
cdef class Automaton:
    cdef Builder builder
    cdef vector[vector[Arc]] arcs
    cdef vector[Edge] edges
    cdef vector[vector[Value]] labels
    cdef int node_count

    cpdef int add(self, int source, Value symbol, int target, Value cost=*) except -1
    cpdef int post(self, vector[Term] terms, int start, vector[int] finals) except -1
    cpdef int post_cost(self, Term total) except -1
    cdef vector[vector[int]] reach(self, vector[Term]* terms, int start) except *
    cdef int add_node(self, int layer, vector[Arc]* arcs) except -2
    cdef int post_path(self) except -1
    cdef int post_labels(self, Term term, size_t first, size_t end) except -1
