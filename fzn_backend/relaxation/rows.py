"""How a constraint states its rows: as sums of the engine's terms and literals, at the root."""

from __future__ import annotations

import cython
from cython.cimports.fzn_backend.engine.numbers import Value, common_divisor
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import (
    Atom,
    Literal,
    Term,
    holds,
    make_term,
    negated,
    negative,
    offset_of,
    truth,
    variable_of,
    view_of,
)
from cython.cimports.fzn_backend.model.floats import number_of
from cython.cimports.fzn_backend.relaxation.program import (
    HIDDEN,
    NEEDED,
    REAL,
    REAL_LIMIT,
    THRESHOLD,
    WAITING,
    WHOLE,
    WHOLE_LIMIT,
    Entry,
    Program,
    Standing,
    make_entry,
    rising_side,
)
from cython.cimports.fzn_backend.relaxation.rounding import (
    Estimate,
    add_product,
    at_the_most,
    exactly,
    uncertainty_of,
)
from cython.cimports.libc.math import INFINITY, ceil, floor, isinf, sqrt
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.map import map as ordered_map
from cython.cimports.libcpp.unordered_map import unordered_map
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

TRUE = truth(True)
# A condition weighs at most this many times the largest coefficient, or the simplex loses its way.
LARGEST_BIG_M = cython.declare(cython.double, 1e6)
# The multiples of this key are the floats of 18 significant bits.
COARSE_KEY = cython.declare(Value, 1 << 35)
# The literals of hidden columns have the views from here on.
HIDDEN_VIEWS = cython.declare(cython.int, 1 << 30)
HIDDEN_LIMIT = 20_000


class Rows:
    """`terms` and `literals` add to a sum, which `at_most` or `equal` then makes into a row.

    A row whose numbers are too large for doubles is left out, which only weakens the relaxation.
    """

    is_float: vector[cython.char]  # for each of the engine's variables
    integer_twins: unordered_map[cython.int, Term]  # of the floats that equal an integer
    indicated: unordered_map[cython.int, Atom]  # of the Booleans that stand for a bound
    own_column: vector[cython.int]
    thresholds: ordered_map[pair[cython.int, Value], cython.int]
    entries: vector[Entry]
    constant: Estimate

    def __init__(self, store: Store) -> None:
        self.store = store
        self.program = Program(store)
        # What finds the rows that are too many to list.
        self.separators: list[Any] = []
        # Rows that depend on which literals other constraints use are stated last.
        self.postponed: list[Any] = []
        self.hidden_count = 0
        self.reads_floats = False  # whether the terms at hand are floats
        self.is_float.resize(store.variables.size())
        self.own_column.resize(store.variables.size(), NONE)
        self.clear()

    def terms(self, coefficients: vector[cython.double], terms: vector[Term]) -> Rows:
        for index in range(terms.size()):
            self.add_term(coefficients[index], terms[index], self.reads_floats)
        return self

    def literals(self, coefficients: vector[cython.double], literals: vector[Literal]) -> Rows:
        """Each counts as 1 if it is true, and as 0 if not."""
        for index in range(literals.size()):
            self.add_atom(coefficients[index], holds(literals[index]))
        return self

    def count(self, literals: vector[Literal], coefficient: cython.double = 1) -> Rows:
        for literal in literals:
            self.add_atom(coefficient, holds(literal))
        return self

    def at_most(
        self,
        limit: cython.double,
        condition: Literal = TRUE,
        *,
        waits: bool = False,
        is_strict: bool = False,
    ) -> None:
        """A row that waits is given to the simplex only once it is violated."""
        self.add_term(-limit, truth(True), False)
        self.state_at_most(holds(condition), WAITING if waits else NEEDED, is_strict)
        self.clear()

    def equal(self, total: cython.double, condition: Literal = TRUE) -> None:
        self.add_term(-total, truth(True), False)
        self.state_equal(holds(condition), NEEDED)
        self.clear()

    def define(self, result: Term) -> None:
        """The sum equals the result, and the other rows keep it within the result's bounds."""
        self.add_term(-1, result, self.reads_floats)
        row = self.state_equal(holds(TRUE), NEEDED)
        if row != NONE:
            self.program.rows[row].defines = self.own_column[variable_of(result)]
        self.clear()

    def take_sum(self) -> tuple[dict[int, float], float]:
        """For a separator: the sum at hand as a coefficient for each column, and a constant."""
        self.merge_entries()
        found = {entry.column: entry.coefficient for entry in self.entries}, self.constant.value
        self.clear()
        return found

    def bounds(self, term: Term) -> tuple[float, float]:
        """As numbers whose products are exact, for floats. One that is too large is infinite."""
        lower: cython.double = self.store.lower(term)
        upper: cython.double = self.store.upper(term)
        if self.reads_floats:
            lower = number_of(self.store.lower(term) & -COARSE_KEY)
            upper = -number_of(-self.store.upper(term) & -COARSE_KEY)
        return (
            lower if abs(lower) < WHOLE_LIMIT else -INFINITY,
            upper if abs(upper) < WHOLE_LIMIT else INFINITY,
        )

    def cases(self, term: Term) -> dict[int, int]:
        """The literal for each value of an integer, or nothing if the engine has none."""
        store = self.store
        found: dict[int, int] = {}
        if store.has_values(term) or (store.size(term) <= 2 and abs(store.lower(term)) < 1 << 28):
            value = store.next_value(term, store.lower(term) - 1)
            while value <= store.upper(term):
                atom = store.equals(term, value)
                if store.is_fixed(term):
                    found[value] = TRUE
                elif abs(atom.bound) < 1 << 29:
                    found[value] = make_term(atom.view, 1 - atom.bound)
                else:
                    return {}
                value = store.next_value(term, value)
        return found

    def hidden_literals(self, count: int) -> list[int]:
        """Literals that the engine lacks, for `literals` and `count` alone. None may be left."""
        if self.hidden_count + count > HIDDEN_LIMIT:
            return []
        self.hidden_count += count
        return [HIDDEN_VIEWS + 2 * self.program.add_column(0, HIDDEN, 0) for _ in range(count)]

    def uses_values_of(self, term: Term) -> bool:
        """Whether a row so far has one of the term's value literals."""
        if not self.store.has_values(term):
            return False
        block = self.store.blocks[self.store.variables[variable_of(term)].block]
        for variable in range(block.first, block.first + block.count):
            if self.own_column[variable] != NONE:
                return True
        return False

    def identify(self, integer: Term, real: Term) -> None:
        """Before any row has it: the float equals the integer, and so needs no column."""
        if not self.store.is_fixed(real):
            twin = negative(integer) if view_of(real) & 1 else integer
            self.integer_twins[variable_of(real)] = twin

    def add_term(self, coefficient: cython.double, term: Term, is_key: cython.bint) -> cython.int:
        store = self.store
        variable = variable_of(term)
        self.is_faithful &= abs(coefficient) < WHOLE_LIMIT
        if store.is_fixed(term):
            value = number_of(store.lower(term)) if is_key else store.lower(term)
            self.is_faithful &= abs(value) < (REAL_LIMIT if is_key else WHOLE_LIMIT)
            add_product(cython.address(self.constant), coefficient, value)
            if self.reads_floats:
                self.constant.error += uncertainty_of(coefficient) * abs(value)
                self.constant.error += uncertainty_of(value) * abs(coefficient)
            return 0
        self.is_faithful &= is_key == self.is_float[variable]
        signed = -coefficient if view_of(term) & 1 else coefficient
        if self.integer_twins.count(variable):
            return self.add_term(signed, self.integer_twins[variable], False)
        if offset_of(term):
            self.add_term(coefficient, make_term(0, offset_of(term)), False)
        if self.indicated.count(variable):
            return self.add_atom(signed, self.indicated[variable])
        self.entries.push_back(make_entry(self.column_of(variable), signed))
        return 0

    def add_atom(self, coefficient: cython.double, atom: Atom) -> cython.int:
        store = self.store
        if atom.view >= HIDDEN_VIEWS:
            self.entries.push_back(make_entry((atom.view - HIDDEN_VIEWS) >> 1, coefficient))
            return 0
        if store.is_false(atom):
            return 0
        if store.is_true(atom) or atom.view & 1:
            self.add_term(coefficient, truth(True), False)
            return self.add_atom(-coefficient, negated(atom))
        variable = atom.view >> 1
        if store.size(atom.view) == 2 and store.lower(atom.view) == 0 and atom.bound == 1:
            if store.upper(atom.view) == 1 and not self.is_float[variable]:
                return self.add_term(coefficient, atom.view, False)
        self.is_faithful &= abs(coefficient) < WHOLE_LIMIT
        key = pair[cython.int, Value](variable, atom.bound)
        if not self.thresholds.count(key):
            column = self.program.add_column(variable, THRESHOLD, atom.bound)
            self.thresholds[key] = column
        self.entries.push_back(make_entry(self.thresholds[key], coefficient))
        return 0

    def column_of(self, variable: cython.int) -> cython.int:
        if self.own_column[variable] == NONE:
            kind = REAL if self.is_float[variable] else WHOLE
            self.own_column[variable] = self.program.add_column(variable, kind, 0)
        return self.own_column[variable]

    def merge_entries(self) -> None:
        entries = cython.address(self.entries)
        sort(entries.begin(), entries.end(), has_earlier_column)
        kept: cython.size_t = 0
        index: cython.size_t = 0
        while index < entries.size():
            first = entries[0][index]
            total = exactly(first.coefficient)
            index += 1
            while index < entries.size() and entries[0][index].column == first.column:
                other = entries[0][index].coefficient
                if self.reads_floats:
                    total.error += uncertainty_of(total.value) + uncertainty_of(other)
                add_product(cython.address(total), other, 1)
                index += 1
            if total.error:
                side = 2 * first.column
                extent = max(-self.program.root_lower(side), self.program.root_upper(side))
                self.constant.error += 2 * total.error * extent
            if total.value:
                entries[0][kept] = make_entry(first.column, total.value)
                kept += 1
        entries.erase(entries.begin() + kept, entries.end())
        self.is_faithful &= abs(self.constant.value) + self.constant.error < REAL_LIMIT

    def greatest_sum(self) -> cython.double:
        total = self.constant
        for entry in self.entries:
            upper = self.program.root_upper(rising_side(entry))
            if isinf(upper):
                return INFINITY
            add_product(cython.address(total), abs(entry.coefficient), upper)
            if self.reads_floats:
                total.error += uncertainty_of(entry.coefficient) * abs(upper)
        return at_the_most(total)

    def negate(self) -> None:
        self.constant.value = -self.constant.value
        for index in range(self.entries.size()):
            self.entries[index].coefficient = -self.entries[index].coefficient

    def clear(self) -> None:
        self.entries.clear()
        self.constant = exactly(0)
        self.is_faithful = True

    def state_at_most(
        self, condition: Atom, standing: Standing, is_strict: cython.bint
    ) -> cython.int:
        """`condition -> sum <= 0`. The sum stays at hand."""
        self.merge_entries()
        excess = self.greatest_sum()
        if self.store.is_false(condition) or excess < 0 or (excess == 0 and not is_strict):
            return 0
        is_certain = self.store.is_true(condition)
        largest: cython.double = 0.0
        for entry in self.entries:
            largest = max(largest, abs(entry.coefficient))
        is_modest: cython.bint = excess <= LARGEST_BIG_M * largest
        if is_certain or is_strict or not is_modest:
            row = self.commit(False, standing if is_certain else WAITING)
            if row != NONE:
                self.program.rows[row].is_strict = is_strict
                if not is_certain:
                    self.program.rows[row].premise = condition
        if is_modest and not is_certain:
            entries, constant = self.entries, self.constant
            self.add_atom(-ceil(excess) if excess > 1 else -excess, negated(condition))
            self.merge_entries()
            self.commit(False, WAITING)
            self.entries, self.constant = entries, constant
        return 0

    def state_equal(self, condition: Atom, standing: Standing) -> cython.int:
        """`condition -> sum = 0`. Returns the row, if there is just one."""
        if self.store.is_true(condition):
            self.merge_entries()
            return self.commit(True, standing)
        for _ in range(2):
            self.state_at_most(condition, standing, False)
            self.negate()
        return NONE

    def drop_specks(self) -> None:
        """A threshold of a float can leave a speck of rounding, which harms the simplex."""
        kept: cython.size_t = 0
        largest: cython.double = 0
        for entry in self.entries:
            largest = max(largest, abs(entry.coefficient))
        for entry in self.entries:
            is_threshold: cython.bint = self.program.columns[entry.column].kind == THRESHOLD
            if is_threshold and self.reads_floats and abs(entry.coefficient) < 1e-12 * largest:
                self.constant.error += 2 * abs(entry.coefficient)
            else:
                self.entries[kept] = entry
                kept += 1
        self.entries.erase(self.entries.begin() + kept, self.entries.end())

    def commit(self, is_equation: cython.bint, standing: Standing) -> cython.int:
        self.drop_specks()
        if not self.is_faithful or self.entries.empty():
            return NONE
        limit = -self.constant.value
        lower = limit if is_equation else -INFINITY
        index = self.program.add_row(cython.address(self.entries), lower, limit, standing)
        row = cython.address(self.program.rows[index])
        row.doubt = self.constant.error
        row.is_exact &= row.doubt == 0
        if row.is_exact and not is_equation and not self.reads_floats:
            self.tighten(index)
        return index

    def tighten(self, index: cython.int) -> None:
        """No step down in an integer needs to weigh more than the excess, nor be divisible."""
        row, entries = cython.address(self.program.rows[index]), self.program.entries[index].data()
        excess = ceil(self.greatest_sum())
        divisor: Value = 0
        row.largest = row.length = 0
        for place in range(self.entries.size()):
            surplus = abs(entries[place].coefficient) - excess
            upper = self.program.root_upper(rising_side(entries[place]))
            if surplus > 0 < excess and abs(row.upper) + abs(surplus * upper) < WHOLE_LIMIT:
                row.upper -= surplus * upper
                entries[place].coefficient = excess if entries[place].coefficient > 0 else -excess
            divisor = common_divisor(divisor, cython.cast(Value, entries[place].coefficient))
        row.upper = floor(row.upper / divisor)
        for place in range(self.entries.size()):
            entries[place].coefficient /= divisor
            row.largest = max(row.largest, abs(entries[place].coefficient))
            row.length += entries[place].coefficient * entries[place].coefficient
        row.length = sqrt(row.length)


@cython.cfunc
@cython.exceptval(check=False)
def has_earlier_column(first: Entry, second: Entry) -> cython.bint:
    return first.column < second.column
