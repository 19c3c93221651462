cimport cython
from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value

# Arcs of one kind have the same option, cost and amounts.
cdef struct Arc:
    int kind
    int target


# The nodes are numbered from the end, which is 0, to the root, which is the last.
@cython.final
cdef class Diagram:
    cdef vector[int] first_arcs     # for each node, and one more
    cdef vector[Arc] arcs
    cdef vector[int] options        # for each kind, counted through the block's layers
    cdef vector[double] costs
    cdef vector[Value] amounts      # for each kind, what it adds to each carried counter
    cdef int carried_count
    cdef int layer_count
    cdef readonly Value steps
    cdef readonly bint is_built
