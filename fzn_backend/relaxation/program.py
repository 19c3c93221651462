"""The columns and rows of a relaxation. Every row holds in every solution that is still wanted."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import make_atom
from cython.cimports.fzn_backend.relaxation.program import (
    FORGOTTEN,
    REAL,
    WAITING,
    WHOLE_LIMIT,
    Column,
    ColumnKind,
    Entry,
    Row,
    Standing,
)
from cython.cimports.libc.math import floor, isinf, sqrt
from cython.cimports.libcpp.vector import vector


class Program:
    columns: vector[Column]
    rows: vector[Row]
    entries: vector[vector[Entry]]  # for each row
    columns_of: vector[vector[cython.int]]  # for each of the engine's variables
    vacancies: vector[cython.int]  # the rows that have been forgotten

    def __init__(self, store: Store) -> None:
        self.store = store
        self.columns_of.resize(store.variables.size())
        self.size = 0  # the number of entries

    def add_column(self, variable: cython.int, kind: ColumnKind, threshold: Value) -> cython.int:
        if variable:
            self.columns_of[variable].push_back(self.columns.size())
        self.columns.push_back(Column(threshold, variable, kind, False, False))
        return self.columns.size() - 1

    def add_row(
        self,
        entries: cython.pointer[vector[Entry]],
        lower: cython.double,
        upper: cython.double,
        standing: Standing,
    ) -> cython.int:
        """Each column occurs once."""
        row = Row(lower, upper, 0, 0, 0, make_atom(0, 0), standing, NONE, 0, NONE, True, False)
        row.is_exact = (isinf(lower) or is_whole(lower)) and (isinf(upper) or is_whole(upper))
        for entry in entries[0]:
            row.largest = max(row.largest, abs(entry.coefficient))
            row.length += entry.coefficient * entry.coefficient
            row.is_exact &= is_whole(entry.coefficient) and self.columns[entry.column].kind != REAL
        row.length = sqrt(row.length)
        if self.vacancies.empty():
            self.vacancies.push_back(self.rows.size())
            self.rows.resize(self.rows.size() + 1)
            self.entries.resize(self.rows.size())
        index = self.vacancies.back()
        self.vacancies.pop_back()
        self.rows[index], self.entries[index] = row, entries[0]
        self.size += entries.size()
        return index

    def forget(self, row: cython.int) -> cython.int:
        self.size -= self.entries[row].size()
        self.entries[row] = vector[Entry]()
        self.rows[row].standing = FORGOTTEN
        self.vacancies.push_back(row)
        return 0

    def occurrences(self) -> vector[vector[cython.int]]:
        """The rows of each column."""
        found = vector[vector[cython.int]](self.columns.size())
        for row in range(self.rows.size()):
            for entry in self.entries[row]:
                found[entry.column].push_back(row)
        return found

    def row_as_objects(
        self, index: cython.int
    ) -> tuple[dict[int, float], float, float, float, bool]:
        """The coefficient of each column, the two sides, their doubt, and whether it is strict."""
        row = self.rows[index]
        coefficients = {entry.column: entry.coefficient for entry in self.entries[index]}
        return coefficients, row.lower, row.upper, row.doubt, row.is_strict

    def side_bounds(self, side: cython.int) -> tuple[float, float]:
        return (0.0, 0.0) if side == NONE else (self.lower(side), self.upper(side))

    def plain_share(self) -> float:
        """The share of the entries that are in plain sums, not in clauses or under conditions."""
        waiting: Value = 0
        for row in range(self.rows.size()):
            waiting += self.entries[row].size() * (self.rows[row].standing == WAITING)
        return 1 - waiting / (self.size + 1.0)

    def has_floats(self) -> bool:
        for column in self.columns:
            if column.kind == REAL:
                return True
        return False


@cython.cfunc
@cython.exceptval(check=False)
def is_whole(number: cython.double) -> cython.bint:
    return number == floor(number) and abs(number) < WHOLE_LIMIT
