"""Intervals that hold the true value, and *jets*: those of a function and two of its derivatives.

This relies on the C library's functions being off by less than four units in the last place.
"""

from __future__ import annotations

import math
from math import inf

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

Interval = tuple[float, float]
Jet = tuple[Interval, Interval, Interval]

# The share of a number that covers its own uncertainty, or the error of one operation.
PAD = 2.0**-49
ZERO, ONE, EVERYTHING = (0.0, 0.0), (1.0, 1.0), (-inf, inf)
_LARGEST = 1.7e308


class Undefined(ArithmeticError):
    """The function is not smooth on the whole interval, or has no rule here."""


def outward(lower: float, upper: float) -> Interval:
    """Zero stays zero, so that signs survive. What underflows is left to the margin of a cut."""
    lower, upper = min(lower, _LARGEST), max(upper, -_LARGEST)
    return lower - PAD * abs(lower), upper + PAD * abs(upper)


def around(number: float) -> Interval:
    """Of a constant of the model, which stands for a decimal unless it is a small integer."""
    return (number, number) if abs(number) < 1e9 and number % 1 == 0 else outward(number, number)


def add(first: Interval, second: Interval) -> Interval:
    return outward(first[0] + second[0], first[1] + second[1])


def negate(interval: Interval) -> Interval:
    return -interval[1], -interval[0]


def multiply(first: Interval, second: Interval) -> Interval:
    corners = [one * other if one and other else 0.0 for one in first for other in second]
    return outward(min(corners), max(corners))


def power(base: Interval, exponent: float) -> Interval:
    """The exponent is taken to be exact."""
    lower, upper = base
    if exponent == 0:
        return ONE
    if lower < 0 and (exponent % 1 or (exponent < 0 < upper)):
        raise Undefined
    if lower < 0:
        sizes = power((max(-upper, 0.0), max(-lower, upper)), exponent)
        if exponent % 2 == 0:
            return sizes
        if upper <= 0:
            return negate(sizes)
        return -power((0.0, -lower), exponent)[1], power((0.0, upper), exponent)[1]
    ends = [
        _at_most_infinite(math.pow, end, exponent) if end or exponent > 0 else inf for end in base
    ]
    return outward(min(ends), max(ends))


def exponential(interval: Interval) -> Interval:
    return outward(*(_at_most_infinite(math.exp, end) for end in interval))


def logarithm(interval: Interval) -> Interval:
    if interval[0] < 0 or interval[1] <= 0:
        raise Undefined
    return outward(math.log(interval[0]) if interval[0] else -inf, math.log(interval[1]))


def _wave(function: Callable[[float], float], interval: Interval) -> Interval:
    """A sine or a cosine changes no faster than its argument."""
    lower, upper = interval
    if not upper - lower < 4:
        return -1.0, 1.0
    middle = function(lower / 2 + upper / 2)
    radius = (upper - lower) / 2 + PAD * (1 + abs(lower) + abs(upper))
    return max(middle - radius, -1.0), min(middle + radius, 1.0)


def _at_most_infinite(function: Callable[..., float], *arguments: float) -> float:
    try:
        return function(*arguments)
    except OverflowError:
        return inf


def scaled(factor: Interval, jet: Jet) -> Jet:
    return multiply(factor, jet[0]), multiply(factor, jet[1]), multiply(factor, jet[2])


def summed(first: Jet, second: Jet) -> Jet:
    return add(first[0], second[0]), add(first[1], second[1]), add(first[2], second[2])


def product(first: Jet, second: Jet) -> Jet:
    slope = add(multiply(first[1], second[0]), multiply(first[0], second[1]))
    bend = add(multiply(first[2], second[0]), multiply(first[0], second[2]))
    mixed = multiply(first[1], second[1])
    return multiply(first[0], second[0]), slope, add(bend, add(mixed, mixed))


def raised(jet: Jet, exponent: float) -> Jet:
    """An exponent of few bits is exact, and so are the smaller ones of its derivatives."""
    base = jet[0]
    if abs(exponent) < 1e6 and exponent * 1024 % 1 == 0:
        powers = [power(base, exponent - fall) for fall in range(3)]
    else:
        ends = [add(outward(exponent, exponent), around(-fall)) for fall in (0.0, 1.0, 2.0)]
        if base[0] < 0:
            raise Undefined
        powers = [_hull(power(base, lower), power(base, upper)) for lower, upper in ends]
    first = around(exponent)
    second = multiply(first, add(first, (-1.0, -1.0)))
    return _chained((powers[0], multiply(first, powers[1]), multiply(second, powers[2])), jet)


def applied(name: str, jet: Jet) -> Jet:
    argument = jet[0]
    if name == "sqrt":
        return raised(jet, 0.5)
    if name == "exp":
        value = exponential(argument)
        return _chained((value, value, value), jet)
    if name in ("ln", "log2", "log10"):
        outer = logarithm(argument), power(argument, -1), negate(power(argument, -2))
        factor = ONE if name == "ln" else around(1 / math.log(float(name[3:])))
        return _chained(scaled(factor, outer), jet)
    if name in ("sin", "cos"):
        sine, cosine = _wave(math.sin, argument), _wave(math.cos, argument)
        value, slope = (sine, cosine) if name == "sin" else (cosine, negate(sine))
        return _chained((value, slope, negate(value)), jet)
    raise Undefined


def _hull(first: Interval, second: Interval) -> Interval:
    return min(first[0], second[0]), max(first[1], second[1])


def _chained(outer: Jet, inner: Jet) -> Jet:
    if inner[1] == ONE and inner[2] == ZERO:
        return outer
    bend = add(multiply(outer[2], power(inner[1], 2)), multiply(outer[1], inner[2]))
    return outer[0], multiply(outer[1], inner[1]), bend
