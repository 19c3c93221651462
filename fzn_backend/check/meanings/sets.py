"""Sets of integers."""

from fzn_backend.check.meanings._table import function, relation
from fzn_backend.check.values import IntegerSet


@relation()
def set_in(value: int, members: IntegerSet) -> bool:
    return value in members


@relation()
def set_eq(a: IntegerSet, b: IntegerSet) -> bool:
    return a == b


@relation()
def set_ne(a: IntegerSet, b: IntegerSet) -> bool:
    return a != b


@relation()
def set_subset(a: IntegerSet, b: IntegerSet) -> bool:
    return not a - b


@relation()
def set_superset(a: IntegerSet, b: IntegerSet) -> bool:
    return not b - a


@relation()
def set_lt(a: IntegerSet, b: IntegerSet) -> bool:
    """Compare the sorted lists of members: {} < {1} < {1, 2} < {1, 2, 3} < {1, 3} < {2}."""
    if a == b:
        return False
    first_difference = (a ^ b).lowest
    if first_difference in a:
        return bool(b) and b.highest > first_difference
    return not a or a.highest < first_difference


@relation()
def set_le(a: IntegerSet, b: IntegerSet) -> bool:
    return not set_lt(b, a)


@function()
def set_card(a: IntegerSet) -> int:
    return a.size


@function()
def set_union(a: IntegerSet, b: IntegerSet) -> IntegerSet:
    return a | b


@function()
def set_intersect(a: IntegerSet, b: IntegerSet) -> IntegerSet:
    return a & b


@function()
def set_diff(a: IntegerSet, b: IntegerSet) -> IntegerSet:
    return a - b


@function()
def set_symdiff(a: IntegerSet, b: IntegerSet) -> IntegerSet:
    return a ^ b
