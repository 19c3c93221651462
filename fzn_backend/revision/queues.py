"""Priority queues of small integers whose keys can change, and the two that need no heap."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value, Word, bit, lowest_bit
from cython.cimports.fzn_backend.engine.queue import FIFO_COUNT, priority_of
from cython.cimports.fzn_backend.engine.store import NONE
from cython.cimports.fzn_backend.revision.queues import (
    Entry,
    Neighbours,
    is_waiting,
    link_before,
    precedes,
    unlink,
)
from cython.cimports.libcpp.vector import vector


class Queue:
    """The least key goes first. A subclass supplies the structure, in the last five methods."""

    entries: vector[Entry]
    arrivals: Value
    count: cython.int

    def resize(self, capacity: cython.int) -> cython.int:
        """Accept the items below the capacity. Only while the queue is empty."""
        self.entries.resize(capacity)
        return self.make_room(capacity)

    def put(self, item: cython.int, key: cython.double) -> cython.int:
        """Add the item, or change its key if it is waiting."""
        if not is_waiting(self, item):
            self.arrivals += 1
            self.count += 1
            self.entries[item].key = key
            self.entries[item].arrival = self.arrivals
            self.insert(item)
        elif key != self.entries[item].key:
            self.update(item, key)
        return 0

    def take(self) -> cython.int:
        """Remove the first item and return it, or NONE."""
        if self.count == 0:
            return NONE
        item = self.least()
        self.discard(item)
        return item

    def discard(self, item: cython.int) -> cython.int:
        """The item must be waiting."""
        self.remove(item)
        self.entries[item].arrival = 0
        self.count -= 1
        return 0

    def make_room(self, capacity: cython.int) -> cython.int:
        raise NotImplementedError

    def insert(self, item: cython.int) -> None:
        raise NotImplementedError

    def update(self, item: cython.int, key: cython.double) -> None:
        raise NotImplementedError

    def remove(self, item: cython.int) -> None:
        raise NotImplementedError

    def least(self) -> cython.int:
        raise NotImplementedError


class Fifos(Queue):
    """Eight FIFOs, chosen by the key's base-16 logarithm. Every operation takes constant time."""

    rings: vector[Neighbours]  # a head for each FIFO, and then the items
    occupied: cython.uint

    def make_room(self, capacity: cython.int) -> cython.int:
        self.rings.resize(FIFO_COUNT + capacity)
        for fifo in range(FIFO_COUNT):
            self.rings[fifo] = Neighbours(fifo, fifo)
        return 0

    def insert(self, item: cython.int) -> None:
        fifo = fifo_of(self.entries[item].key)
        link_before(self.rings.data(), FIFO_COUNT + item, fifo)
        self.occupied |= 1 << fifo

    def update(self, item: cython.int, key: cython.double) -> None:
        if fifo_of(key) != fifo_of(self.entries[item].key):
            self.remove(item)
            self.entries[item].key = key
            self.insert(item)

    def remove(self, item: cython.int) -> None:
        ring = self.rings[FIFO_COUNT + item]
        unlink(self.rings.data(), FIFO_COUNT + item)
        if ring.before == ring.after:
            self.occupied &= ~(1 << ring.before)

    def least(self) -> cython.int:
        return self.rings[lowest_bit(self.occupied)].after - FIFO_COUNT


class BitVector(Queue):
    """A bit for each item. Adding takes constant time, and finding the least a pass over all."""

    words: vector[Word]

    def make_room(self, capacity: cython.int) -> cython.int:
        self.words.resize((capacity + 63) >> 6)
        return 0

    def insert(self, item: cython.int) -> None:
        self.words[item >> 6] |= bit(item)

    def update(self, item: cython.int, key: cython.double) -> None:
        self.entries[item].key = key

    def remove(self, item: cython.int) -> None:
        self.words[item >> 6] &= ~bit(item)

    def least(self) -> cython.int:
        best: cython.int = NONE
        for index in range(self.words.size()):
            word = self.words[index]
            while word:
                item: cython.int = 64 * index + lowest_bit(word)
                word &= word - 1
                if best == NONE or precedes(self, item, best):
                    best = item
        return best


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def fifo_of(key: cython.double) -> cython.int:
    return priority_of(cython.cast(Value, min(key, 1e18)))
