"""Restates a binary network's tables, clauses and disequalities as a bit matrix for each pair."""

import cython
from cython.cimports.fzn_backend.engine.engine import Engine
from cython.cimports.fzn_backend.engine.numbers import INFINITE, Value, Word, bit, lowest_bit
from cython.cimports.fzn_backend.engine.store import NONE
from cython.cimports.fzn_backend.engine.terms import (
    Atom,
    Term,
    negated,
    offset_of,
    view_of,
)
from cython.cimports.fzn_backend.structure.posted import Reader, place_of
from cython.cimports.fzn_backend.structure.relations import Arc, Column
from cython.cimports.fzn_backend.structure.tables import WORD_BITS, Table, Tables
from cython.cimports.libcpp.algorithm import lower_bound
from cython.cimports.libcpp.unordered_map import unordered_map
from cython.cimports.libcpp.vector import vector


class Relations(Reader):
    """For variables that the network calls binary. Bit i stands for a variable's value number i."""

    values: vector[vector[Value]]
    domains: vector[Word]
    arcs: vector[vector[Arc]]
    rows: vector[Word]
    first_rows: unordered_map[Value, Value]  # by the two vertices of an arc

    def __init__(self, engine: Engine, variables: list[int], tables: Tables | None) -> None:
        Reader.__init__(self, engine, variables)
        if tables is not None:
            self.model = tables.model
        self.arcs.resize(self.variables.size())
        self.values.resize(self.variables.size())
        for vertex in range(self.variables.size()):
            term: Term = 2 * self.variables[vertex]
            value = self.store.lower(term)
            while value != INFINITE:
                self.values[vertex].push_back(value)
                value = self.store.next_value(term, value)
            self.domains.push_back((bit(self.values[vertex].size() - 1) << 1) - 1)
        self.read(tables)

    def on_clause(self, atoms: cython.pointer[vector[Atom]]) -> cython.int:
        first = self.vertex_of(atoms.front().view)
        if first == NONE:
            return 0
        second: cython.int = NONE
        firsts: Word = 0
        seconds: Word = 0
        for atom in atoms[0]:
            vertex = self.vertex_of(atom.view)
            if vertex == first:
                firsts |= self.satisfying(atom)
            elif vertex != NONE:
                second = vertex
                seconds |= self.satisfying(atom)
        return self.forbid(first, ~firsts, second, ~seconds)

    def on_disequality(self, first: Term, second: Term) -> cython.int:
        """The first term is a variable, and the two have a disequality the other way too."""
        vertex, other = self.vertex_of(first), self.vertex_of(second)
        if vertex != NONE and other > vertex:
            for index in range(self.values[vertex].size()):
                self.forbid(
                    vertex, bit(index), other, self.taking(second, self.values[vertex][index])
                )
        return 0

    def on_table(self, table: cython.pointer[Table]) -> cython.int:
        first, second = self.vertex_of(table.first), self.vertex_of(table.second)
        is_ground = self.store.is_fixed(table.first) and self.store.is_fixed(table.second)
        if first == NONE and second == NONE and not is_ground:
            return 0
        firsts = cython.declare(Column)
        seconds = cython.declare(Column)
        self.read_column(table.first, cython.address(firsts))
        self.read_column(table.second, cython.address(seconds))
        forward = vector[Word](WORD_BITS, 0)
        backward = vector[Word](WORD_BITS, 0)
        cells = self.model.items.data() + table.cells.value
        for row in range(table.cells.size // 2):
            one = cython.cast(Word, cells[2 * row].value) - firsts.lowest
            other = cython.cast(Word, cells[2 * row + 1].value) - seconds.lowest
            if one < firsts.count and other < seconds.count:
                if firsts.bits[one] and seconds.bits[other]:
                    forward[lowest_bit(firsts.bits[one])] |= seconds.bits[other]
                    backward[lowest_bit(seconds.bits[other])] |= firsts.bits[one]
        if is_ground:
            self.is_refuted |= not forward[0]
        elif first == NONE:
            self.domains[second] &= forward[0]
        elif second == NONE:
            self.domains[first] &= backward[0]
        else:
            rows = self.rows_of(first, second)
            for index in range(self.values[first].size()):
                rows[index] &= forward[index]
            rows = self.rows_of(second, first)
            for index in range(self.values[second].size()):
                rows[index] &= backward[index]
        return 0

    def on_conflicts(
        self, source: cython.int, other: cython.int, conflicts: cython.pointer[Word]
    ) -> cython.int:
        """The same relation is shown from the other side too."""
        store = self.store
        first, second = self.vertices[source], self.vertices[other]
        if first == NONE or second < first:
            return 0
        places = vector[cython.int]()
        for value in self.values[second]:
            places.push_back(place_of(store, other, value))
        for index in range(self.values[first].size()):
            row = conflicts[place_of(store, source, self.values[first][index])]
            excluded: Word = 0
            for column in range(places.size()):
                excluded |= (row >> places[column] & 1) << column
            self.forbid(first, bit(index), second, excluded)
        return self.engine.clock.tick(self.values[first].size() * places.size())

    def on_propagator(
        self, index: cython.int, variables: cython.pointer[vector[cython.int]]
    ) -> cython.int:
        """It belongs to another component."""
        return 0

    def rows_of(self, vertex: cython.int, neighbour: cython.int) -> cython.pointer[Word]:
        key = (cython.cast(Value, vertex) << 32) + neighbour
        if not self.first_rows.count(key):
            self.first_rows[key] = self.rows.size()
            self.arcs[vertex].push_back(Arc(self.rows.size(), neighbour))
            self.rows.resize(self.rows.size() + self.values[vertex].size(), ~cython.cast(Word, 0))
        return self.rows.data() + self.first_rows[key]

    def forbid(
        self, first: cython.int, firsts: Word, second: cython.int, seconds: Word
    ) -> cython.int:
        """Rule out all pairs of these values, or without a second vertex the first values."""
        if second == NONE:
            self.domains[first] &= ~firsts
            return 0
        for _ in range(2):
            rows = self.rows_of(first, second)
            rest = firsts & self.domains[first]
            while rest:
                rows[lowest_bit(rest)] &= ~seconds
                rest &= rest - 1
            first, firsts, second, seconds = second, seconds, first, firsts
        return 0

    def bits_from(self, vertex: cython.int, value: Value) -> Word:
        """The vertex's values that are at least this, and the bits beyond them."""
        values = cython.address(self.values[vertex])
        found = lower_bound(values.begin(), values.end(), value)
        index: cython.int = found - values.begin()
        return 0 if index == WORD_BITS else ~(bit(index) - 1)

    def bit_of(self, vertex: cython.int, value: Value) -> Word:
        return self.bits_from(vertex, value) & ~self.bits_from(vertex, value + 1)

    def satisfying(self, atom: Atom) -> Word:
        store = self.store
        vertex = self.vertex_of(atom.view)
        rising = negated(atom) if atom.view & 1 else atom
        owner = store.variables[atom.view >> 1].owner
        if owner == NONE:
            bits = self.bits_from(vertex, rising.bound)
        else:
            block = cython.address(store.blocks[store.variables[owner].block])
            bits = self.bit_of(vertex, store.value_at(block, (atom.view >> 1) - block.first))
        return ~bits if atom.view & 1 else bits

    def taking(self, term: Term, value: Value) -> Word:
        """The bit for `term = value`, or none. A fixed term has bit 0."""
        if not self.store.contains(term, value):
            return 0
        if self.store.is_fixed(term):
            return 1
        own = value - offset_of(term)
        return self.bit_of(self.vertex_of(term), -own if view_of(term) & 1 else own)

    def read_column(self, term: Term, column: cython.pointer[Column]) -> None:
        column.lowest = self.store.lower(term)
        column.count = self.store.upper(term) - column.lowest + 1
        for index in range(column.count):
            column.bits[index] = self.taking(term, column.lowest + index)
