"""The binary relations of one variable, in one direction: its neighbours lose unsupported values.

Every domain is one word, as in Lecoutre and Vion, "Enforcing Arc Consistency using Bitwise
Operations". One wake-up serves all the relations of the source, and each takes an `and` for each
value that the source has left. With the neighbours' own propagators, it is domain consistent.
"""

from __future__ import annotations

import cython
from cython.cimports.fzn_backend.engine.numbers import Value, Word, bit, count_bits, lowest_bit
from cython.cimports.fzn_backend.engine.propagator import ON_HOLE, Propagator
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import Atom, at_most, make_atom
from cython.cimports.fzn_backend.propagators.extensional.neighbours import Arc
from cython.cimports.libcpp.vector import vector


class Neighbours(Propagator):
    """All the variables have at most 64 value literals. A token is 64 times an arc plus a value."""

    present: Value  # trailed: a bit for each value of the source, and perhaps for some lost ones
    arcs: vector[Arc]
    conflicts: vector[Word]  # for each arc and value of the source, the neighbour's values

    def __init__(self, source: cython.int) -> None:
        self.source = source

    def add_arc(
        self,
        other: Neighbours,
        conflicts: cython.pointer[Word],
        tolerance: cython.int,
        constraint: cython.int,
    ) -> cython.int:
        """Only at the root, where the caller removes the values that have no support."""
        self.arcs.push_back(Arc(cython.address(other.present), other.source, tolerance, constraint))
        self.conflicts.insert(self.conflicts.end(), conflicts, conflicts + self.count)
        return 0

    def subscribe(self, store: Store) -> None:
        self.count = store.blocks[store.variables[self.source].block].count
        self.present = values_of(store, self.source)
        self.cost_varies = True
        self.watch_domain(store, 2 * self.source)

    def evaluate(self, store: Store) -> Value:
        """The square sends small domains to an earlier FIFO, since they prune the most."""
        return count_bits(self.present) * count_bits(self.present)

    def propagate(self, store: Store) -> cython.bint:
        rest = values_of(store, self.source)
        if rest != cython.cast(Word, self.present):
            store.save(cython.address(self.present), rest)
        values = cython.declare(cython.int[64])
        size: cython.int = 0
        while rest:
            values[size] = lowest_bit(rest)
            size += 1
            rest &= rest - 1
        arcs = self.arcs.data()
        conflicts = self.conflicts.data()
        for index in range(cython.cast(cython.int, self.arcs.size())):
            if size <= arcs[index].tolerance:
                lost: Word = arcs[index].present[0]
                for place in range(size):
                    lost &= conflicts[values[place]]
                if lost and not self.remove(store, index, lost):
                    return False
            conflicts += self.count
        return True

    def remove(self, store: Store, index: cython.int, lost: Word) -> cython.bint:
        arc = cython.address(self.arcs[index])
        present: Word = arc.present[0] & values_of(store, arc.variable)
        lost &= present
        block = cython.address(store.blocks[store.variables[arc.variable].block])
        if lost == present:
            self.constraint = arc.constraint
            if store.explaining:
                self.cite_supports(store, index, lost, store.trail.size())
                for value in range(block.count):
                    if not lost & bit(value):
                        store.because(absence(block.first + value))
            return store.enforce(at_most(2 * arc.variable, store.lower(2 * arc.variable) - 1))
        store.save(arc.present, present ^ lost)
        while lost:
            value = lowest_bit(lost)
            lost &= lost - 1
            if not store.enforce_lazily(absence(block.first + value), 64 * index + value):
                return False
        return True

    def explain(self, store: Store, token: cython.int, atom: Atom, position: cython.int) -> None:
        self.cite_supports(store, token >> 6, bit(token), position)

    def cite_supports(
        self, store: Store, index: cython.int, values: Word, position: cython.int
    ) -> cython.int:
        """Cite that the source had lost all that goes with these values of a neighbour."""
        source = 2 * self.source
        if store.is_fixed(source):
            # One literal for many makes shorter nogoods, which repays their loss of generality.
            taken = store.equals(source, store.lower(source))
            if store.is_true(taken) and store.position_of(taken) < position:
                return store.because(taken)
        block = cython.address(store.blocks[store.variables[self.source].block])
        conflicts = self.conflicts.data() + index * self.count
        lower, upper = store.lower_at(source, position), store.upper_at(source, position)
        floor = store.root_lower(source)
        for place in range(self.count):
            if values & ~conflicts[place]:
                value = store.value_at(block, place)
                if value > upper:
                    store.because(at_most(source, value - 1))
                    break
                if value < lower:
                    floor = value + 1
                else:
                    store.because(absence(block.first + place))
        return store.because(make_atom(source, floor))


def neighbours_of(store: Store, variable: cython.int) -> Neighbours | None:
    """The variable's propagator, or None if it has none yet."""
    lists = store.variables[variable].subscribers
    if lists != NONE:
        for subscription in store.subscribers[lists + ON_HOLE]:
            if isinstance(cython.cast(Propagator, subscription.propagator), Neighbours):
                return cython.cast(Neighbours, subscription.propagator)
    return None


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def absence(literal_variable: cython.int) -> Atom:
    return make_atom(2 * literal_variable + 1, 0)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def values_of(store: Store, variable: cython.int) -> Word:
    """Not counting the holes that the channel has yet to see."""
    block = cython.address(store.blocks[store.variables[variable].block])
    first = store.index_from(block, store.bounds[2 * variable])
    last = store.index_from(block, 1 - store.bounds[2 * variable + 1]) - 1
    return store.block_words[block.words] & ~(bit(first) - 1) & ((bit(last) << 1) - 1)
