"""Makes variables, literals, clauses and propagators in the engine, at the root."""

import cython
from cython.cimports.fzn_backend.engine.channel import add_block, mirror_block
from cython.cimports.fzn_backend.engine.engine import Engine
from cython.cimports.fzn_backend.engine.numbers import (
    HORIZON,
    LIMIT,
    NARROW_LIMIT,
    Value,
    Wide,
    magnitude,
    saturated,
)
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import NONE
from cython.cimports.fzn_backend.engine.terms import (
    OFFSET_LIMIT,
    Atom,
    Literal,
    Term,
    at_least,
    at_most,
    fails,
    holds,
    make_term,
    negated,
    negative,
    offset_of,
    opposite,
    shifted,
    truth,
    variable_of,
    view_of,
)
from cython.cimports.fzn_backend.model.model import Range, intersection, transform
from cython.cimports.libcpp.map import map as ordered_map
from cython.cimports.libcpp.unordered_map import unordered_map
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

from fzn_backend.common.errors import Refusal, TooWide

# Up to this many values, one test for a value gives the variable literals for all of them.
SMALL_DOMAIN = cython.declare(Value, 128)
# A wider variable gets them once this many of its values have been tested.
LONE_VALUE_LIMIT = cython.declare(cython.size_t, 12)
# Value literals that are only wanted, not needed, are not made beyond this total.
VALUE_LITERAL_BUDGET = cython.declare(Value, 8_000_000)


class Builder:
    atoms: vector[Atom]  # the clause being built
    gapped_domains: unordered_map[cython.int, vector[Range]]
    lone_values: unordered_map[cython.int, ordered_map[Value, Literal]]
    indicators: ordered_map[pair[cython.int, Value], Term]
    large_constants: unordered_map[Value, Term]

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.store = engine.store
        self.constraint = NONE  # of the model, to which everything built is attributed
        self.value_literal_count = 0

    def constant(self, value: Value) -> Term:
        if magnitude(value) < OFFSET_LIMIT:
            return make_term(0, value)
        if not self.large_constants.count(value):
            self.large_constants[value] = self.variable(value, value)
        return self.large_constants[value]

    def variable(self, lower: Value, upper: Value) -> Term:
        """A side beyond the range of the integers is left open."""
        if lower > LIMIT or upper < -LIMIT:
            raise Refusal(f"a value is outside the supported range of {-LIMIT}..{LIMIT}")
        term = self.store.new_variable(max(lower, -LIMIT), min(upper, LIMIT))
        self.store.variables[variable_of(term)].open_below = lower < -LIMIT
        self.store.variables[variable_of(term)].open_above = upper > LIMIT
        return term

    def boolean(self) -> Literal:
        return self.store.new_variable(0, 1)

    def shift(self, term: Term, offset: Value) -> Term:
        """`term + offset`, for a narrow term."""
        if magnitude(cython.cast(Wide, offset) + offset_of(term)) >= OFFSET_LIMIT:
            raise Refusal(f"the offset {offset} is too large")
        return shifted(term, offset)

    def at_least(self, term: Term, value: Value) -> Literal:
        atom = at_least(term, value)
        if self.store.is_true(atom):
            return truth(True)
        if self.store.is_false(atom):
            self.store.refute(atom, NONE)  # for its note of an overflow
            return truth(False)
        # Near the end of the integers, the bounds of a view plus an offset would overflow.
        extent = max(-self.store.lower(atom.view), self.store.upper(atom.view))
        if magnitude(atom.bound) < OFFSET_LIMIT and extent <= HORIZON:
            return make_term(atom.view, 1 - atom.bound)
        return self.indicator(atom)

    def at_most(self, term: Term, value: Value) -> Literal:
        return self.at_least(negative(term), saturated(-cython.cast(Wide, value)))

    def equals(self, term: Term, value: Value) -> Literal:
        store = self.store
        lower, upper = store.lower(term), store.upper(term)
        if value > upper:
            return self.at_least(term, value)
        if value < lower or (value == lower and not store.has_values(term)):
            return self.at_most(term, value)
        if lower == upper or (value == upper and not store.has_values(term)):
            return self.at_least(term, value)
        variable = variable_of(term)
        many_tested = self.lone_values.count(variable) and (
            self.lone_values[variable].size() >= LONE_VALUE_LIMIT
        )
        if self.enumerate(term, 64 * SMALL_DOMAIN if many_tested else SMALL_DOMAIN):
            if not store.has_values(term):
                return self.equals(term, value)  # its gaps left it fewer than three values
            mirror_block(store, variable)
            atom = store.equals(term, value)
            return make_term(atom.view, 1 - atom.bound)

        own = offset_of(term) - value if view_of(term) & 1 else value - offset_of(term)
        if not self.lone_values[variable].count(own):
            literal = self.boolean()
            self.lone_values[variable][own] = literal
            above, below = self.at_least(term, value), self.at_most(term, value)
            self.imply(literal, above)
            self.imply(literal, below)
            self.clause([literal, opposite(above), opposite(below)])
        return self.lone_values[variable][own]

    def as_term(self, literal: Literal) -> Term:
        """A term that is 1 if the literal is true and 0 if not."""
        store = self.store
        if store.is_true(holds(literal)) or store.is_false(holds(literal)):
            return truth(store.is_true(holds(literal)))
        if store.lower(literal) == 0 and store.upper(literal) == 1:
            return literal
        return self.indicator(holds(literal))

    def indicator(self, atom: Atom) -> Term:
        if atom.view & 1:
            return opposite(self.indicator(negated(atom)))
        key = pair[cython.int, Value](atom.view, atom.bound)
        if not self.indicators.count(key):
            literal = self.boolean()
            self.indicators[key] = literal
            for side in range(2):
                self.atoms.push_back(holds(literal) if side else fails(literal))
                self.atoms.push_back(negated(atom) if side else atom)
                self.end_clause()
        return self.indicators[key]

    def enumerate(self, term: Term, limit: Value = 4096) -> cython.bint:
        """Let the term have holes, unless it has over `limit` values. A negative limit insists.

        After success the term has value literals, or fewer than three values in a row.
        """
        store = self.store
        if store.has_values(term) or store.size(term) <= 2:
            return True
        variable = variable_of(term)
        ranges = self.domain(variable)
        count: Wide = 0
        for span in ranges:
            count += cython.cast(Wide, span.upper) - span.lower + 1
        if limit >= 0 and (
            count > limit or self.value_literal_count + count > VALUE_LITERAL_BUDGET
        ):
            return False
        if count > 4 * VALUE_LITERAL_BUDGET:
            raise Refusal("a variable has too many values for this constraint")
        values = self.values(2 * variable)
        if values.empty():
            self.require(truth(False))
            return False
        self.confine(2 * variable, values.front(), values.back())
        if values.size() > 1:
            self.value_literal_count += values.size()
            add_block(store, variable, cython.address(values))
            if self.lone_values.count(variable):
                for entry in self.lone_values[variable]:
                    literal = self.equals(2 * variable, entry.first)
                    self.imply(literal, entry.second)
                    self.imply(entry.second, literal)
        return True

    def values(self, term: Term) -> vector[Value]:
        """In increasing order. Only for a term that is known to have few."""
        values = vector[Value]()
        if self.store.has_values(term):
            value = self.store.next_value(term, -LIMIT - 1)
            while value <= LIMIT:
                values.push_back(value)
                value = self.store.next_value(term, value)
            return values
        ranges = self.domain(variable_of(term))
        transform(cython.address(ranges), -1 if view_of(term) & 1 else 1, offset_of(term))
        for span in ranges:
            for value in range(span.lower, span.upper + 1):
                values.push_back(value)
        return values

    def domain(self, variable: cython.int) -> vector[Range]:
        """Of a variable without value literals."""
        ranges = vector[Range]()
        ranges.push_back(Range(self.store.lower(2 * variable), self.store.upper(2 * variable)))
        if not self.gapped_domains.count(variable):
            return ranges
        return intersection(cython.address(ranges), cython.address(self.gapped_domains[variable]))

    def confine(self, term: Term, lower: Value, upper: Value) -> cython.int:
        self.engine.assume(at_least(term, lower))
        self.engine.assume(at_most(term, upper))
        return 0

    def restrict(self, term: Term, allowed: cython.pointer[vector[Range]]) -> cython.int:
        """Confine the term to sorted ranges. Without value literals, a gap costs one clause."""
        store = self.store
        if allowed.empty():
            return self.require(truth(False))
        self.confine(term, allowed.front().lower, allowed.back().upper)
        if allowed.size() == 1 or self.engine.unsatisfiable:
            return 0
        variable = variable_of(term)
        sign = -1 if view_of(term) & 1 else 1
        ranges: vector[Range] = allowed[0]
        transform(cython.address(ranges), sign, -sign * offset_of(term))
        term = 2 * variable
        if ranges.front().upper < -LIMIT or ranges.back().lower > LIMIT:
            store.overflowed |= store.lower(term) == -LIMIT or store.upper(term) == LIMIT
        if store.has_values(term):
            index: cython.size_t = 0
            for value in self.values(term):
                while index + 1 < ranges.size() and ranges[index].upper < value:
                    index += 1
                if value < ranges[index].lower:
                    self.engine.assume(negated(store.equals(term, value)))
            return 0
        present = self.domain(variable)
        self.gapped_domains[variable] = intersection(
            cython.address(present), cython.address(ranges)
        )
        if store.size(term) <= 2 or not self.enumerate(term, SMALL_DOMAIN):
            for index in range(1, ranges.size()):
                self.atoms.push_back(at_most(term, ranges[index - 1].upper))
                self.atoms.push_back(at_least(term, ranges[index].lower))
                self.end_clause()
        return 0

    def narrow(self, term: Term) -> cython.int:
        """Raise TooWide unless the term is within 60 bits, as global propagators need."""
        variable = variable_of(term)
        for view in range(2 * variable, 2 * variable + 2):
            if self.store.upper(view) > NARROW_LIMIT:
                state = self.store.variables[variable]
                is_open = state.open_below if view & 1 else state.open_above
                raise (TooWide if is_open else Refusal)("its variables must lie within -2^60..2^60")
        return 0

    def add(self, propagator: Propagator) -> cython.int:
        return self.engine.add(propagator, self.constraint)

    def clause(self, literals: vector[Literal]) -> cython.int:
        for literal in literals:
            self.atoms.push_back(holds(literal))
        return self.end_clause()

    def imply(self, premise: Literal, conclusion: Literal) -> cython.int:
        self.atoms.push_back(fails(premise))
        self.atoms.push_back(holds(conclusion))
        return self.end_clause()

    def require(self, literal: Literal) -> cython.int:
        self.engine.assume(holds(literal))
        return 0

    def end_clause(self) -> cython.int:
        """Post the clause in `atoms`, and empty that."""
        self.engine.add_clause(cython.address(self.atoms), self.constraint, 0)
        self.engine.clock.tick(1)
        self.atoms.clear()
        return 0
