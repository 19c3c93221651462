"""The value of each operation at a point, with its slope in each operand. Nothing here is exact."""

from __future__ import annotations

import math

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from fzn_backend.smooth.graph import Node

_TINY, _LARGEST_EXPONENT = 1e-18, 200.0
_ALL, _POSITIVE, _UNIT = (-math.inf, math.inf), (_TINY, math.inf), (-1 + 1e-15, 1 - 1e-15)
_MODERATE = -_LARGEST_EXPONENT, _LARGEST_EXPONENT

# The function, its derivative, and the range beyond which it goes on as a straight line.
_FUNCTIONS: dict[
    str, tuple[Callable[[float], float], Callable[[float], float], tuple[float, float]]
] = {
    "square": (lambda x: x * x, lambda x: 2 * x, _ALL),
    "sqrt": (math.sqrt, lambda x: 0.5 / math.sqrt(x), _POSITIVE),
    "exp": (math.exp, math.exp, (-math.inf, _LARGEST_EXPONENT)),
    "ln": (math.log, lambda x: 1 / x, _POSITIVE),
    "log2": (math.log2, lambda x: 1 / (x * math.log(2)), _POSITIVE),
    "log10": (math.log10, lambda x: 1 / (x * math.log(10)), _POSITIVE),
    "sin": (math.sin, math.cos, _ALL),
    "cos": (math.cos, lambda x: -math.sin(x), _ALL),
    "tan": (math.tan, lambda x: math.cos(x) ** -2, _ALL),
    "asin": (math.asin, lambda x: (1 - x * x) ** -0.5, _UNIT),
    "acos": (math.acos, lambda x: -((1 - x * x) ** -0.5), _UNIT),
    "atan": (math.atan, lambda x: 1 / (1 + x * x), _ALL),
    "sinh": (math.sinh, math.cosh, _MODERATE),
    "cosh": (math.cosh, math.sinh, _MODERATE),
    "tanh": (math.tanh, lambda x: 1 - math.tanh(x) ** 2, _ALL),
    "asinh": (math.asinh, lambda x: (1 + x * x) ** -0.5, _ALL),
    "acosh": (math.acosh, lambda x: (x * x - 1) ** -0.5, (1 + 1e-15, math.inf)),
    "atanh": (math.atanh, lambda x: 1 / (1 - x * x), _UNIT),
}
NONLINEAR = (*_FUNCTIONS, "times", "div", "pow")


def evaluate(node: Node, operands: list[float]) -> tuple[float, list[float]]:
    """Of a sum or a nonlinear node. A local method may step outside a function's domain, so that is
    extended. Raises ArithmeticError or ValueError where a value is out of all range."""
    name = node.operation
    if name == "sum":
        return math.fsum([node.constant, *map(float.__mul__, node.weights, operands)]), node.weights
    first, last = operands[0], operands[-1]
    if name == "times":
        return first * last, [last, first]
    if name == "div":
        last = last if abs(last) > _TINY else math.copysign(_TINY, last)
        return first / last, [1 / last, -first / (last * last)]
    if name == "pow":
        base = first if first > _TINY or (last % 1 == 0 and (first or last >= 1)) else _TINY
        value, slope = math.pow(base, last), last * math.pow(base, last - 1)
        return value + slope * (first - base), [slope, value * math.log(base) if base > 0 else 0.0]
    function, derivative, (lower, upper) = _FUNCTIONS[name]
    inside = min(max(first, lower), upper)
    slope = derivative(inside)
    if name == "sqrt" and first == 0:
        return 0.0, [slope]
    return function(inside) + slope * (first - inside), [slope]
