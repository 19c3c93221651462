from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value, Word
from fzn_backend.engine.propagator cimport Propagator
from fzn_backend.engine.store cimport Store
from fzn_backend.engine.terms cimport Atom

# One relation, seen from the source. Values are numbered as in their variable's block.
cdef struct Arc:
    Value* present  # the neighbour's own `present`
    int variable
    int tolerance   # no value of the neighbour conflicts with more values of the source
    int constraint


cdef class Neighbours(Propagator):
    cdef int source
    cdef int count
    cdef Value present
    cdef vector[Arc] arcs
    cdef vector[Word] conflicts

    cdef void subscribe(self, Store store) except *
    cdef Value evaluate(self, Store store) noexcept
    cdef bint propagate(self, Store store) except -1
    cdef void explain(self, Store store, int token, Atom atom, int position) except *
    cdef int add_arc(self, Neighbours other, Word* conflicts, int tolerance, int constraint) except -1
    cdef bint remove(self, Store store, int index, Word lost) except -1
    cdef int cite_supports(self, Store store, int index, Word values, int position) except -1


cdef Neighbours neighbours_of(Store store, int variable)
