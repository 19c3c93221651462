from libcpp.vector cimport vector

from fzn_backend.engine.propagator cimport Propagator
from fzn_backend.engine.terms cimport Term


cdef class Disequalities(Propagator):
    cdef Term source
    cdef readonly vector[Term] others
    cdef vector[int] constraints
