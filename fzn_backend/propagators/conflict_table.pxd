from fzn_backend.propagators.relation cimport Relation
from fzn_backend.propagators.supports cimport Supports

cdef Supports new_conflict_table(Relation* relation)
