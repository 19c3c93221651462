from fzn_backend.engine.propagator cimport Propagator
from fzn_backend.propagators.extensional.relation cimport Relation

cdef Propagator new_binary_table(Relation* relation)
