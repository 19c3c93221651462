cimport cython
from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value, Word

cdef struct Entry:
    double key
    Value arrival   # 0 while the item is not in the queue

# An item's neighbours in a ring.
cdef struct Neighbours:
    int before
    int after


cdef class Queue:
    cdef vector[Entry] entries
    cdef Value arrivals
    cdef readonly int count

    cpdef int resize(self, int capacity) except -1
    cpdef int put(self, int item, double key) except -1
    cpdef int take(self) except -2
    cpdef int discard(self, int item) except -1
    cdef int make_room(self, int capacity) except -1
    cdef void insert(self, int item) noexcept
    cdef void update(self, int item, double key) noexcept
    cdef void remove(self, int item) noexcept
    cdef int least(self) noexcept


@cython.final
cdef class Fifos(Queue):
    cdef vector[Neighbours] rings
    cdef unsigned occupied


@cython.final
cdef class BitVector(Queue):
    cdef vector[Word] words


cdef inline bint is_waiting(Queue queue, int item) noexcept:
    return queue.entries[item].arrival != 0


# Among equal keys the earlier arrival goes first. Any other rule can take exponentially many
# revisions on a network of differences.
cdef inline bint precedes(Queue queue, int first, int second) noexcept:
    cdef Entry* one = &queue.entries[first]
    cdef Entry* other = &queue.entries[second]
    return one.key < other.key or (one.key == other.key and one.arrival < other.arrival)


cdef inline void link_before(Neighbours* rings, int item, int successor) noexcept:
    rings[item].before = rings[successor].before
    rings[item].after = successor
    rings[rings[item].before].after = item
    rings[successor].before = item


# Leaves the item in a ring of its own.
cdef inline void unlink(Neighbours* rings, int item) noexcept:
    rings[rings[item].before].after = rings[item].after
    rings[rings[item].after].before = rings[item].before
    rings[item].before = rings[item].after = item
