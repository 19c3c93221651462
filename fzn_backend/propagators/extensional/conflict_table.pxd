from fzn_backend.propagators.extensional.relation cimport Relation
from fzn_backend.propagators.extensional.supports cimport Supports

cdef Supports new_conflict_table(Relation* relation)
