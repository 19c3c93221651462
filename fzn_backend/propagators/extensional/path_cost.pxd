from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.propagator cimport Propagator
from fzn_backend.engine.terms cimport Literal, Term

# An edge of a layered graph. Edges are listed from the last layer to the first. Node 0 ends every
# path, and the source of the last edge begins it.
cdef struct Edge:
    Value cost
    Literal literal     # that the path takes this edge
    int layer
    int source
    int target

cdef Propagator new_path_cost(vector[Edge]* edges, Term total, int sign)
