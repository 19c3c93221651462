"""Z3 terms that stay plain Python values while they are known, and integers with infinities."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import z3

Term = Any  # a bool, an int, or a Z3 expression


class Number(NamedTuple):
    """`end` is -1 for `inf`, 1 for `sup`, and 0 for the finite `value`."""

    value: Term
    end: Term = 0


INF, SUP = Number(0, -1), Number(0, 1)


def is_known(term: Term) -> bool:
    return isinstance(term, int)


def negated(term: Term) -> Term:
    return not term if is_known(term) else z3.Not(term)


def every(terms: Iterable[Term]) -> Term:
    unknown = []
    for term in terms:
        if not is_known(term):
            unknown.append(term)
        elif not term:
            return False
    return z3.And(unknown) if len(unknown) > 1 else unknown[0] if unknown else True


def some(terms: Iterable[Term]) -> Term:
    return negated(every(map(negated, terms)))


def choice(condition: Term, first: Term, second: Term) -> Term:
    if is_known(condition):
        return first if condition else second
    if is_known(first) and is_known(second) and first == second:
        return first
    return z3.If(condition, first, second)


def chosen(condition: Term, first: Number, second: Number) -> Number:
    return Number(*(choice(condition, *pair) for pair in zip(first, second, strict=True)))


def at_most(a: Number, b: Number) -> Term:
    return choice(every([a.end == 0, b.end == 0]), a.value <= b.value, a.end <= b.end)


def equal(a: Number, b: Number) -> Term:
    return every([a.end == b.end, some([a.end != 0, a.value == b.value])])


def calculate(symbol: str, a: Number, b: Number) -> Number:
    """As running/runtime.py does."""
    if symbol in ("least", "greatest"):
        return chosen(at_most(a, b), *((a, b) if symbol == "least" else (b, a)))
    if symbol == "-":
        return calculate("+", a, Number(-b.value, -b.end))
    is_finite = every([a.end == 0, b.end == 0])
    if symbol == "+":
        end = choice(some([a.end < 0, b.end < 0]), -1, 1)
        return Number(a.value + b.value, choice(is_finite, 0, end))
    if symbol == "mod":
        return chosen(is_finite, Number(a.value - b.value * _quotient(a.value, b.value)), a)
    endless = Number(0, 0 if is_finite is True else _sign(a) * _sign(b))
    if symbol == "*":
        return chosen(is_finite, Number(a.value * b.value), endless)
    return chosen(
        is_finite, Number(_quotient(a.value, b.value)), chosen(b.end == 0, endless, Number(0))
    )


def _sign(a: Number) -> Term:
    return choice(a.end != 0, a.end, choice(a.value > 0, 1, choice(a.value < 0, -1, 0)))


def _quotient(a: Term, b: Term) -> Term:
    if is_known(a) and is_known(b):
        return a // b if b else 0
    return choice(b > 0, a / b, choice(b < 0, -a / -b, 0))
