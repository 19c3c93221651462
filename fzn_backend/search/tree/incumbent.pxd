cimport cython
from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.store cimport Store


@cython.final
cdef class Incumbent:
    cdef vector[Value] values
    cdef public object cost

    cdef int copy_from(self, Store store) except -1
