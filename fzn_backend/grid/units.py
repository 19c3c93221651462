"""Finds the unit of which some numbers are whole multiples, or else one to round them to."""

from __future__ import annotations

import math
from fractions import Fraction

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection

# The share by which a few operations on doubles can move a number.
DUST = 2.0**-49
# A decimal with more digits than this is taken for the result of a computation.
_PLAIN_DIGITS = 12


def exact_unit(numbers: Collection[float], most_steps: float) -> float | None:
    """The greatest unit that measures them all, apart from dust, in at most so many steps."""
    sizes = [size for size in map(abs, numbers) if size]
    if not sizes:
        return 1.0
    least, largest = min(sizes), max(sizes)
    if not (least > 1e-100 and largest < 1e100):
        return None
    if least == largest:
        return least
    exponent = math.floor(math.log10(least) + 1e-9)
    while largest <= most_steps * (step := float(f"1e{exponent}")):
        if all(is_multiple(size, step) for size in sizes):
            return float(f"{math.gcd(*(round(size / step) for size in sizes))}e{exponent}")
        exponent -= 1
    return _unit_by_ratios(sizes, least, int(most_steps * least / largest))


def rounding_unit(largest: float, most_steps: float) -> float:
    """The finest power of ten that reaches the largest number in at most so many steps."""
    return float(f"1e{max(math.ceil(math.log10(largest / most_steps)), -200)}")


def is_multiple(number: float, unit: float) -> bool:
    return abs(number - round(number / unit) * unit) <= DUST * abs(number)


def is_plain(number: float) -> bool:
    """Whether it is the double nearest to a short decimal, which is then what was meant."""
    return float(f"{number:.{_PLAIN_DIGITS}g}") == number


def _unit_by_ratios(sizes: list[float], least: float, most_parts: int) -> float | None:
    """As for thirds, or the multiples of pi."""
    parts = 1
    for size in sizes:
        if parts <= most_parts and not is_multiple(size, least / parts):
            ratio = Fraction(size * parts / least).limit_denominator(most_parts // parts)
            parts *= ratio.denominator
            if not is_multiple(size, least / parts):
                return None
    return least / parts if parts <= most_parts else None
