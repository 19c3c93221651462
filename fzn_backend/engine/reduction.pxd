from fzn_backend.engine.clauses cimport Clauses

cdef int reduce_learnt_clauses(Clauses clauses) except -1
cdef int collect_garbage(Clauses clauses) except -1
