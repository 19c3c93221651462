"""Turns a variable that only takes up the slack of a sum into a price on that sum.

`short >= need - present`, with `short` in the objective, then means what `max` would.
"""

from __future__ import annotations

from math import inf

from fzn_backend.search.recognition.choices.algebra import Sum
from fzn_backend.search.recognition.choices.meanings import Requirement

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_backend.search.recognition.choices.algebra import Algebra, Decision
    from fzn_backend.search.recognition.choices.reading import Reading

    # `lower <= weight * slack + sign * base <= upper`
    Limit = tuple[float, int, int, float]

LONGEST_PRICE_LIST = 20_000
_MOST_ROWS = 3


def fold_slacks(reading: Reading, *, takes_booleans: bool) -> None:
    algebra, meanings = reading.algebra, reading.meanings
    rows: dict[int, list[Requirement]] = {}
    for requirement in meanings.requirements:
        for atom in requirement.total.weights:
            rows.setdefault(atom, []).append(requirement)
    bound = {
        one
        for atom in [*rows, *reading.cost.weights]
        if (node := algebra.node(atom))
        for one in node.support
    }
    folded: set[Requirement] = set()
    prices: list[tuple[int, Sum]] = []
    for index, decision in enumerate(algebra.decisions):
        own = rows.get(decision.atom, [])
        is_plain = decision.first_atom < 0 and not decision.banned and not decision.has_holes
        if (
            not is_plain
            or index in bound
            or not 0 < len(own) <= _MOST_ROWS
            or not folded.isdisjoint(own)
        ):
            continue
        weight = reading.cost.weights.get(decision.atom, 0)
        if len(decision.values) == 2 and not (takes_booleans and weight):
            continue
        if (shared := _shared_base(own, decision.atom)) and (
            priced := _priced(algebra, decision, weight, *shared)
        ):
            folded.update(own)
            bound |= algebra.support(shared[0])
            prices += (1, priced[0]), (-weight, Sum(0, {decision.atom: 1}))
            meanings.require(shared[0], *priced[1])
    meanings.requirements = [one for one in meanings.requirements if one not in folded]
    reading.cost = algebra.total([(1, reading.cost), *prices])


def _shared_base(rows: list[Requirement], atom: int) -> tuple[Sum, list[Limit]] | None:
    """The rest of each row must be the same sum, or its negative."""
    base = {one: weight for one, weight in rows[0].total.weights.items() if one != atom}
    limits = []
    for row in rows:
        weights, constant = row.total.weights, row.total.constant
        signs = [
            sign for sign in (1, -1) if all(weights.get(one) == sign * base[one] for one in base)
        ]
        if not base or not signs or len(weights) != len(base) + 1:
            return None
        limits.append((row.lower - constant, weights[atom], signs[0], row.upper - constant))
    return Sum(0, base), limits


def _priced(
    algebra: Algebra, slack: Decision, weight: int, base: Sum, limits: list[Limit]
) -> tuple[Sum, tuple[int, int]] | None:
    """The least that the slack costs, and the range of the base that it can make up for."""
    least, most = algebra.bounds(base)
    if most - least > LONGEST_PRICE_LIST:
        return None
    prices: dict[int, int] = {}
    for value in range(least, most + 1):
        first, last = slack.lower, slack.upper
        for lower, factor, sign, upper in limits:
            low, high = lower - sign * value, upper - sign * value
            low, high = (low, high) if factor > 0 else (-high, -low)
            first = max(first, -(int(-low) // abs(factor))) if low > -inf else first
            last = min(last, int(high) // abs(factor)) if high < inf else last
        if first <= last:
            prices[value] = weight * (first if weight > 0 else last)
    if (
        not prices
        or len(prices) != max(prices) - min(prices) + 1
        or max(map(abs, prices.values())) > 2**40
    ):
        return None
    first, last = min(prices), max(prices)
    key = first, *prices.values()
    total = algebra.apply(key, lambda value: prices[min(max(value, first), last)], [base], key[1:])
    return total, (first, last)
