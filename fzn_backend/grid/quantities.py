"""What stands for a float among the integers, and how to add such things up."""

from __future__ import annotations

import math

from fzn_backend.grid.units import DUST, exact_unit, is_plain, rounding_unit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

# No integer of a twin is larger than this, so that doubles hold all sums of a few.
LARGEST = 2**50
# The most steps of a unit that fits exactly, and of one that is rounded to.
EXACT_STEPS, ROUNDED_STEPS = 2.0**36, 2.0**24
# What is assumed of an integer that has no bound.
FAR = 2**31


class Untranslatable(Exception):
    """The integers cannot say this."""


class Quantity:
    """A float that lies within `error` of `unit * variable + offset`. A constant has no variable.

    It `is_rounded` if the error is more than dust, and `is_plain` if it rests on short decimals
    alone. It `is_free` if it rests on a float that is a decision, which the twin keeps to a grid.
    """

    __slots__ = (
        *("error", "is_free", "is_plain", "is_rounded", "lower"),
        *("offset", "unit", "upper", "variable"),
    )

    def __init__(self, variable: int | None, lower: int, upper: int, unit: float = 1.0) -> None:
        self.variable, self.lower, self.upper, self.unit = variable, lower, upper, unit
        self.offset = self.error = 0.0
        self.is_rounded = self.is_free = False
        self.is_plain = True

    @classmethod
    def constant(cls, number: float) -> Quantity:
        quantity = cls(None, 0, 0)
        quantity.offset, quantity.is_plain = number, is_plain(number)
        return quantity

    def extent(self) -> int:
        return max(-self.lower, self.upper)

    def size(self) -> float:
        return abs(self.unit) * self.extent() + abs(self.offset)

    def inherit(self, others: Iterable[Quantity | Total]) -> Quantity:
        for other in others:
            self.is_rounded |= other.is_rounded
            self.is_free |= other.is_free
            self.is_plain &= other.is_plain
        return self


class Total:
    """A weighted sum of quantities, as `unit * sum(coefficients * variables) + offset`."""

    def __init__(self, parts: Iterable[tuple[float, Quantity]]) -> None:
        weights: dict[int, float] = {}
        known: dict[int, Quantity] = {}
        offsets: list[float] = []
        self.error = 0.0
        self.is_rounded = self.is_free = False
        self.is_plain = True
        for factor, quantity in parts:
            self.error += abs(factor) * (quantity.error + DUST * quantity.size())
            self.is_rounded |= quantity.is_rounded
            self.is_free |= quantity.is_free
            self.is_plain = self.is_plain and quantity.is_plain and is_plain(factor)
            offsets.append(factor * quantity.offset)
            if (variable := quantity.variable) is not None:
                weights[variable] = weights.get(variable, 0.0) + factor * quantity.unit
                known[variable] = quantity
        if not self.error < 1e200:
            raise Untranslatable
        self.offset = math.fsum(offsets)
        self.offset_size = sum(map(abs, offsets))
        self.unit = self._choose_unit(weights, known)
        self.coefficients: list[int] = []
        self.variables: list[int] = []
        self.lower = self.upper = 0
        for variable, weight in weights.items():
            quantity, coefficient = known[variable], round(weight / self.unit)
            self.error += abs(weight - coefficient * self.unit) * quantity.extent()
            if coefficient:
                self.coefficients.append(coefficient)
                self.variables.append(variable)
                ends = coefficient * quantity.lower, coefficient * quantity.upper
                self.lower += min(ends)
                self.upper += max(ends)

    def _choose_unit(self, weights: dict[int, float], known: dict[int, Quantity]) -> float:
        largest = max(map(abs, weights.values()), default=0.0)
        reach = sum(abs(weight) * max(known[one].extent(), 1) for one, weight in weights.items())
        if not largest:
            return 1.0
        room = LARGEST * (largest / reach)
        unit = exact_unit(set(weights.values()), min(EXACT_STEPS, room))
        if unit is not None:
            return unit
        if room < 100 or largest < 1e-100:
            raise Untranslatable
        self.is_rounded = True
        return rounding_unit(largest, min(ROUNDED_STEPS, room))
