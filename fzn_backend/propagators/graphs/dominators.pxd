cimport cython
from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.store cimport Store
from fzn_backend.engine.terms cimport Atom
from fzn_backend.propagators.graphs.graph cimport Graph

# A node that was reached. Its fields name others by their rank in the depth-first search.
cdef struct Visit:
    int node
    int parent
    int next_link
    int ancestor    # a short cut up the search tree
    int least       # the least semidominator on the way there
    int semidominator
    int dominator
    int first       # the nodes that it dominates have the places from this one
    int size        # and are so many
    int filled

# Every path from the source to the target passes the node or the arc, if either is given.
cdef struct Separation:
    int source
    int target
    int node
    int arc
    bint cites_target


@cython.final
cdef class Dominators:
    cdef Graph graph
    cdef vector[int] rank
    cdef vector[Visit] visits
    cdef vector[int] path
    cdef vector[Atom] witnesses
    cdef Value computations
    cdef Value valid_computation

    cdef bint update(self, Store store, int source) except -1
    cdef bint is_intact(self, Store store, int source) noexcept
    cdef int search(self, Store store, int source) except -1
    cdef int compute(self, Store store) except -1
    cdef int least_above(self, int rank, int limit) except -1

    cdef inline bint dominates(self, int rank, int other) noexcept:
        return 0 <= self.visits[other].first - self.visits[rank].first < self.visits[rank].size
