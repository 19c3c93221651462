cimport cython
from libcpp.unordered_map cimport unordered_map
from libcpp.unordered_set cimport unordered_set
from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value, Word
from fzn_backend.structure.filter cimport Filter
from fzn_backend.structure.repair cimport Branch

cdef enum Progress:
    EXTENDED = 0
    DEAD_END = 1
    COMPLETE = 2

cdef struct Cluster:
    vector[int] own
    vector[int] separator
    vector[int] children
    int record

# What is known of the subproblem on one side of a separator, by the separator's values.
cdef struct Record:
    unordered_set[Word] nogoods
    unordered_map[Word, size_t] goods   # where the values of the cluster's own vertices begin
    vector[Value] witnesses

# A cluster that is being solved.
cdef struct Frame:
    int cluster
    int floor
    int next_child


@cython.final
cdef class Extension:
    cdef Branch branch
    cdef Filter filter
    cdef vector[Cluster] clusters
    cdef vector[Record] records
    cdef vector[Frame] frames
    cdef vector[int] skipped
    cdef vector[Word] spans
    cdef vector[Value] hints
    cdef Value bytes_left
    cdef readonly bint is_completing
    cdef readonly Value goods
    cdef readonly Value nogoods

    cdef int extend(self) except -1
    cdef bint give_up(self) except -1
    cdef int enter(self, int cluster) except -1
    cdef int leave(self) except -1
    cdef int complete_next(self) except -1
    cdef int record_good(self, Cluster* cluster) except -1
    cdef int make_room(self, Value size) except -1
    cpdef int forget(self, int record, bint nogoods_too) except -1
    cdef Word key_of(self, Cluster* cluster) noexcept
