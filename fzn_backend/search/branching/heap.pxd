# A binary max-heap of items numbered from 0, whose keys can rise.
from libcpp.vector cimport vector

cdef struct Ranked:
    double key
    int item

cdef enum:
    ABSENT = -1


# `places` gives each item's index in the heap, or ABSENT.
cdef inline void sift_up(Ranked* heap, int* places, int place) noexcept:
    cdef Ranked rising = heap[place]
    while place and heap[(place - 1) >> 1].key < rising.key:
        heap[place] = heap[(place - 1) >> 1]
        places[heap[place].item] = place
        place = (place - 1) >> 1
    heap[place] = rising
    places[rising.item] = place


cdef inline void remove_top(vector[Ranked]* entries, int* places) noexcept:
    cdef Ranked* heap = entries.data()
    cdef Ranked sinking = entries.back()
    cdef int count = entries.size() - 1
    cdef int place = 0
    cdef int child = 1
    places[heap[0].item] = ABSENT
    entries.pop_back()
    if count == 0:
        return
    while child < count:
        child += child + 1 < count and heap[child + 1].key > heap[child].key
        if heap[child].key <= sinking.key:
            break
        heap[place] = heap[child]
        places[heap[place].item] = place
        place = child
        child = 2 * place + 1
    heap[place] = sinking
    places[sinking.item] = place
