"""Writes a sum in the engine's variables, and picks the cheapest way to enforce it."""

import cython
from cython.cimports.fzn_backend.engine.numbers import (
    LIMIT,
    NARROW_LIMIT,
    Value,
    Wide,
    common_divisor,
    floor_divide,
    magnitude,
    saturated,
)
from cython.cimports.fzn_backend.engine.openness import is_unbounded
from cython.cimports.fzn_backend.engine.terms import (
    OFFSET_LIMIT,
    Atom,
    Literal,
    Term,
    at_most,
    fails,
    holds,
    make_term,
    offset_of,
    opposite,
    truth,
    variable_of,
    view_of,
)
from cython.cimports.fzn_backend.posting.builder import Builder
from cython.cimports.fzn_backend.posting.sums import Ordering, Part, Stated
from cython.cimports.fzn_backend.propagators.builtins.equation import LONGEST_EQUATION
from cython.cimports.fzn_backend.propagators.builtins.linear import Summand, new_linear
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.map import map as ordered_map
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

from fzn_backend.common.errors import Refusal
from fzn_backend.posting.literals import TRUE
from fzn_backend.propagators.builtins.difference import Difference

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Up to this many literals, "at most one" is a clause for each pair.
PAIRWISE_LIMIT = cython.declare(cython.size_t, 6)
# Remainders are compared across equations with this many summands in all, and such domains.
REMAINDER_LIMIT = cython.declare(cython.int, 4000)
WIDE_DOMAIN = cython.declare(Value, 100)
NOTE_LIMIT = cython.declare(cython.size_t, 300_000)


class Sums:
    """Holds one sum at a time, `sum(summands) + constant`, to be compared with 0."""

    parts: vector[Part]  # what has been added since the last `normalise`
    summands: vector[Summand]  # one for each open variable, in the order of the variables
    constant: Wide
    # The equations that always hold: where each one's summands end, and its constant.
    equations: vector[pair[cython.int, Value]]
    equation_summands: vector[Summand]
    # The sums that other constraints are made of, for the relaxation.
    stated: vector[Stated]
    stated_summands: vector[Summand]
    reified_differences: ordered_map[pair[Value, Value], Literal]
    orderings: vector[Ordering]

    def __init__(self, builder: Builder) -> None:
        self.builder = builder
        self.store = builder.store
        self.wide: list[Any] = []  # the propagators of `wide_sums.py`
        self.disequalities: dict[int, Any] = {}  # for a variable, its `Disequalities`
        self.distinct: list[list[int]] = []  # the terms of each `all_different`
        self.loaded_equalities: Any = None
        self.has_conditional_ordering = False
        # For the relaxation: the weights, terms, relation, limit and condition of each float sum.
        self.of_floats: list[tuple[list[float], list[int], str, float, int]] = []
        # For it too: by the position of a constraint, its automaton and the terms of the word.
        self.diagrams: dict[int, tuple[Any, list[int]]] = {}
        self.diagram_size = 0
        self.weight = 0.0  # the largest that the parts can add up to

    def at_most(
        self, coefficients: list[int], terms: list[int], limit: int, condition: int = TRUE
    ) -> None:
        """Post `condition -> sum(coefficients * terms) <= limit`; by default it must hold."""
        self.load(coefficients, terms, limit)
        self.note(False, condition)
        self.post_at_most(condition)

    def equal(
        self, coefficients: list[int], terms: list[int], total: int, condition: int = TRUE
    ) -> None:
        self.load(coefficients, terms, total)
        self.note(True, condition)
        self.post_equal(condition)

    def not_equal(
        self, coefficients: list[int], terms: list[int], total: int, condition: int = TRUE
    ) -> None:
        self.load(coefficients, terms, total)
        self.post_not_equal(condition)

    def load(self, coefficients: vector[Value], terms: vector[Term], right: Value) -> cython.int:
        for index in range(terms.size()):
            self.add(coefficients[index], terms[index])
        self.add_constant(-1, right)
        return self.normalise()

    def note(self, is_equation: cython.bint, condition: Literal) -> cython.int:
        is_usable = self.summands.size() > 1 and magnitude(self.constant) < NARROW_LIMIT
        if is_usable and self.builder.constraint >= 0 and self.stated_summands.size() < NOTE_LIMIT:
            for summand in self.summands:
                self.stated_summands.push_back(summand)
            end = self.stated_summands.size()
            self.stated.push_back(Stated(self.constant, condition, end, is_equation))
        return 0

    def add(self, coefficient: Value, term: Term) -> cython.int:
        if self.store.is_fixed(term):
            return self.add_constant(coefficient, self.store.lower(term))
        extent = max(-self.store.lower(view_of(term)), self.store.upper(view_of(term)))
        self.weight += cython.cast(cython.double, magnitude(coefficient) * extent)
        signed: Wide = -cython.cast(Wide, coefficient) if view_of(term) & 1 else coefficient
        self.parts.push_back(Part(signed, variable_of(term)))
        return self.add_constant(coefficient, offset_of(term))

    def add_constant(self, coefficient: Value, value: Value) -> cython.int:
        return self.add_wide(cython.cast(Wide, coefficient) * value)

    def add_wide(self, constant: Wide) -> cython.int:
        if constant:
            self.weight += cython.cast(cython.double, magnitude(constant))
            self.parts.push_back(Part(constant, 0))
        return 0

    def normalise(self) -> cython.int:
        """Turn the parts into the sum at hand."""
        weight, self.weight = self.weight, 0.0
        if weight > 2.0**126:
            raise Refusal("the sum can exceed 126 bits")
        sort(self.parts.begin(), self.parts.end(), has_earlier_variable)
        self.summands.clear()
        self.constant = 0
        total: Wide = 0
        for index in range(self.parts.size()):
            variable = self.parts[index].variable
            total += self.parts[index].coefficient
            if index + 1 < self.parts.size() and self.parts[index + 1].variable == variable:
                continue
            if variable == 0:
                self.constant = total
            elif magnitude(total) > LIMIT + 1:
                raise Refusal("the coefficients of one variable add up to more than 64 bits")
            elif total:
                self.summands.push_back(Summand(magnitude(total), 0, 2 * variable + (total < 0)))
            total = 0
        self.parts.clear()
        return 0

    def negate(self) -> None:
        self.constant = -self.constant
        for index in range(self.summands.size()):
            self.summands[index].view ^= 1

    def extreme(self, side: cython.int) -> Wide:
        """The sum's least value (side 0) or greatest (side 1)."""
        total: Wide = self.constant
        for summand in self.summands:
            bound = self.store.upper(summand.view) if side else self.store.lower(summand.view)
            total += cython.cast(Wide, summand.coefficient) * bound
        return total

    def is_narrow(self) -> cython.bint:
        total: Wide = magnitude(self.constant)
        for summand in self.summands:
            extent = max(-self.store.lower(summand.view), self.store.upper(summand.view))
            total += cython.cast(Wide, summand.coefficient) * extent
        return total < NARROW_LIMIT

    def is_difference(self) -> cython.bint:
        """Whether the sum is `first - second` for two terms."""
        if self.summands.size() != 2 or magnitude(self.constant) >= OFFSET_LIMIT:
            return False
        is_unit = self.summands[0].coefficient == 1 and self.summands[1].coefficient == 1
        return is_unit and (self.constant == 0 or self.is_narrow())

    def is_plain_equation(self) -> cython.bint:
        """Whether the two inequalities of `sum = 0` would gain nothing from being simplified."""
        divisor: Wide = 0
        wide_views = 0
        for summand in self.summands:
            divisor = common_divisor(divisor, summand.coefficient)
            wide_views += self.store.size(summand.view) > 2
        return divisor == 1 and wide_views >= 2

    def unary_at_most(self) -> Literal:
        """The literal `sum <= 0`, for at most one summand."""
        if self.summands.empty():
            return truth(self.constant <= 0)
        limit = saturated(floor_divide(-self.constant, self.summands[0].coefficient))
        # The opposite of a limit at the end of the integers can hold only beyond them.
        self.store.overflowed |= limit >= LIMIT and is_unbounded(self.store, self.summands[0].view)
        return self.builder.at_most(self.summands[0].view, limit)

    def unary_equal(self) -> Literal:
        if self.summands.empty():
            return truth(self.constant == 0)
        summand = self.summands[0]
        if self.constant % summand.coefficient:
            return truth(False)
        return self.builder.equals(summand.view, saturated(-self.constant // summand.coefficient))

    def known_difference(self) -> cython.pointer[Literal]:
        """Where the literal for `difference <= 0` is kept. It is 0 while there is none."""
        views = (cython.cast(Value, self.summands[0].view) << 32) + self.summands[1].view
        return cython.address(self.reified_differences[pair[Value, Value](views, self.constant)])

    def post_at_most(self, condition: Literal) -> cython.int:
        """`condition -> sum <= 0`"""
        if self.store.is_false(holds(condition)):
            return 0
        if self.summands.size() <= 1:
            if self.extreme(1) <= 0:
                return 0  # without the literal, which would rest on the end of the integers
            return self.builder.imply(condition, self.unary_at_most())
        if self.is_narrow():
            return self.post_inequality(self.summands, -self.constant, condition)
        from fzn_backend.posting.wide_sums import post_wide_sum

        post_wide_sum(self, condition)
        return 0

    def post_equal(self, condition: Literal) -> cython.int:
        if self.store.is_false(holds(condition)):
            return 0
        if self.summands.size() <= 1:
            return self.builder.imply(condition, self.unary_equal())
        divisor: Wide = 0
        for summand in self.summands:
            if divisor != 1:
                divisor = common_divisor(divisor, summand.coefficient)
        if divisor != 1 and self.constant % divisor:
            return self.builder.require(opposite(condition))
        if self.store.is_true(holds(condition)) and magnitude(self.constant) < NARROW_LIMIT:
            for summand in self.summands:
                self.equation_summands.push_back(summand)
            entry = pair[cython.int, Value](self.equation_summands.size(), self.constant)
            self.equations.push_back(entry)
        if self.is_difference() and self.is_narrow():
            first, second = self.summands[0].view, self.summands[1].view
            if self.store.has_values(first) or self.store.has_values(second):
                self.equalities().post_same(self, condition)
                return 0
        is_short = self.summands.size() <= LONGEST_EQUATION and self.is_narrow()
        if is_short and self.store.is_true(holds(condition)) and self.is_plain_equation():
            self.equalities().post_short_equation(self)
            return 0
        for _ in range(2):
            self.post_at_most(condition)
            self.negate()
        return 0

    def post_not_equal(self, condition: Literal) -> cython.int:
        if self.store.is_false(holds(condition)):
            return 0
        if self.summands.size() <= 1:
            return self.builder.imply(condition, opposite(self.unary_equal()))
        if self.has_four_cases():
            self.equalities().forbid_cases(self, condition)
            return 0
        if self.is_narrow() and (self.extreme(0) >= 0 or self.extreme(1) <= 0):
            # The sum lies on one side of 0, so this is an inequality.
            flipped = self.extreme(0) >= 0
            if flipped:
                self.negate()
            self.post_inequality(self.summands, -self.constant - 1, condition)
            if flipped:
                self.negate()
            return 0
        self.equalities().post_apart(self, condition)
        return 0

    def equalities(self) -> "Any":
        if self.loaded_equalities is None:
            from fzn_backend.posting import equalities

            self.loaded_equalities = equalities
        return self.loaded_equalities

    def has_four_cases(self) -> cython.bint:
        if self.summands.size() != 2 or not self.is_narrow():
            return False
        for summand in self.summands:
            if self.store.upper(summand.view) - self.store.lower(summand.view) != 1:
                return False
        return True

    def post_inequality(
        self, summands: vector[Summand], limit: Value, condition: Literal
    ) -> cython.int:
        """`condition -> sum(summands) <= limit`, for a narrow sum."""
        store = self.store
        slack = limit
        excess = -limit
        for summand in summands:
            slack -= summand.coefficient * store.lower(summand.view)
            excess += summand.coefficient * store.upper(summand.view)
        if excess <= 0:
            return 0
        if slack < 0:
            return self.builder.require(opposite(condition))
        if summands.size() == 2 and summands[0].coefficient == summands[1].coefficient == 1:
            self.note_ordering(summands[0].view, summands[1].view, limit, condition)

        # One step down in a view that weighs more than the excess satisfies the constraint
        # whatever the rest do, so the excess is as good a coefficient.
        divisor: Value = 0
        for index in range(summands.size()):
            summand = summands[index]
            if summand.coefficient > excess:
                limit -= (summand.coefficient - excess) * store.upper(summand.view)
                span = store.upper(summand.view) - store.lower(summand.view)
                slack -= (summand.coefficient - excess) * span
                summands[index].coefficient = excess
            if divisor != 1:
                divisor = common_divisor(divisor, summands[index].coefficient)
        if self.post_as_clauses(cython.address(summands), slack, excess, condition):
            return 0
        if divisor > 1:
            limit = floor_divide(limit, divisor)
            for index in range(summands.size()):
                summands[index].coefficient //= divisor
        is_unit = summands[0].coefficient == 1 and summands.back().coefficient == 1
        if summands.size() == 2 and is_unit and magnitude(limit) < OFFSET_LIMIT:
            if store.is_true(holds(condition)):
                larger = make_term(summands[1].view ^ 1, limit)
                return self.builder.add(Difference(summands[0].view, larger))
        return self.builder.add(new_linear(cython.address(summands), limit, condition))

    def note_ordering(
        self, first: cython.int, second: cython.int, limit: Value, condition: Literal
    ) -> cython.int:
        if self.store.learning and self.orderings.size() < NOTE_LIMIT:
            is_lower: cython.int = first & 1
            views = (cython.cast(Value, first ^ is_lower) << 32) + (second ^ is_lower)
            own: Value = -limit if is_lower else limit
            self.orderings.push_back(Ordering(views, own, condition, is_lower))
            self.has_conditional_ordering |= not self.store.is_true(holds(condition))
        return 0

    def post_as_clauses(
        self,
        summands: cython.pointer[vector[Summand]],
        slack: Value,
        excess: Value,
        condition: Literal,
    ) -> cython.bint:
        """Recognise "some view is below its top" and, when short, "at most one is at its top"."""
        store, builder = self.store, self.builder
        is_clause = True
        is_pairwise = summands.size() <= PAIRWISE_LIMIT
        for summand in summands[0]:
            is_clause &= summand.coefficient >= excess
            is_binary = store.upper(summand.view) - store.lower(summand.view) == 1
            is_pairwise &= is_binary and summand.coefficient <= slack < 2 * summand.coefficient
        if is_clause:
            builder.atoms.push_back(fails(condition))
            for summand in summands[0]:
                builder.atoms.push_back(at_most(summand.view, store.upper(summand.view) - 1))
            builder.end_clause()
            return True
        if not is_pairwise:
            return False
        lows = vector[Atom]()
        for summand in summands[0]:
            lows.push_back(at_most(summand.view, store.lower(summand.view)))
        for first in range(lows.size()):
            for second in range(first):
                builder.atoms.push_back(fails(condition))
                builder.atoms.push_back(lows[first])
                builder.atoms.push_back(lows[second])
                builder.end_clause()
        return True

    def wide_equations(self) -> list[dict[int, int]]:
        """The first equations, as `remainders.py` takes them. None unless one has a
        coefficient above 1 and two wide variables, between which bounds could creep."""
        may_creep: cython.bint = False
        first = count = 0
        for equation in self.equations:
            if equation.first > REMAINDER_LIMIT:
                break
            wide_count, largest = 0, cython.cast(Value, 1)
            for index in range(first, equation.first):
                summand = self.equation_summands[index]
                if self.store.size(summand.view) > WIDE_DOMAIN:
                    wide_count, largest = wide_count + 1, max(largest, summand.coefficient)
            may_creep |= wide_count >= 2 and largest > 1
            first, count = equation.first, count + 1
        found: list[dict[int, int]] = []
        first = 0
        for place in range(count if may_creep else 0):
            found.append({0: self.equations[place].second})
            for index in range(first, self.equations[place].first):
                summand = self.equation_summands[index]
                found[place][summand.view >> 1] = summand.coefficient * (1 - 2 * (summand.view & 1))
            first = self.equations[place].first
        return found


@cython.cfunc
@cython.exceptval(check=False)
def has_earlier_variable(first: Part, second: Part) -> cython.bint:
    return first.variable < second.variable
