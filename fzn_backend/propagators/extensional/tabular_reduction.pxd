from fzn_backend.propagators.extensional.relation cimport Relation
from fzn_backend.propagators.extensional.supports cimport Supports

cdef Supports new_tabular_reduction(Relation* relation)
