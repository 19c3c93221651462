"""Posts the constraints that count occurrences, as sums of literals.

A sum keeps its slack incrementally, and its literals are the ones that nogoods are best made of.
"""

from fzn_backend.errors import Refusal
from fzn_backend.posting.call import Call
from fzn_backend.posting.conditions import (
    any_of,
    are_equal,
    fixed_value,
    is_within,
    taken_by,
)
from fzn_backend.posting.literals import FALSE, negative, opposite, size_of

# `member` has a clause for each value of its element if that takes at most this many literals.
SUPPORT_LITERAL_LIMIT = 20_000


def post_count_equal(call: Call) -> None:
    _sum_to(call, _matches(call), call.term(2))


def post_count_not_equal(call: Call) -> None:
    matches = _matches(call)
    total = call.builder.variable(0, len(matches))
    _sum_to(call, matches, total)
    call.sums.not_equal([1, -1], [total, call.term(2)], 0)


# As in MiniZinc, these compare the last argument, on the left, with the count.
def post_count_at_most(call: Call) -> None:
    _compare_with_count(call, 1, 0)


def post_count_less(call: Call) -> None:
    _compare_with_count(call, 1, -1)


def post_count_at_least(call: Call) -> None:
    _compare_with_count(call, -1, 0)


def post_count_greater(call: Call) -> None:
    _compare_with_count(call, -1, -1)


def post_among(call: Call) -> None:
    ranges = call.ranges(2)
    _sum_to(call, [is_within(call.builder, term, ranges) for term in call.terms(1)], call.term(0))


def post_member(call: Call) -> None:
    builder = call.builder
    terms, element = call.terms(0), call.term(1)
    builder.clause(_matches(call))
    if not terms or fixed_value(builder, element) is not None:
        return
    limit = SUPPORT_LITERAL_LIMIT // len(terms)
    if size_of(call.store, element) <= limit and builder.enumerate(element, 256):
        for value in builder.values(element):
            supports = [builder.equals(term, value) for term in terms]
            builder.clause([opposite(builder.equals(element, value)), *supports])


def post_nvalue(call: Call) -> None:
    builder = call.builder
    count, terms = call.term(0), list(dict.fromkeys(call.terms(1)))
    builder.confine(count, min(1, len(terms)), len(terms))
    limit = max(256, 8 * len(terms))
    if all(builder.enumerate(term, limit) for term in terms):
        counted = [any_of(builder, takers) for takers in taken_by(builder, terms).values()]
    else:
        # With many more values than terms, count the terms that repeat no earlier one.
        counted = [
            opposite(any_of(builder, [are_equal(call, term, other) for other in terms[:place]]))
            for place, term in enumerate(terms)
        ]
    _sum_to(call, counted, count)


def post_cardinality(call: Call, is_closed: bool = False) -> None:
    terms, cover, counts = call.terms(0), call.integers(1), call.terms(2)
    _check_lengths(cover, counts)
    covered = _close(call, terms, cover) if is_closed else _number_covered(call, terms, cover)
    for value, count in zip(cover, counts, strict=True):
        _sum_to(call, [call.builder.equals(term, value) for term in terms], count)
    call.sums.at_most([1] * len(counts), counts, len(terms))
    call.sums.at_most([-1] * len(counts), counts, -covered)


def post_cardinality_closed(call: Call) -> None:
    post_cardinality(call, is_closed=True)


def post_cardinality_between(call: Call, is_closed: bool = False) -> None:
    builder = call.builder
    terms, cover = call.terms(0), call.integers(1)
    lowers, uppers = call.integers(2), call.integers(3)
    _check_lengths(cover, lowers, uppers)
    covered = _close(call, terms, cover) if is_closed else _number_covered(call, terms, cover)
    limits: dict[int, tuple[int, int]] = {}
    for value, lower, upper in zip(cover, lowers, uppers, strict=True):
        least, most = limits.get(value, (0, len(terms)))
        limits[value] = max(least, lower), min(most, upper)
    # What the other values need, or cannot take, limits each one further.
    unclaimed = len(terms) - sum(least for least, _ in limits.values())
    spare = sum(most for _, most in limits.values()) - covered
    if unclaimed < 0 or spare < 0 or any(least > most for least, most in limits.values()):
        builder.require(FALSE)
        return
    for value, (least, most) in limits.items():
        least, most = max(least, most - spare), min(most, least + unclaimed)
        if least > 0 or most < len(terms):
            takers = [builder.as_term(builder.equals(term, value)) for term in terms]
            call.sums.at_most([1] * len(terms), takers, most)
            call.sums.at_most([-1] * len(terms), takers, -least)


def post_cardinality_between_closed(call: Call) -> None:
    post_cardinality_between(call, is_closed=True)
    # MiniZinc's definition says this too, and it is not implied if the cover repeats a value.
    if not sum(call.integers(2)) <= len(call.terms(0)) <= sum(call.integers(3)):
        call.builder.require(FALSE)


def _matches(call: Call) -> list[int]:
    element = call.term(1)
    return [are_equal(call, term, element) for term in call.terms(0)]


def _sum_to(call: Call, literals: list[int], total: int) -> None:
    call.builder.confine(total, 0, len(literals))
    terms = [call.builder.as_term(literal) for literal in literals]
    call.sums.equal([1] * (len(terms) + 1), [*terms, negative(total)], 0)


def _compare_with_count(call: Call, sign: int, limit: int) -> None:
    """Post `sign * (last argument - count) <= limit`."""
    terms = [call.builder.as_term(literal) for literal in _matches(call)]
    call.sums.at_most([sign] + [-sign] * len(terms), [call.term(2), *terms], limit)


def _check_lengths(cover: list[int], *others: list[int]) -> None:
    if any(len(other) != len(cover) for other in others):
        raise Refusal("the cover and its counts must have the same length")


def _close(call: Call, terms: list[int], cover: list[int]) -> int:
    """Confine the terms to the cover, and return how many they are."""
    builder = call.builder
    allowed = set(cover)
    cover = sorted(allowed)
    for term in terms:
        if not cover:
            builder.require(FALSE)
            break
        builder.confine(term, cover[0], cover[-1])
        if builder.enumerate(term, max(256, 4 * len(cover))):
            for value in builder.values(term):
                if value not in allowed:
                    builder.require(opposite(builder.equals(term, value)))
            continue
        for place in range(1, len(cover)):
            below = builder.at_most(term, cover[place - 1])
            builder.clause([below, builder.at_least(term, cover[place])])
    return len(terms)


def _number_covered(call: Call, terms: list[int], cover: list[int]) -> int:
    """How many of the terms are sure to take a value of the cover."""
    allowed = set(cover)
    return sum(
        size_of(call.store, term) <= len(allowed) and allowed.issuperset(call.builder.values(term))
        for term in terms
    )
