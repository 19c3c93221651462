"""The constraints that count occurrences."""

from collections import Counter
from collections.abc import Sequence

from fzn_backend.check.meanings._table import function, relation
from fzn_backend.check.values import IntegerSet


@function()
def fzn_count_eq(values: Sequence[int], wanted: int) -> int:
    return values.count(wanted)


@relation()
def fzn_count_neq(values: Sequence[int], wanted: int, number: int) -> bool:
    return number != values.count(wanted)


@relation()
def fzn_count_leq(values: Sequence[int], wanted: int, number: int) -> bool:
    return number <= values.count(wanted)


@relation()
def fzn_count_lt(values: Sequence[int], wanted: int, number: int) -> bool:
    return number < values.count(wanted)


@relation()
def fzn_count_geq(values: Sequence[int], wanted: int, number: int) -> bool:
    return number >= values.count(wanted)


@relation()
def fzn_count_gt(values: Sequence[int], wanted: int, number: int) -> bool:
    return number > values.count(wanted)


@function(result_first=True)
def fzn_among(values: Sequence[int], wanted: IntegerSet) -> int:
    return sum(value in wanted for value in values)


@function(result_first=True)
def fzn_nvalue(values: Sequence[int]) -> int:
    return len(set(values))


@relation()
def fzn_member_int(values: Sequence[int], element: int) -> bool:
    return element in values


@relation()
def fzn_member_bool(values: Sequence[bool], element: bool) -> bool:
    return element in values


@relation()
def fzn_global_cardinality(
    values: Sequence[int], cover: Sequence[int], counts: Sequence[int]
) -> bool:
    """MiniZinc's limit on the sum matters only if the cover repeats a value."""
    tally = Counter(values)
    return [tally[value] for value in cover] == list(counts) and sum(counts) <= len(values)


@relation()
def fzn_global_cardinality_closed(
    values: Sequence[int], cover: Sequence[int], counts: Sequence[int]
) -> bool:
    return set(values) <= set(cover) and fzn_global_cardinality(values, cover, counts)


@relation()
def fzn_global_cardinality_low_up(
    values: Sequence[int], cover: Sequence[int], least: Sequence[int], most: Sequence[int]
) -> bool:
    tally = Counter(values)
    return len(cover) == len(least) == len(most) and all(
        least[place] <= tally[value] <= most[place] for place, value in enumerate(cover)
    )


@relation()
def fzn_global_cardinality_low_up_closed(
    values: Sequence[int], cover: Sequence[int], least: Sequence[int], most: Sequence[int]
) -> bool:
    return (
        set(values) <= set(cover)
        and sum(least) <= len(values) <= sum(most)
        and fzn_global_cardinality_low_up(values, cover, least, most)
    )
