"""Mixed-integer rounding of a sum of rows (Marchand and Wolsey, "Aggregation and Mixed Integer
Rounding to Solve MIPs").

The sum is first weakened to integer coefficients, so that the rounding itself is exact. Floating
point only chooses the divisor and the bounds.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value, common_divisor
from cython.cimports.fzn_backend.relaxation.combination import Multiple
from cython.cimports.fzn_backend.relaxation.cuts.collecting import Cuts
from cython.cimports.fzn_backend.relaxation.cuts.mixed_rounding import Distance
from cython.cimports.fzn_backend.relaxation.program import REAL, WHOLE_LIMIT, Entry, make_entry
from cython.cimports.fzn_backend.relaxation.rounding import (
    Estimate,
    add_product,
    at_the_most,
    exactly,
    fraction_of,
    scale_for,
)
from cython.cimports.libc.math import ceil, floor, isinf, rint, sqrt
from cython.cimports.libcpp.vector import vector

# The bits of the largest coefficient, before the rounding and in the finished cut.
WORKING_BITS = cython.declare(cython.int, 36)
CUT_BITS = cython.declare(cython.int, 26)
# A cut has no coefficient below this share of its largest.
NEGLIGIBLE = cython.declare(cython.double, 1e-5)
# A remainder this close to 0 or to the divisor gives a weak or a brittle cut.
LEAST_REMAINDER = cython.declare(cython.double, 0.01)
# A cut with more entries than this, and a sixth of all columns, costs more than it gains.
DENSE = cython.declare(cython.size_t, 100)
DIVISORS = cython.declare(cython.size_t, 8)
FLIPS = cython.declare(cython.int, 12)
INSIDE = cython.declare(cython.double, 1e-6)


class MixedRounding:
    entries: vector[Entry]
    limit: Estimate
    distances: vector[Distance]
    inner: vector[Distance]  # those that are not 0 at the point
    slacks: vector[Multiple]

    def __init__(self, cuts: Cuts) -> None:
        self.cuts, self.program = cuts, cuts.program

    def cut_from(
        self, multiples: cython.pointer[vector[Multiple]], divisor: cython.double
    ) -> cython.bint:
        """Offer the deepest cut that is found. The divisor is a suggestion, or 0."""
        combination = self.cuts.combination
        if not combination.add_up(multiples, exactly(0)) or not combination.premises.empty():
            return False
        scale = self.round_coefficients(WORKING_BITS, 0)
        if not scale or not self.measure_from_bounds(multiples, scale):
            return False
        divisor = self.best_divisor(rint(divisor * scale))
        return divisor > 0 and self.offer(multiples, divisor)

    def round_coefficients(self, bits: cython.int, negligible: cython.double) -> cython.double:
        """Scale the combination, and make its coefficients integers at the limit's expense.

        Returns the scale, or 0 if a bound that this needs is missing.
        """
        program, combination = self.program, self.cuts.combination
        largest = 0.0
        for part in combination.parts:
            largest = max(largest, part.most, -part.least)
        if not 1e-100 < largest < 1e100:
            return 0
        scale = scale_for(largest, bits)
        self.limit = exactly(combination.limit * scale)
        self.entries.clear()
        self.cuts.effort += 20 * combination.parts.size()
        for part in combination.parts:
            least, most = part.least * scale, part.most * scale
            lower, upper = program.root_lower(2 * part.column), program.root_upper(2 * part.column)
            rounded = rint(least)
            if lower == upper or abs(least) < negligible * largest * scale:
                rounded = 0
            if (rounded > least and isinf(upper)) or (rounded < most and isinf(lower)):
                rounded = floor(least) if isinf(upper) else ceil(most)
            # The most that `(rounded - true coefficient) * column` can be.
            gain = max(excess(rounded, least, most, lower), excess(rounded, least, most, upper))
            if isinf(gain):
                return 0
            add_product(cython.address(self.limit), gain, 1)
            if rounded:
                self.entries.push_back(make_entry(part.column, rounded))
        return scale

    def measure_from_bounds(
        self, multiples: cython.pointer[vector[Multiple]], scale: cython.double
    ) -> cython.bint:
        """Restate the sum over the distances from the nearer bounds, and the rows' slacks."""
        program, workspace = self.program, self.cuts.workspace
        self.distances.clear()
        self.inner.clear()
        for entry in self.entries:
            side = 2 * entry.column
            value, coefficient = workspace.values[entry.column], entry.coefficient
            if program.root_upper(side) - value < value - program.root_lower(side):
                side, value, coefficient = side + 1, -value, -coefficient
            lower = program.root_lower(side)
            if isinf(lower):
                return False
            add_product(cython.address(self.limit), -coefficient, lower)
            is_whole: cython.bint = program.columns[entry.column].kind != REAL
            span = program.root_upper(side) - lower
            self.distances.push_back(Distance(coefficient, value - lower, span, side, is_whole))
        for index in range(cython.cast(cython.int, multiples.size())):
            multiple = multiples[0][index]
            row = cython.address(program.rows[multiple.row])
            sign = 1.0 if multiple.at_upper else -1.0
            coefficient = floor(sign * multiple.multiplier * scale)
            if not coefficient or (row.lower == row.upper and coefficient * row.doubt >= 0):
                continue
            if abs(coefficient) > 2.0**50:
                return False
            activity = program.activity(multiple.row, workspace.values.data())
            value = row.upper - activity if multiple.at_upper else activity - row.lower
            self.distances.push_back(Distance(coefficient, value, 1e300, ~index, row.is_exact))
        kept = 0
        for distance in self.distances:
            if distance.value > INSIDE:
                self.inner.push_back(distance)
                continue
            self.distances[kept] = distance
            kept += 1
        self.distances.resize(kept)
        return abs(self.limit.value) < WHOLE_LIMIT / 4

    def best_divisor(self, suggested: cython.double) -> cython.double:
        divisors = vector[cython.double]()
        if suggested:
            divisors.push_back(suggested)
        for distance in self.inner:
            is_new: cython.bint = distance.is_whole and divisors.size() < DIVISORS
            for divisor in divisors:
                is_new &= abs(divisor - abs(distance.coefficient)) > 1e-6 * divisor
            if is_new and (not suggested or self.inner.size() > 1):
                divisors.push_back(abs(distance.coefficient))
        best, deepest = 0.0, 1e-5
        for divisor in divisors:
            depth = self.depth(divisor)
            if depth > deepest:
                best, deepest = divisor, depth
        if not best:
            return 0
        first = best
        for halvings in range(1, 4):
            divisor = rint(first / (1 << halvings))
            depth = self.depth(divisor)
            if depth > deepest:
                best, deepest = divisor, depth
        flips = 0
        for index in range(self.inner.size()):
            flipped = cython.address(self.inner[index])
            if flipped.is_whole and flipped.span < 1e4 and flips < FLIPS:
                flips += 1
                self.flip(flipped)
                depth = self.depth(best)
                if depth > deepest:
                    deepest = depth
                else:
                    self.flip(flipped)
        return best

    def depth(self, divisor: cython.double) -> cython.double:
        limit = at_the_most(self.limit) / divisor
        remainder = fraction_of(limit)
        if divisor < 64 or not LEAST_REMAINDER <= remainder <= 1 - LEAST_REMAINDER:
            return 0
        self.cuts.effort += 2 * self.inner.size()
        violation, length = -floor(limit) * (1 - remainder), 1e-12
        for distance in self.inner:
            coefficient = estimate(distance, divisor, remainder)
            violation += coefficient * distance.value
            length += coefficient * coefficient
        if violation <= 0:
            return 0
        self.cuts.effort += 2 * self.distances.size()
        for distance in self.distances:
            coefficient = estimate(distance, divisor, remainder)
            length += coefficient * coefficient
        return violation / sqrt(length)

    def flip(self, distance: cython.pointer[Distance]) -> None:
        """Measure from the other bound."""
        add_product(cython.address(self.limit), -distance.coefficient, distance.span)
        distance.coefficient = -distance.coefficient
        distance.value = distance.span - distance.value
        distance.side ^= 1

    def offer(
        self, multiples: cython.pointer[vector[Multiple]], divisor: cython.double
    ) -> cython.bint:
        program, combination = self.program, self.cuts.combination
        total = ceil(at_the_most(self.limit))
        if not abs(total) < WHOLE_LIMIT:
            return False
        whole_divisor = cython.cast(Value, divisor)
        remainder = remainder_of(cython.cast(Value, total), whole_divisor)
        limit = exactly(rounded_number(cython.cast(Value, total), whole_divisor, remainder))
        self.slacks.clear()
        self.distances.insert(self.distances.end(), self.inner.begin(), self.inner.end())
        for distance in self.distances:
            coefficient = min(distance.coefficient, 0.0)
            if distance.is_whole:
                own = cython.cast(Value, distance.coefficient)
                coefficient = rounded_number(own, whole_divisor, remainder)
            if coefficient and distance.side < 0:
                multiple = multiples[0][~distance.side]
                multiple.multiplier = -coefficient if multiple.at_upper else coefficient
                self.slacks.push_back(multiple)
            elif coefficient:
                add_product(cython.address(limit), coefficient, program.root_lower(distance.side))
                sign = -1.0 if distance.side & 1 else 1.0
                combination.add_column(distance.side >> 1, sign * coefficient)
        wanted = self.slacks
        is_sound: cython.bint = combination.add_up(cython.address(self.slacks), limit)
        for index in range(wanted.size()):
            is_sound &= wanted[index].multiplier == self.slacks[index].multiplier
        if not is_sound or not self.round_coefficients(CUT_BITS, NEGLIGIBLE):
            return False
        if self.entries.size() > DENSE + program.columns.size() // 6:
            return False
        total = at_the_most(self.limit)
        shared: Value = 0
        is_whole: cython.bint = True
        for entry in self.entries:
            shared = common_divisor(shared, cython.cast(Value, entry.coefficient))
            is_whole &= program.columns[entry.column].kind != REAL
        if not shared or not abs(total) < WHOLE_LIMIT:
            return False
        if is_whole:
            for index in range(self.entries.size()):
                self.entries[index].coefficient /= shared
            total = floor(floor(total) / shared)
        return self.cuts.offer(cython.address(self.entries), total)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def excess(
    rounded: cython.double, least: cython.double, most: cython.double, bound: cython.double
) -> cython.double:
    """At least `(rounded - coefficient) * bound`, for any coefficient in the range."""
    difference = rounded - (least if bound > 0 else most)
    if not difference or not bound:
        return 0
    product = difference * bound
    is_exact: cython.bint = not rounded and abs(bound) == 1
    return product if is_exact or isinf(product) else product + abs(product) * 2.0**-50


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def estimate(distance: Distance, divisor: cython.double, remainder: cython.double) -> cython.double:
    quotient = distance.coefficient / divisor
    if not distance.is_whole:
        return min(quotient, 0.0)
    return floor(quotient) * (1 - remainder) + max(fraction_of(quotient) - remainder, 0.0)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def remainder_of(number: Value, divisor: Value) -> Value:
    return (number % divisor + divisor) % divisor


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def rounded_number(number: Value, divisor: Value, remainder: Value) -> Value:
    """The superadditive function of the rounding, which keeps a negative real's coefficient."""
    own = remainder_of(number, divisor)
    return (number - own) // divisor * (divisor - remainder) + max(own - remainder, 0)
