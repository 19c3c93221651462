from libcpp.vector cimport vector

from fzn_backend.engine.engine cimport Engine
from fzn_backend.engine.numbers cimport Value, Word

# A relation and its negation differ in the last bit.
cdef enum:
    EQUAL = 0
    DIFFERENT = 1
    AT_MOST = 2
    ABOVE = 3

cdef struct Choice:
    Value value
    int vertex
    int relation


cdef class Filter:
    cdef Engine engine
    cdef readonly int depth
    cdef readonly bint is_consistent
    cdef public bint learns_weights
    cdef readonly vector[double] weights
    cdef vector[int] blamed

    cdef bint apply(self, Choice choice) except -1
    cpdef int undo(self, int depth) except -1
    cpdef Value lower(self, int vertex) noexcept
    cpdef Value upper(self, int vertex) noexcept
    cdef Word code(self, int vertex) noexcept
    cdef int select(self, vector[int]* vertices) noexcept
    cdef Choice propose(self, int vertex, Value hint) noexcept
    cdef int blame_conflict(self, int floor) except -1
    cdef int blame_values(self, vector[int]* vertices, int floor) except -1
    cdef Value removals(self, int step) noexcept


cdef inline Choice make_choice(int vertex, int relation, Value value) noexcept:
    cdef Choice choice
    choice.value = value
    choice.vertex = vertex
    choice.relation = relation
    return choice
