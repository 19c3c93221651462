"""Literals for the conditions of which the counting and ordering constraints are made.

Each is equivalent to its condition, so that propagation fixes it and search never has to.
"""

from fzn_backend.posting.builder import Builder
from fzn_backend.posting.call import Call
from fzn_backend.posting.literals import FALSE, TRUE, bounds_of, opposite

# Up to this many values, membership of a set is tied to value literals instead of bounds.
MEMBERSHIP_VALUE_LIMIT = 256


def fixed_value(builder: Builder, term: int) -> int | None:
    lower, upper = bounds_of(builder.store, term)
    return lower if lower == upper else None


def settled(builder: Builder, literal: int) -> int:
    """TRUE or FALSE if the literal is known by now, and otherwise itself."""
    lower, upper = bounds_of(builder.store, literal)
    return TRUE if lower >= 1 else FALSE if upper < 1 else literal


def any_of(builder: Builder, literals: list[int]) -> int:
    literals = [settled(builder, literal) for literal in literals]
    if TRUE in literals:
        return TRUE
    literals = [literal for literal in literals if literal != FALSE]
    if len(literals) < 2:
        return literals[0] if literals else FALSE
    result = builder.boolean()
    for literal in literals:
        builder.imply(literal, result)
    builder.clause([opposite(result), *literals])
    return result


def are_equal(call: Call, first: int, second: int) -> int:
    builder = call.builder
    if first == second:
        return TRUE
    for term, other in ((first, second), (second, first)):
        if (value := fixed_value(builder, other)) is not None:
            return builder.equals(term, value)
    result = builder.boolean()
    # In this order, since the disequality gives value literals that the equality can then use.
    call.sums.not_equal([1, -1], [first, second], 0, opposite(result))
    call.sums.equal([1, -1], [first, second], 0, result)
    return result


def equals_by_bounds(builder: Builder, term: int, value: int) -> int:
    """Unlike `builder.equals`, this never gives the term value literals."""
    return opposite(
        any_of(builder, [builder.at_most(term, value - 1), builder.at_least(term, value + 1)])
    )


def is_at_least(call: Call, first: int, second: int) -> int:
    builder = call.builder
    if (value := fixed_value(builder, second)) is not None:
        return builder.at_least(first, value)
    if (value := fixed_value(builder, first)) is not None:
        return builder.at_most(second, value)
    result = builder.boolean()
    call.sums.at_most([-1, 1], [first, second], 0, result)
    call.sums.at_most([1, -1], [first, second], -1, opposite(result))
    return result


def is_within(builder: Builder, term: int, ranges: list[tuple[int, int]]) -> int:
    lower, upper = bounds_of(builder.store, term)
    ranges = clipped(ranges, lower, upper)
    if not ranges:
        return FALSE
    if len(ranges) == 1:
        first, last = ranges[0]
        if first == lower:
            return builder.at_most(term, last)
        if last == upper:
            return builder.at_least(term, first)
        if first == last:
            return builder.equals(term, first)
    if builder.enumerate(term, MEMBERSHIP_VALUE_LIMIT):
        return _takes_one_of(builder, term, ranges)
    result = builder.boolean()
    # The domain falls into pieces that lie inside and outside in turn.
    edges = [lower, *(edge for first, last in ranges for edge in (first, last + 1)), upper + 1]
    for piece in range(len(edges) - 1):
        start, stop = edges[piece : piece + 2]
        if start < stop:
            before = builder.at_most(term, start - 1) if start > lower else FALSE
            after = builder.at_least(term, stop) if stop <= upper else FALSE
            builder.clause([before, after, result if piece & 1 else opposite(result)])
    return result


def taken_by(builder: Builder, terms: list[int]) -> dict[int, list[int]]:
    """For each value of terms that have few, the literals that say that one of them takes it."""
    takers: dict[int, list[int]] = {}
    for term in terms:
        for value in builder.values(term):
            takers.setdefault(value, []).append(builder.equals(term, value))
    return takers


def clipped(ranges: list[tuple[int, int]], lower: int, upper: int) -> list[tuple[int, int]]:
    inside = [(max(first, lower), min(last, upper)) for first, last in ranges]
    return [(first, last) for first, last in inside if first <= last]


def clipped_to(
    builder: Builder, ranges: list[tuple[int, int]], terms: list[int]
) -> list[tuple[int, int]]:
    """Without what lies beyond all the terms, of which there must be one."""
    lowers, uppers = zip(*(bounds_of(builder.store, term) for term in terms), strict=True)
    return clipped(ranges, min(lowers), max(uppers))


def _takes_one_of(builder: Builder, term: int, ranges: list[tuple[int, int]]) -> int:
    inside: list[int] = []
    outside: list[int] = []
    place = 0
    for value in builder.values(term):
        while place + 1 < len(ranges) and ranges[place][1] < value:
            place += 1
        side = inside if ranges[place][0] <= value <= ranges[place][1] else outside
        side.append(builder.equals(term, value))
    if len(outside) < 2:
        return opposite(any_of(builder, outside))
    result = any_of(builder, inside)
    for literal in outside:
        builder.imply(literal, opposite(result))
    builder.clause([result, *outside])
    return result


def require_every_value(builder: Builder, terms: list[int]) -> None:
    """In a permutation each value is taken, which clauses say and learning gains from."""
    values: set[int] = set()
    for term in terms:
        values.update(builder.values(term))
        if len(values) > len(terms):
            return
    if len(values) < len(terms):
        builder.require(FALSE)
        return
    for takers in taken_by(builder, terms).values():
        builder.clause(takers)
