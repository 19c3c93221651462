"""Weighted sums of integers and of Booleans."""

from collections.abc import Sequence

from fzn_backend.check.meanings._table import relation


def _sum(weights: Sequence[int], values: Sequence[int]) -> int:
    return sum(weight * value for weight, value in zip(weights, values, strict=True))


@relation()
def int_lin_eq(weights: Sequence[int], values: Sequence[int], total: int) -> bool:
    return _sum(weights, values) == total


@relation()
def int_lin_ne(weights: Sequence[int], values: Sequence[int], total: int) -> bool:
    return _sum(weights, values) != total


@relation()
def int_lin_le(weights: Sequence[int], values: Sequence[int], total: int) -> bool:
    return _sum(weights, values) <= total


@relation()
def bool_lin_eq(weights: Sequence[int], values: Sequence[bool], total: int) -> bool:
    return _sum(weights, values) == total


@relation()
def bool_lin_le(weights: Sequence[int], values: Sequence[bool], total: int) -> bool:
    return _sum(weights, values) <= total
