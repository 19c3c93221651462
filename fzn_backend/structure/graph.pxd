cimport cython
from libcpp.vector cimport vector

from fzn_backend.engine.clock cimport Clock
from fzn_backend.engine.numbers cimport Value


@cython.final
cdef class Graph:
    cdef readonly int size
    cdef vector[int] members
    cdef vector[Value] starts

    cdef int add(self, vector[int]* scope) except -1
    cdef Value scope_count(self) noexcept


@cython.final
cdef class Budget:
    cdef Clock clock
    cdef Value steps
    cdef double deadline
    cdef Value next_look

    cdef bint spend(self, Value steps) except -1
