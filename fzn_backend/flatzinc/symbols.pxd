cimport cython
from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value, Word
from fzn_backend.model.model cimport Item

cdef struct Symbol:
    const char* name
    int length
    Item item

cdef struct Slot:
    unsigned hash
    int symbol


@cython.final
cdef class Symbols:
    cdef vector[Symbol] symbols
    cdef vector[Slot] slots

    cdef Item* find(self, const char* name, int length, Word digest) noexcept
    cdef int add(self, const char* name, int length, Word digest, Item item) except -1
    cdef void place(self, Slot slot) noexcept
