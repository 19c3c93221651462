from libc.stdint cimport int64_t

cdef extern from "interface.h":
    const int INDEXICAL_VERSION

    ctypedef struct IndexicalVariable:
        int64_t offset
        int64_t view
        int64_t term
        int64_t absence
        int64_t step

    ctypedef struct IndexicalHost:
        void* self
        const int64_t* bounds
        const IndexicalVariable* variables
        const int64_t* data
        int (*exclude)(void*, int64_t, int64_t, int64_t, const int64_t*, int) except -1
        int (*tick)(void*, int) except -1
        int64_t (*lower)(void*, int64_t, int, int) noexcept
        int (*contains)(void*, int64_t, int64_t, int) noexcept
        int64_t (*next_value)(void*, int64_t, int64_t, int) noexcept
        int (*cite)(void*, int64_t, int, int64_t) except -1
        int (*cite_absent)(void*, int64_t, int64_t, int64_t, int) except -1

    ctypedef struct IndexicalEntries:
        int version
        int (*propagate)(const IndexicalHost*, int) except -1
        int (*explain)(const IndexicalHost*, int, int64_t, int64_t, const int64_t*) except -1

ctypedef const int64_t* Context

# As in protocol.py.
cdef enum:
    LOWER = 1
    UPPER = 2
    HOLE = 4
    FIX = 8
    EMPTIED = 16

cdef enum:
    CONFLICT, FIXPOINT, ENTAILED, UNFINISHED, INEXACT

cdef enum:
    EVERY_RULE = (1 << 30) - 1
