"""Encloses the values that a function takes on a box.

This relies on the C library's functions being off by less than four units in the last place.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import HORIZON, INFINITE, Value
from cython.cimports.fzn_backend.model.floats import LARGEST_KEY, key_of, number_of
from cython.cimports.fzn_backend.model.model import Range
from cython.cimports.fzn_backend.propagators.floats.float_images import (
    ACOS,
    ACOSH,
    ASIN,
    ASINH,
    ATAN,
    ATANH,
    CEIL,
    COS,
    COSH,
    DIV,
    EXP,
    FLOOR,
    INT2FLOAT,
    LN,
    LOG2,
    LOG10,
    POW,
    ROUND,
    SIN,
    SINH,
    SQRT,
    SQUARE,
    TAN,
    TANH,
    TIMES,
    Interval,
)
from cython.cimports.fzn_backend.propagators.floats.intervals import (
    End,
    greater,
    is_exact_product,
    least_key,
    lesser,
    lower_end,
    make_end,
    mirrored,
    product_below,
    quotient_below,
    upper_end,
    well_below,
)
from cython.cimports.libc import math

# Divisors and the arguments of logarithms are at least this large.
TINY = cython.declare(cython.double, 1e-300)

_ALL = (-math.INFINITY, math.INFINITY)
_POSITIVE = (TINY, math.INFINITY)
_BELOW_ONE = 1 - 2.0**-53
# The operation, its domain, bounds on its values, and an argument at which the value is exact.
FUNCTIONS = {
    "sqrt": (SQRT, (0, math.INFINITY), _ALL, 0),
    "exp": (EXP, _ALL, _ALL, 0),
    "ln": (LN, _POSITIVE, _ALL, 1),
    "log2": (LOG2, _POSITIVE, _ALL, 1),
    "log10": (LOG10, _POSITIVE, _ALL, 1),
    "sin": (SIN, _ALL, (-1, 1), 0),
    "cos": (COS, _ALL, (-1, 1), 0),
    "tan": (TAN, _ALL, _ALL, 0),
    "asin": (ASIN, (-1, 1), _ALL, 0),
    "acos": (ACOS, (-1, 1), _ALL, 1),
    "atan": (ATAN, _ALL, _ALL, 0),
    "sinh": (SINH, _ALL, _ALL, 0),
    "cosh": (COSH, _ALL, (1, math.INFINITY), 0),
    "tanh": (TANH, _ALL, (-_BELOW_ONE, _BELOW_ONE), 0),
    "asinh": (ASINH, _ALL, _ALL, 0),
    "acosh": (ACOSH, (1, math.INFINITY), _ALL, 1),
    "atanh": (ATANH, (-_BELOW_ONE, _BELOW_ONE), _ALL, 0),
    "square": (SQUARE, _ALL, _ALL, 0),
    "times": (TIMES, _ALL, _ALL, 0),
    "div": (DIV, _ALL, _ALL, 0),
    "pow": (POW, _ALL, _ALL, 0),
    "floor": (FLOOR, _ALL, _ALL, 0),
    "ceil": (CEIL, _ALL, _ALL, 0),
    "round": (ROUND, _ALL, _ALL, 0),
    "int2float": (INT2FLOAT, _ALL, _ALL, 0),
}


class Image:
    allowed: Range
    hull: Range  # of the allowed results that have been covered
    domain: Interval
    codomain: Interval

    def __init__(self, name: str) -> None:
        self.operation, domain, codomain, self.exact_argument = FUNCTIONS[name]
        self.domain = closed(domain[0], domain[1])
        self.codomain = closed(codomain[0], codomain[1])

    def meets(self, box: cython.pointer[Range], allowed: Range) -> cython.bint:
        """Whether two ranges of arguments may give an allowed result. `hull` then holds all."""
        self.allowed, self.hull = allowed, Range(INFINITE, -INFINITE)
        operation = self.operation
        lower, upper = box[0].lower, box[0].upper
        if operation == INT2FLOAT:
            self.cover_keys(
                -LARGEST_KEY if lower < -HORIZON else key_of(lower),
                LARGEST_KEY if upper > HORIZON else key_of(upper),
            )
            return self.hull.lower <= self.hull.upper
        if FLOOR <= operation <= ROUND:
            first, last = self.value_at(number_of(lower), 0), self.value_at(number_of(upper), 0)
            self.cover_keys(as_integer(first), as_integer(last))
            return self.hull.lower <= self.hull.upper
        x = common(Interval(lower_end(lower), upper_end(upper)), self.domain)
        y = Interval(lower_end(box[1].lower), upper_end(box[1].upper))
        if is_empty(x):
            return False
        if operation == TIMES:
            self.cover_corners(x, y, 1)
        elif operation == DIV:
            self.cover_corners(x, common(y, closed(TINY, math.INFINITY)), 1)
            self.cover_corners(x, common(y, closed(-math.INFINITY, -TINY)), 1)
        elif operation == POW:
            self.cover_power(x, y)
        elif operation in (SIN, COS, TAN):
            self.cover_periodic(x)
        elif operation in (COSH, SQUARE) and x.lower.value < 0 < x.upper.value:
            self.cover_monotone(x.lower, make_end(0.0, False))
            self.cover_monotone(make_end(0.0, False), x.upper)
        else:
            self.cover_monotone(x.lower, x.upper)
        return self.hull.lower <= self.hull.upper

    def value_at(self, x: cython.double, y: cython.double) -> cython.double:
        operation = self.operation
        # fmt: off
        return (
            x * y if operation == TIMES else x * x if operation == SQUARE
            else x / y if operation == DIV else math.pow(x, y) if operation == POW
            else math.sqrt(x) if operation == SQRT else math.exp(x) if operation == EXP
            else math.log(x) if operation == LN else math.log2(x) if operation == LOG2
            else math.log10(x) if operation == LOG10 else math.sin(x) if operation == SIN
            else math.cos(x) if operation == COS else math.tan(x) if operation == TAN
            else math.asin(x) if operation == ASIN else math.acos(x) if operation == ACOS
            else math.atan(x) if operation == ATAN else math.sinh(x) if operation == SINH
            else math.cosh(x) if operation == COSH else math.tanh(x) if operation == TANH
            else math.asinh(x) if operation == ASINH else math.acosh(x) if operation == ACOSH
            else math.atanh(x) if operation == ATANH else math.floor(x) if operation == FLOOR
            else math.ceil(x) if operation == CEIL else math.round(x)
        )
        # fmt: on

    def cover_keys(self, lower: Value, upper: Value) -> None:
        lower, upper = max(lower, self.allowed.lower), min(upper, self.allowed.upper)
        if lower <= upper:
            self.hull = Range(min(self.hull.lower, lower), max(self.hull.upper, upper))

    def cover(self, lower: End, upper: End) -> None:
        values = common(Interval(lower, upper), self.codomain)
        self.cover_keys(least_key(values.lower), -least_key(mirrored(values.upper)))

    def end_at(self, x: End, sign: cython.int) -> End:
        """A lower end for `sign * f(x)`."""
        value = self.value_at(x.value, 0)
        if (
            x.value == self.exact_argument
            or (self.operation == SQUARE and is_exact_product(x.value, x.value, value))
            or (self.operation == SQRT and is_exact_product(value, value, x.value))
        ):
            return make_end(sign * value, x.is_open)
        return well_below(sign * value)

    def cover_monotone(self, first: End, last: End) -> None:
        self.cover(
            lesser(self.end_at(first, 1), self.end_at(last, 1)),
            mirrored(lesser(self.end_at(first, -1), self.end_at(last, -1))),
        )

    def cover_periodic(self, x: Interval) -> None:
        width = x.upper.value - x.lower.value
        if width < 3 or width > 7:
            self.cover_short_arc(x.lower, x.upper)
            return
        one_third = make_end(x.lower.value + width / 3, False)
        two_thirds = make_end(x.upper.value - width / 3, False)
        self.cover_short_arc(x.lower, one_third)
        self.cover_short_arc(one_third, two_thirds)
        self.cover_short_arc(two_thirds, x.upper)

    def cover_short_arc(self, first: End, last: End) -> None:
        """An arc shorter than pi has at most one peak, trough or pole."""
        whole = self.codomain
        if not last.value - first.value < 3:
            self.cover(whole.lower, whole.upper)
            return
        if self.operation == TAN:
            if math.tan(first.value) <= math.tan(last.value):
                self.cover_monotone(first, last)
            else:
                self.cover(self.end_at(first, 1), whole.upper)
                self.cover(whole.lower, mirrored(self.end_at(last, -1)))
            return
        is_sine: cython.bint = self.operation == SIN
        first_slope = math.cos(first.value) if is_sine else -math.sin(first.value)
        last_slope = math.cos(last.value) if is_sine else -math.sin(last.value)
        lower = lesser(self.end_at(first, 1), self.end_at(last, 1))
        upper = mirrored(lesser(self.end_at(first, -1), self.end_at(last, -1)))
        self.cover(
            whole.lower if first_slope < 0 < last_slope else lower,
            whole.upper if first_slope > 0 > last_slope else upper,
        )

    def corner(self, x: End, y: End, sign: cython.int) -> End:
        """A lower end for `sign * f(x, y)`."""
        if self.operation == TIMES:
            return product_below(x if sign > 0 else mirrored(x), y)
        if self.operation == DIV:
            return quotient_below(x if sign > 0 else mirrored(x), y)
        power = sign * math.pow(abs(x.value), y.value)
        if x.value == 1 or y.value == 0:
            return make_end(power, False)
        return make_end(0.0, x.is_open) if x.value == 0 < y.value else well_below(power)

    def corners(self, x: Interval, y: Interval) -> Interval:
        """For a function that is monotone in each argument."""
        lower, upper = make_end(math.INFINITY, True), make_end(-math.INFINITY, True)
        for index in range(4):
            first = x.upper if index & 1 else x.lower
            second = y.upper if index & 2 else y.lower
            lower = lesser(lower, self.corner(first, second, 1))
            upper = greater(upper, mirrored(self.corner(first, second, -1)))
        return Interval(lower, upper)

    def cover_corners(self, x: Interval, y: Interval, sign: cython.int) -> None:
        if not is_empty(x) and not is_empty(y):
            values = self.corners(x, y)
            values = values if sign > 0 else negated(values)
            self.cover(values.lower, values.upper)

    def cover_power(self, x: Interval, y: Interval) -> None:
        positive = Interval(make_end(0.0, True), make_end(math.INFINITY, True))
        self.cover_corners(common(x, positive), y, 1)
        if not is_empty(common(x, closed(0, 0))):
            if y.upper.value > 0:
                self.cover_keys(0, 0)
            if not is_empty(common(y, closed(0, 0))):
                self.cover_keys(key_of(1), key_of(1))
        # A negative base needs a whole exponent, whose parity gives the sign.
        size = common(negated(x), positive)
        first = math.floor(y.lower.value) + 1 if y.lower.is_open else math.ceil(y.lower.value)
        last = math.ceil(y.upper.value) - 1 if y.upper.is_open else math.floor(y.upper.value)
        is_first_odd: cython.bint = math.fmod(first, 2) != 0
        if first < last or is_first_odd:
            self.cover_corners(size, closed(first, last), -1)
        if first < last or not is_first_odd:
            self.cover_corners(size, closed(first, last), 1)


@cython.cfunc
@cython.exceptval(check=False)
def closed(lower: cython.double, upper: cython.double) -> Interval:
    return Interval(make_end(lower, False), make_end(upper, False))


@cython.cfunc
@cython.exceptval(check=False)
def negated(x: Interval) -> Interval:
    return Interval(mirrored(x.upper), mirrored(x.lower))


@cython.cfunc
@cython.exceptval(check=False)
def common(x: Interval, y: Interval) -> Interval:
    lower, upper = greater(x.lower, y.lower), lesser(x.upper, y.upper)
    if x.lower.value == y.lower.value:
        lower.is_open = x.lower.is_open or y.lower.is_open
    if x.upper.value == y.upper.value:
        upper.is_open = x.upper.is_open or y.upper.is_open
    return Interval(lower, upper)


@cython.cfunc
@cython.exceptval(check=False)
def is_empty(x: Interval) -> cython.bint:
    if x.lower.value == x.upper.value:
        return x.lower.is_open or x.upper.is_open
    return x.lower.value > x.upper.value


@cython.cfunc
@cython.exceptval(check=False)
def as_integer(whole: cython.double) -> Value:
    if abs(whole) >= 2.0**63:
        return INFINITE if whole > 0 else -INFINITE
    return cython.cast(Value, whole)
