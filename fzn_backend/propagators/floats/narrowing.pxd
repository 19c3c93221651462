from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.propagator cimport Propagator
from fzn_backend.engine.store cimport Store
from fzn_backend.engine.terms cimport Term


cdef class Narrowing(Propagator):
    cdef int last_level
    cdef int patience

    cdef bint raise_to(self, Store store, Term term, Value key, int token) except -1
