from libcpp.vector cimport vector

from fzn_backend.engine.engine cimport Engine
from fzn_backend.engine.store cimport Store


cdef class Order:
    cdef Store store
    cdef Engine engine
    cdef vector[vector[int]] scopes
    cdef vector[vector[int]] constraints_on

    cdef int survey(self, Engine engine) except -1
    cdef double key(self, int item) noexcept
    cdef void note(self, int propagator, bint has_pruned, bint has_failed) noexcept
