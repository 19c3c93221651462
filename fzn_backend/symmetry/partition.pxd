cimport cython
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value, Word

cdef struct Cell:
    int start
    int size
    int parent

# For each node, its neighbours, each with the label of the edge.
ctypedef vector[vector[pair[int, int]]] Adjacency


@cython.final
cdef class Partition:
    cdef Adjacency* edges
    cdef vector[int] nodes
    cdef vector[int] positions
    cdef vector[int] cell_of
    cdef vector[Cell] cells
    cdef size_t used
    cdef vector[Word] weights
    cdef vector[char] is_touched
    cdef vector[pair[pair[int, Word], int]] touched
    cdef Value work

    cdef int begin(self, Adjacency* edges, vector[int]* colours) except -1
    cdef Word single_out(self, int node) except? 0
    cdef Word refine(self) except? 0
    cdef int weigh_neighbours(self, Cell cell) except -1
    cdef Word split(self, size_t first, size_t end) except? 0
    cdef size_t end_of_group(self, size_t first, size_t end) noexcept
    cdef void take_out(self, int node) noexcept
    cdef int make_cell(self, int parent, int size) except -1
    cdef void undo(self, size_t count) noexcept
    cdef Cell cell_with(self, int node) noexcept
