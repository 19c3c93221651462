"""Comparisons and arithmetic of integers."""

from collections.abc import Sequence

from fzn_backend.check.meanings._table import function, relation


@relation()
def int_eq(a: int, b: int) -> bool:
    return a == b


@relation()
def int_ne(a: int, b: int) -> bool:
    return a != b


@relation()
def int_le(a: int, b: int) -> bool:
    return a <= b


@relation()
def int_lt(a: int, b: int) -> bool:
    return a < b


@relation()
def int_ge(a: int, b: int) -> bool:
    return a >= b


@relation()
def int_gt(a: int, b: int) -> bool:
    return a > b


@function()
def int_abs(a: int) -> int:
    return abs(a)


@function()
def int_plus(a: int, b: int) -> int:
    return a + b


@function()
def int_times(a: int, b: int) -> int:
    return a * b


@function()
def int_div(a: int, b: int) -> int | None:
    """Round toward zero, unlike Python."""
    if b == 0:
        return None
    quotient = abs(a) // abs(b)
    return quotient if (a < 0) == (b < 0) else -quotient


@function()
def int_mod(a: int, b: int) -> int | None:
    """The remainder has the sign of the dividend, unlike in Python."""
    quotient = int_div(a, b)
    return None if quotient is None else a - b * quotient


@function("int_pow_fixed")
def int_pow(base: int, exponent: int) -> int | None:
    if abs(base) > 1 and exponent >= 64:
        return None  # No variable holds it, and computing it could take for ever.
    if exponent >= 0:
        return base**exponent
    return 0 if abs(base) > 1 else int_div(1, base**-exponent)


@function()
def int_min(a: int, b: int) -> int:
    return min(a, b)


@function()
def int_max(a: int, b: int) -> int:
    return max(a, b)


@function(result_first=True)
def array_int_minimum(values: Sequence[int]) -> int | None:
    return min(values, default=None)


@function(result_first=True)
def array_int_maximum(values: Sequence[int]) -> int | None:
    return max(values, default=None)
