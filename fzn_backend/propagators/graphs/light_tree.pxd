from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.store cimport Store
from fzn_backend.propagators.graphs.graph cimport Graph

cdef vector[int] light_tree(Store store, Graph graph, int source, vector[Value]* weights) except *
