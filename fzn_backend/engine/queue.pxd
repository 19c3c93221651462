# The revision queue: eight FIFOs, chosen by the base-16 logarithm of a propagator's evaluator
# (Vion, "Heuristiques de révision et contraintes hétérogènes", sections 4.2 and 4.4).
from fzn_backend.engine.numbers cimport Value, bit_length, lowest_bit
from fzn_backend.engine.propagator cimport Propagator

cdef enum:
    FIFO_COUNT = 8

cdef struct RevisionQueue:
    void* first[FIFO_COUNT]
    void* last[FIFO_COUNT]
    unsigned occupied


cdef inline int priority_of(Value cost) noexcept:
    return min((bit_length(cost | 1) - 1) >> 2, FIFO_COUNT - 1)


cdef inline void push(RevisionQueue* queue, Propagator propagator) noexcept:
    cdef int fifo = propagator.priority
    propagator.queued = True
    propagator.next_in_queue = NULL
    if queue.occupied & (1u << fifo):
        (<Propagator>queue.last[fifo]).next_in_queue = <void*>propagator
    else:
        queue.first[fifo] = <void*>propagator
        queue.occupied |= 1u << fifo
    queue.last[fifo] = <void*>propagator


# The queue must not be empty.
cdef inline void* pop(RevisionQueue* queue) noexcept:
    cdef int fifo = lowest_bit(queue.occupied)
    cdef void* propagator = queue.first[fifo]
    queue.first[fifo] = (<Propagator>propagator).next_in_queue
    if queue.first[fifo] == NULL:
        queue.occupied &= ~(1u << fifo)
    (<Propagator>propagator).queued = False
    return propagator


# Moves all that is waiting to the end of the first FIFO.
cdef inline void level_priorities(RevisionQueue* queue) noexcept:
    cdef int fifo
    for fifo in range(1, FIFO_COUNT):
        if queue.occupied & (1u << fifo):
            if queue.occupied & 1u:
                (<Propagator>queue.last[0]).next_in_queue = queue.first[fifo]
            else:
                queue.first[0] = queue.first[fifo]
            queue.last[0] = queue.last[fifo]
            queue.occupied = queue.occupied & ~(1u << fifo) | 1u
