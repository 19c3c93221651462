# The revision queue: eight FIFOs, chosen by the base-16 logarithm of a propagator's evaluator
# (Vion, "Heuristiques de révision et contraintes hétérogènes", sections 4.2 and 4.4).
from fzn_backend.engine.numbers cimport Value, bit_length, lowest_bit
from fzn_backend.engine.propagator cimport Propagator

cdef enum:
    FIFO_COUNT = 8

# Each FIFO is a linked list. Its tail points to the link after its end, which holds nothing of use.
cdef struct RevisionQueue:
    void* first[FIFO_COUNT]
    void** tail[FIFO_COUNT]
    unsigned occupied


cdef inline int priority_of(Value cost) noexcept:
    return min((bit_length(cost | 1) - 1) >> 2, FIFO_COUNT - 1)


cdef inline void clear_fifo(RevisionQueue* queue, int fifo) noexcept:
    queue.tail[fifo] = &queue.first[fifo]
    queue.occupied &= ~(1u << fifo)


# `wanted` is 0 or 1. No processor can predict it, so nothing here branches on it.
cdef inline void push(RevisionQueue* queue, void* propagator, size_t wanted) noexcept:
    cdef size_t fifo = (<Propagator>propagator).priority
    cdef size_t queued = (<Propagator>propagator).queued
    cdef void** tail = queue.tail[fifo]
    cdef size_t link = <size_t>&(<Propagator>propagator).next_in_queue
    (<Propagator>propagator).queued = queued | wanted
    wanted &= ~queued
    tail[0] = propagator
    queue.tail[fifo] = <void**>(<size_t>tail ^ ((<size_t>tail ^ link) & -wanted))
    queue.occupied |= wanted << fifo


# The queue must not be empty.
cdef inline void* pop(RevisionQueue* queue) noexcept:
    cdef int fifo = lowest_bit(queue.occupied)
    cdef void* propagator = queue.first[fifo]
    queue.first[fifo] = (<Propagator>propagator).next_in_queue
    if queue.tail[fifo] == &(<Propagator>propagator).next_in_queue:
        clear_fifo(queue, fifo)
    (<Propagator>propagator).queued = False
    return propagator


# Moves all that is waiting to the end of the first FIFO.
cdef inline void level_priorities(RevisionQueue* queue) noexcept:
    cdef int fifo
    for fifo in range(1, FIFO_COUNT):
        if queue.occupied & (1u << fifo):
            queue.tail[0][0] = queue.first[fifo]
            queue.tail[0] = queue.tail[fifo]
            queue.occupied |= 1
            clear_fifo(queue, fifo)
