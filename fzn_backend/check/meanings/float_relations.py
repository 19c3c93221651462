"""Comparisons of floats and of their weighted sums.

`=` and `<=` hold up to the tolerance; `!=` and `<` are exact. The negation of each is one of
the others, so close to the boundary a reified constraint accepts either truth value.
"""

import math
import operator
from collections.abc import Iterable, Sequence
from fractions import Fraction

from fzn_backend.check.meanings._table import relation
from fzn_backend.check.values import FloatSet, at_most, close


def _sides(weights: Sequence[float], values: Sequence[float], total: float) -> tuple[float, float]:
    """Move negative terms to the right, so that the tolerance scales with terms that cancel."""
    terms = [-total, *(weight * value for weight, value in zip(weights, values, strict=True))]
    return sum(term for term in terms if term > 0), -sum(term for term in terms if term < 0)


def _excess(weights: Sequence[float], values: Sequence[float], total: float) -> Fraction | float:
    """The sum less the total, with no rounding."""
    if not all(map(math.isfinite, (*weights, *values, total))):
        return operator.sub(*_sides(weights, values, total))
    products = map(operator.mul, map(Fraction, weights), map(Fraction, values))
    return sum(products, -Fraction(total))


@relation(negation=lambda a, b: a != b)
def float_eq(a: float, b: float) -> bool:
    return close(a, b)


@relation(negation=close)
def float_ne(a: float, b: float) -> bool:
    return a != b


@relation(negation=lambda a, b: b < a)
def float_le(a: float, b: float) -> bool:
    return at_most(a, b)


@relation(negation=lambda a, b: at_most(b, a))
def float_lt(a: float, b: float) -> bool:
    return a < b


@relation(negation=lambda *arguments: _excess(*arguments) != 0)
def float_lin_eq(weights: Sequence[float], values: Sequence[float], total: float) -> bool:
    return float_eq(*_sides(weights, values, total))


@relation(negation=lambda *arguments: float_eq(*_sides(*arguments)))
def float_lin_ne(weights: Sequence[float], values: Sequence[float], total: float) -> bool:
    return _excess(weights, values, total) != 0


@relation(negation=lambda *arguments: _excess(*arguments) > 0)
def float_lin_le(weights: Sequence[float], values: Sequence[float], total: float) -> bool:
    return float_le(*_sides(weights, values, total))


@relation(negation=lambda *arguments: float_le(*reversed(_sides(*arguments))))
def float_lin_lt(weights: Sequence[float], values: Sequence[float], total: float) -> bool:
    return _excess(weights, values, total) < 0


@relation(negation=lambda value, lowest, highest: not lowest <= value <= highest)
def float_in(value: float, lowest: float, highest: float) -> bool:
    return at_most(lowest, value) and at_most(value, highest)


def _outside(value: float, intervals: Iterable[tuple[float, float]]) -> bool:
    return not any(lowest <= value <= highest for lowest, highest in intervals)


@relation(negation=lambda value, ends: _outside(value, zip(ends[::2], ends[1::2], strict=False)))
def float_dom(value: float, ends: Sequence[float]) -> bool:
    """`ends` holds the two ends of each interval in turn."""
    return value in FloatSet(tuple(zip(ends[::2], ends[1::2], strict=False)))


@relation(negation=lambda value, members: _outside(value, members.spans()))
def float_set_in(value: float, members: FloatSet) -> bool:
    return value in members
