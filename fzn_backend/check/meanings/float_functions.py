"""Arithmetic of floats. A result counts as right when it is within the tolerance."""

import math
import operator
from collections.abc import Callable, Sequence

from fzn_backend.check.meanings._table import function


def _where_defined(operation: Callable[..., float], *arguments: float) -> float | None:
    try:
        return operation(*arguments)
    except (ValueError, ArithmeticError):
        return None


@function()
def int2float(a: int) -> float:
    return float(a)


@function()
def float_abs(a: float) -> float:
    return abs(a)


@function()
def float_plus(a: float, b: float) -> float:
    return a + b


@function()
def float_times(a: float, b: float) -> float:
    return a * b


@function()
def float_min(a: float, b: float) -> float:
    return min(a, b)


@function()
def float_max(a: float, b: float) -> float:
    return max(a, b)


@function()
def float_div(a: float, b: float) -> float | None:
    return _where_defined(operator.truediv, a, b)


@function()
def float_pow(a: float, b: float) -> float | None:
    return _where_defined(math.pow, a, b)


@function(result_first=True)
def array_float_minimum(values: Sequence[float]) -> float | None:
    return min(values, default=None)


@function(result_first=True)
def array_float_maximum(values: Sequence[float]) -> float | None:
    return max(values, default=None)


@function()
def float_ceil(a: float) -> int | None:
    return math.ceil(a) if math.isfinite(a) else None


@function()
def float_floor(a: float) -> int | None:
    return math.floor(a) if math.isfinite(a) else None


@function()
def float_round(a: float) -> int | None:
    """Round halves away from zero, unlike Python."""
    if not math.isfinite(a):
        return None
    fraction, whole = math.modf(a)
    return int(whole) + int(2 * fraction)


def _define_elementary(name: str, operation: Callable[[float], float]) -> None:
    def compute(a: float) -> float | None:
        return _where_defined(operation, a)

    compute.__name__ = f"float_{name}"
    function()(compute)


_define_elementary("ln", math.log)
for _name in ("sqrt", "exp", "log2", "log10"):
    _define_elementary(_name, getattr(math, _name))
for _ratio in ("sin", "cos", "tan"):
    for _name in (_ratio, f"a{_ratio}", f"{_ratio}h", f"a{_ratio}h"):
        _define_elementary(_name, getattr(math, _name))
