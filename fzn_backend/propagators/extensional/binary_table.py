"""Two terms take the values of some row. Domain consistent.

Lecoutre and Vion, "Enforcing Arc Consistency using Bitwise Operations": the supports of a value
are a bit set over the other column, and its residue is the word in which one was last found.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value, Word, bit, lowest_bit
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import Store
from cython.cimports.fzn_backend.engine.terms import Atom, Term, fails, variable_of
from cython.cimports.fzn_backend.propagators.extensional.relation import Relation
from cython.cimports.libcpp.vector import vector


def new_binary_table(relation: cython.pointer[Relation]) -> Propagator:
    table: BinaryTable = BinaryTable()
    table.terms = relation.terms
    for side in range(2):
        for value in range(relation.starts[side], relation.starts[side + 1]):
            table.absences[side].push_back(fails(relation.literals[value]))
        table.present[side].resize((table.absences[side].size() + 63) // 64)
        table.residues[side].resize(table.absences[side].size())
    for side in range(2):
        width = table.present[1 - side].size()
        table.supports[side].resize(table.absences[side].size() * width)
        for row in range(relation.cells.size() // 2):
            own = relation.cells[2 * row + side] - relation.starts[side]
            other = relation.cells[2 * row + 1 - side] - relation.starts[1 - side]
            table.present[side][own >> 6] |= bit(own)
            table.supports[side][own * width + (other >> 6)] |= bit(other)
    return table


@cython.final
@cython.cclass
class BinaryTable(Propagator):
    terms: vector[Term]
    # For each side:
    absences: vector[vector[Atom]]
    supports: vector[vector[Word]]
    present: vector[vector[Value]]  # trailed: a bit for each value
    residues: vector[vector[cython.int]]
    started: cython.bint

    def __init__(self) -> None:
        self.absences.resize(2)
        self.supports.resize(2)
        self.present.resize(2)
        self.residues.resize(2)

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        for side in range(2):
            self.watch_domain(store, self.terms[side], side)
        # One term may be a value literal of the other.
        first, second = variable_of(self.terms[0]), variable_of(self.terms[1])
        self.idempotent = store.subject(first) != store.subject(second)
        self.cost_varies = True

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return store.size(self.terms[0]) * store.size(self.terms[1]) // 3

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        stale: cython.int = 0 if self.started else 3
        self.started = True
        side: cython.int
        for side in self.changed:
            stale |= 1 << side
        for side in range(2):
            if stale >> side & 1 and self.refresh(store, side) and not self.revise(store, 1 - side):
                return False
        return True

    @cython.cfunc
    def refresh(self, store: Store, side: cython.int) -> cython.bint:
        """Bring `present` up to date. Returns whether the side has lost a value."""
        has_shrunk: cython.bint = False
        for word in range(self.present[side].size()):
            kept: Word = self.present[side][word]
            rest = kept
            while rest:
                if store.is_true(self.absences[side][64 * word + lowest_bit(rest)]):
                    kept ^= bit(lowest_bit(rest))
                rest &= rest - 1
            if cython.cast(Value, kept) != self.present[side][word]:
                store.save(cython.address(self.present[side][word]), kept)
                has_shrunk = True
        return has_shrunk

    @cython.cfunc
    def revise(self, store: Store, side: cython.int) -> cython.bint:
        for word in range(self.present[side].size()):
            kept: Word = self.present[side][word]
            rest = kept
            while rest:
                value: cython.int = 64 * word + lowest_bit(rest)
                rest &= rest - 1
                if not self.is_supported(side, value):
                    kept ^= bit(value)
                    if not store.enforce_lazily(self.absences[side][value], 2 * value + side):
                        return False
            if cython.cast(Value, kept) != self.present[side][word]:
                store.save(cython.address(self.present[side][word]), kept)
        return True

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def is_supported(self, side: cython.int, value: cython.int) -> cython.bint:
        width = self.present[1 - side].size()
        others = self.present[1 - side].data()
        supports = cython.address(self.supports[side][value * width])
        residue = self.residues[side][value]
        if supports[residue] & others[residue]:
            return True
        for word in range(width):
            if supports[word] & others[word]:
                self.residues[side][value] = word
                return True
        return False

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        side = token & 1
        width = self.present[1 - side].size()
        for word in range(width):
            rest: Word = self.supports[side][(token >> 1) * width + word]
            while rest:
                store.because(self.absences[1 - side][64 * word + lowest_bit(rest)])
                rest &= rest - 1
