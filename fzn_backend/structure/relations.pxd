cimport cython
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value, Word
from fzn_backend.engine.terms cimport Atom, Term
from fzn_backend.model.model cimport Model
from fzn_backend.structure.posted cimport Reader

# From `first_row` on there is a row for each of the vertex's values: the neighbour's that it allows.
cdef struct Arc:
    Value first_row
    int neighbour

# The values of a term as bits: `bits[v - lowest]` for value v.
cdef struct Column:
    Value lowest
    Word count
    Word bits[64]


@cython.final
cdef class Relations(Reader):
    cdef Model model
    cdef bint is_refuted
    cdef vector[vector[Value]] values
    cdef vector[Word] domains
    cdef vector[vector[Arc]] arcs
    cdef vector[Word] rows
    cdef unordered_map[Value, Value] first_rows

    cdef Word* rows_of(self, int vertex, int neighbour) except NULL
    cdef int forbid(self, int first, Word firsts, int second, Word seconds) except -1
    cdef Word bits_from(self, int vertex, Value value) noexcept
    cdef Word bit_of(self, int vertex, Value value) noexcept
    cdef Word satisfying(self, Atom atom) noexcept
    cdef Word taking(self, Term term, Value value) noexcept
    cdef void read_column(self, Term term, Column* column) noexcept
