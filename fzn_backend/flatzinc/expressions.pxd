cimport cython
from libcpp.vector cimport vector

from fzn_backend.flatzinc.scanner cimport Scanner
from fzn_backend.flatzinc.symbols cimport Symbols
from fzn_backend.model.model cimport Item, Model, Range


@cython.final
cdef class Expressions:
    cdef Model model
    cdef Scanner scanner
    cdef Symbols symbols
    cdef vector[Range] ranges

    cdef Item expression(self) except *
    cdef Item scalar(self) except *
    cdef Item named(self) except *
    cdef Item number(self) except *
    cdef short read_ranges(self, Item first) except -1
    cdef short read_braces(self) except -1
    cdef Item* symbol(self) noexcept
    cdef object annotation(self, int depth)
    cdef list annotations_until(self, int closing, int depth)
    cdef int skip_arguments(self) except -1
