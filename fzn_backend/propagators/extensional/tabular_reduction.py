"""The terms take the values of some row. Domain consistent.

STR2 (Lecoutre, "STR2: Optimized Simple Tabular Reduction for Table Constraints"): one pass drops
the rows that have lost a value and collects the values of the rest. It tests only the columns that
have changed, and collects only in those that still have a value without a row.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.propagators.extensional.relation import Relation
from cython.cimports.fzn_backend.propagators.extensional.supports import Supports
from cython.cimports.libcpp.vector import vector


def new_tabular_reduction(relation: cython.pointer[Relation]) -> Supports:
    table: TabularReduction = TabularReduction()
    table.adopt(relation)
    table.live_count = relation.cells.size() // table.arity
    table.rows_with.resize(relation.literals.size())
    for index in range(table.live_count):
        row: cython.int = index * table.arity
        table.rows.push_back(row)
        for column in range(table.arity):
            table.rows_with[relation.cells[row + column]].push_back(row)
    table.last_seen.resize(relation.literals.size())
    table.missing.resize(table.arity)
    return table


@cython.final
@cython.cclass
class TabularReduction(Supports):
    """A row is known by the place of its first cell."""

    rows_with: vector[vector[cython.int]]  # for each value; only reasons need them
    rows: vector[cython.int]
    live_count: Value  # trailed: so many of `rows` have all their values
    # Scratch
    passes: Value
    last_seen: vector[Value]  # for each value, the last pass that found it in a live row
    missing: vector[Value]  # for each column, how many values this pass has yet to find
    to_test: vector[cython.int]
    to_collect: vector[cython.int]

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return self.live_count * self.arity

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def follow(self, store: Store, column: cython.int) -> cython.bint:
        if not Supports.follow(self, store, column):
            return False
        self.to_test.push_back(column)
        return True

    @cython.cfunc
    @cython.exceptval(-2, check=False)
    def update(self, store: Store) -> cython.int:
        self.to_test.clear()
        shrunk = Supports.update(self, store)
        if shrunk == NONE:
            return NONE
        self.passes += 1
        self.to_collect.clear()
        for column in range(self.arity):
            self.missing[column] = self.sizes[column]
            if column != shrunk and self.sizes[column] > 1:
                self.to_collect.push_back(column)
        rows = self.rows.data()
        count: cython.int = self.live_count
        for place in range(count - 1, -1, -1):
            cells = self.relation.cells.data() + rows[place]
            for column in self.to_test:
                if self.is_lost(store, cells[column]):
                    count -= 1
                    rows[place], rows[count] = rows[count], rows[place]
                    break
            else:
                self.collect(cells)
        if count != self.live_count:
            store.save(cython.address(self.live_count), count)
        return shrunk

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def collect(self, cells: cython.p_int) -> cython.void:
        for place in range(cython.cast(cython.int, self.to_collect.size()) - 1, -1, -1):
            column = self.to_collect[place]
            if self.last_seen[cells[column]] != self.passes:
                self.last_seen[cells[column]] = self.passes
                self.missing[column] -= 1
                if not self.missing[column]:
                    self.to_collect[place] = self.to_collect.back()
                    self.to_collect.pop_back()

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def is_possible(self, store: Store) -> cython.bint:
        return self.live_count > 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def drop_values(self, store: Store, column: cython.int) -> cython.bint:
        return not self.missing[column] or Supports.drop_values(self, store, column)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def is_supported(self, store: Store, column: cython.int, value: cython.int) -> cython.bint:
        return self.last_seen[value] == self.passes

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def cite_unsupported(self, store: Store, value: cython.int, position: cython.int) -> cython.int:
        for row in self.rows_with[value]:
            self.cite_row(store, self.relation.cells.data() + row, position)
        return 0
