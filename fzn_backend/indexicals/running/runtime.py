"""Integers, sets and the actions of rules, for generated Python: the exact twin of runtime.h.

A set is a sorted list of spans that do not touch. `inf` and `sup` are the infinite floats.
"""

import operator
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from fzn_backend.common.errors import Refusal
from fzn_backend.indexicals.running import protocol

Number = Any  # an int, or an infinite float
Set = list[tuple[Number, Number]]

SUP = float("inf")
INF = -SUP
CONFLICT, FIXPOINT = protocol.CONFLICT, protocol.FIXPOINT
ENTAILED, UNFINISHED = protocol.ENTAILED, protocol.UNFINISHED
PAIR_LIMIT = 1 << 22

Int = fit = int
add, subtract, multiply = operator.add, operator.sub, operator.mul
least, greatest = min, max


def functions_of(source: str) -> dict[str, Any]:
    """Load generated Python, with this module as its surroundings."""
    namespace = dict(globals())
    exec(compile(source, "<indexical>", "exec"), namespace)
    return namespace


def quotient(a: int, b: int) -> int:
    return a // b if b else 0


def ceiling(a: int, b: int) -> int:
    return -quotient(-a, b)


def modulo(a: int, b: int) -> int:
    return a % b if b else a


def choose(is_first: bool, a: Number, b: Number) -> Number:
    return a if is_first else b


def inside(index: Number, length: int) -> int:
    return index if 1 <= index <= length else 0


def is_endless(a: Number) -> bool:
    return a in (INF, SUP)


def extended_add(a: Number, b: Number) -> Number:
    return INF if INF in (a, b) else SUP if SUP in (a, b) else a + b


def extended_subtract(a: Number, b: Number) -> Number:
    return extended_add(a, -b)


def extended_multiply(a: Number, b: Number) -> Number:
    if a == 0 or b == 0:
        return 0
    if is_endless(a) or is_endless(b):
        return SUP if (a < 0) == (b < 0) else INF
    return a * b


def extended_quotient(a: Number, b: Number) -> Number:
    return 0 if is_endless(b) else extended_multiply(a, b) if is_endless(a) else quotient(a, b)


def extended_modulo(a: Number, b: Number) -> Number:
    return a if is_endless(a) or is_endless(b) else modulo(a, b)


def loop_start(low: Number, high: Number) -> int:
    return _finite(low) if span(low, high) else 1


def loop_end(low: Number, high: Number) -> int:
    return _finite(high) if span(low, high) else 0


def _finite(end: Number) -> int:
    if is_endless(end):
        raise Refusal("a loop runs over an infinite set")
    return end


def span(low: Number, high: Number) -> Set:
    return [(low, high)] if low <= high and low != SUP and high != INF else []


def merged(spans: Iterable[tuple[Number, Number]]) -> Set:
    result: Set = []
    for low, high in sorted(spans):
        if result and low - 1 <= result[-1][1]:
            result[-1] = result[-1][0], max(result[-1][1], high)
        else:
            result.append((low, high))
    return result


def extend(spans: Set, value: int) -> None:
    spans[-1:] = merged([*spans[-1:], (value, value)])


def first(spans: Set) -> Number:
    return spans[0][0] if spans else SUP


def last(spans: Set) -> Number:
    return spans[-1][1] if spans else INF


def card(spans: Set) -> Number:
    if first(spans) == INF or last(spans) == SUP:
        return SUP
    return sum(high - low + 1 for low, high in spans)


def contains(spans: Set, value: Number) -> bool:
    index = bisect_left(spans, value, key=operator.itemgetter(1))
    return index < len(spans) and spans[index][0] <= value and not is_endless(value)


def complement(spans: Set) -> Set:
    lows, highs = [INF, *(high + 1 for _, high in spans)], [*(low - 1 for low, _ in spans), SUP]
    return [gap for ends in zip(lows, highs, strict=True) for gap in span(*ends)]


def unite(a: Set, b: Set) -> Set:
    return merged(a + b)


def difference(a: Set, b: Set) -> Set:
    return complement(unite(complement(a), b))


def intersect(a: Set, b: Set) -> Set:
    return difference(a, complement(b))


def subset(a: Set, b: Set) -> bool:
    return not difference(a, b)


def opposite(spans: Set) -> Set:
    return [(-high, -low) for low, high in reversed(spans)]


def members(spans: Set) -> Iterator[int]:
    for values in [range(_finite(low), _finite(high) + 1) for low, high in spans]:
        yield from values


def set_add(a: Set, b: Set) -> Set:
    _admit(len(a) * len(b))
    return merged((extended_add(x[0], y[0]), extended_add(x[1], y[1])) for x in a for y in b)


def _pointwise(operation: Callable[[int, int], int]) -> Callable[[Set, Set], Set]:
    def apply(a: Set, b: Set) -> Set:
        if not a or not b:
            return []
        _admit(extended_multiply(card(a), card(b)))
        return merged((z, z) for z in {operation(x, y) for x in members(a) for y in members(b)})

    return apply


def _admit(pairs: Number) -> None:
    if pairs > PAIR_LIMIT:
        raise Refusal(f"arithmetic on two sets would take more than {PAIR_LIMIT} steps")


set_multiply, set_quotient, set_modulo = map(_pointwise, (multiply, quotient, modulo))


def overlap(s: Any, x: int, y: int) -> bool:
    return touches(s, x, s.domain(y))


def touches(s: Any, x: int, spans: Set) -> bool:
    return bool(intersect(s.domain(x), spans))


def all_fixed(s: Any, array: list[int], length: int) -> bool:
    return all(s.is_fixed(array[index]) for index in range(length, 0, -1))


def above(s: Any, x: int, low: Number, *context: int) -> bool:
    return s.lower(x) >= low or s.exclude(x, INF, low - 1, context)


def below(s: Any, x: int, high: Number, *context: int) -> bool:
    return s.upper(x) <= high or s.exclude(x, high + 1, SUP, context)


def differs(s: Any, x: int, value: Number, *context: int) -> bool:
    return not s.has(x, value) or s.exclude(x, value, value, context)


def within(s: Any, x: int, spans: Set, *context: int) -> bool:
    return all(
        low > s.upper(x) or high < s.lower(x) or s.exclude(x, low, high, context)
        for low, high in complement(spans)
    )


def within_domain(s: Any, x: int, y: int, *context: int) -> bool:
    return within(s, x, s.domain(y), *context)
