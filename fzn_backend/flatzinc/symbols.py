"""A hash table from names, which stay in the source text, to items."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Word
from cython.cimports.fzn_backend.engine.randomness import scrambled
from cython.cimports.fzn_backend.flatzinc.symbols import Slot, Symbol
from cython.cimports.fzn_backend.model.model import Item
from cython.cimports.libc.string import memcmp
from cython.cimports.libcpp.vector import vector


class Symbols:
    symbols: vector[Symbol]
    slots: vector[Slot]  # open addressing, at most half full

    def __init__(self) -> None:
        self.slots.resize(64, Slot(0, -1))

    def find(
        self, name: cython.p_const_char, length: cython.int, digest: Word
    ) -> cython.pointer[Item]:
        short_hash = cython.cast(cython.uint, scrambled(digest))
        mask = self.slots.size() - 1
        index = short_hash & mask
        while self.slots[index].symbol >= 0:
            if self.slots[index].hash == short_hash:
                symbol = cython.address(self.symbols[self.slots[index].symbol])
                if symbol.length == length and memcmp(symbol.name, name, length) == 0:
                    return cython.address(symbol.item)
            index = (index + 1) & mask
        return cython.NULL

    def add(
        self, name: cython.p_const_char, length: cython.int, digest: Word, item: Item
    ) -> cython.int:
        if 2 * self.symbols.size() >= self.slots.size():
            old_slots: vector[Slot] = self.slots
            self.slots.assign(4 * old_slots.size(), Slot(0, -1))
            for slot in old_slots:
                if slot.symbol >= 0:
                    self.place(slot)
        self.place(Slot(cython.cast(cython.uint, scrambled(digest)), self.symbols.size()))
        self.symbols.push_back(Symbol(name, length, item))
        return 0

    def place(self, slot: Slot) -> None:
        mask = self.slots.size() - 1
        index = slot.hash & mask
        while self.slots[index].symbol >= 0:
            index = (index + 1) & mask
        self.slots[index] = slot
