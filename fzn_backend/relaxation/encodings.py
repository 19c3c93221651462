"""Ties a variable to the columns that stand for its values and its bounds.

The thresholds cut the domain into stretches. The share of a stretch that no value column takes is
its *rest*, and lies between the least and the greatest of the values that are left there. These
rows are the convex hull of all that the columns can be together.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import Term, make_atom
from cython.cimports.fzn_backend.model.floats import number_of
from cython.cimports.fzn_backend.relaxation.program import NEEDED, THRESHOLD, WAITING
from cython.cimports.fzn_backend.relaxation.rows import Rows
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector

Stretch = cython.struct(
    start=Value,
    end=Value,  # the first value after it
    least_rest=Value,
    greatest_rest=Value,  # below the least if there is no rest
)
# Beyond this, a value as a coefficient would swamp the variable's own.
LARGEST_VALUE = cython.declare(cython.double, 1e9)


def link_encodings(rows: Rows) -> None:
    """Once all other rows are stated."""
    store, program = rows.store, rows.program
    is_encoded = vector[cython.char](store.variables.size(), 0)
    for column in program.columns:
        if column.kind == THRESHOLD or store.variables[column.variable].owner != NONE:
            is_encoded[store.subject(column.variable)] = True
    for variable in range(is_encoded.size()):
        if is_encoded[variable]:
            rows.reads_floats = rows.is_float[variable]
            Encoding(rows, variable).link()


@cython.final
@cython.cclass
class Encoding:
    rows: Rows
    store: Store
    term: Term
    stretches: vector[Stretch]
    values: vector[vector[Value]]  # for each stretch, those that have a column

    def __init__(self, rows: Rows, variable: cython.int) -> None:
        self.rows, self.store, self.term = rows, rows.store, 2 * variable
        starts = vector[Value](1, self.store.lower(self.term))
        for column in rows.program.columns_of[variable]:
            if rows.program.columns[column].kind == THRESHOLD:
                starts.push_back(rows.program.columns[column].threshold)
        sort(starts.begin(), starts.end())
        starts.push_back(self.store.upper(self.term) + 1)
        for index in range(1, starts.size()):
            self.add_stretch(starts[index - 1], starts[index])

    @cython.cfunc
    def add_stretch(self, start: Value, end: Value) -> cython.int:
        store = self.store
        stretch = Stretch(start, end, start, end - 1)
        self.values.resize(self.values.size() + 1)
        if store.has_values(self.term):
            stretch.least_rest, stretch.greatest_rest = end, start - 1
            value = store.next_value(self.term, start - 1)
            while value < end:
                if self.rows.own_column[store.equals(self.term, value).view >> 1] != NONE:
                    self.values.back().push_back(value)
                else:
                    stretch.least_rest = min(stretch.least_rest, value)
                    stretch.greatest_rest = value
                value = store.next_value(self.term, value)
        self.stretches.push_back(stretch)
        return 0

    def link(self) -> None:
        rows = self.rows
        always = make_atom(0, 0)
        is_exact: cython.bint = True
        for index in range(self.stretches.size()):
            stretch = self.stretches[index]
            is_exact &= stretch.least_rest >= stretch.greatest_rest
            self.add_rest(index, -1)
            if stretch.least_rest > stretch.greatest_rest:
                rows.state_equal(always, NEEDED)
            else:
                rows.state_at_most(always, WAITING, False)
            rows.clear()
        variable = self.term >> 1
        if rows.own_column[variable] == NONE and not rows.integer_twins.count(variable):
            return
        for side in range(1 if is_exact else 2):
            if self.add_value(side):
                if is_exact:
                    row = rows.state_equal(always, NEEDED)
                    if row != NONE:
                        rows.program.rows[row].defines = rows.own_column[variable]
                        rows.program.columns[rows.own_column[variable]].is_encoded = True
                else:
                    rows.state_at_most(always, WAITING, False)
            rows.clear()

    @cython.cfunc
    def add_rest(self, index: cython.int, coefficient: cython.double) -> cython.int:
        stretch = self.stretches[index]
        self.rows.add_atom(coefficient, make_atom(self.term, stretch.start))
        self.rows.add_atom(-coefficient, make_atom(self.term, stretch.end))
        for value in self.values[index]:
            self.rows.add_atom(-coefficient, self.store.equals(self.term, value))
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def add_value(self, side: cython.int) -> cython.bint:
        """Add what the columns make the variable at least, less the variable; on side 1, the
        variable less what they make it at most. False if the numbers are too large."""
        rows = self.rows
        sign = -1.0 if side else 1.0
        rows.add_term(-sign, self.term, rows.reads_floats)
        for index in range(self.stretches.size()):
            stretch = self.stretches[index]
            for value in self.values[index]:
                if abs(value) > LARGEST_VALUE:
                    return False
                rows.add_atom(sign * value, self.store.equals(self.term, value))
            if stretch.least_rest <= stretch.greatest_rest:
                rest = stretch.greatest_rest if side else stretch.least_rest
                # A float below a key may be any real number up to the key's own.
                number = number_of(rest + side) if rows.reads_floats else rest
                if abs(number) > LARGEST_VALUE:
                    return False
                self.add_rest(index, sign * number)
        return True
