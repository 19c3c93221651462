"""The constraints on the order of values in an array."""

from collections.abc import Sequence
from itertools import pairwise

from fzn_backend.check.meanings._table import function, relation


@relation()
def fzn_lex_less_int(left: Sequence[int], right: Sequence[int]) -> bool:
    return list(left) < list(right)


@relation()
def fzn_lex_lesseq_int(left: Sequence[int], right: Sequence[int]) -> bool:
    return list(left) <= list(right)


@relation()
def fzn_lex_less_bool(left: Sequence[bool], right: Sequence[bool]) -> bool:
    return list(left) < list(right)


@relation()
def fzn_lex_lesseq_bool(left: Sequence[bool], right: Sequence[bool]) -> bool:
    return list(left) <= list(right)


@relation()
def fzn_increasing_int(values: Sequence[int]) -> bool:
    return list(values) == sorted(values)


@relation()
def fzn_increasing_bool(values: Sequence[bool]) -> bool:
    return list(values) == sorted(values)


@relation()
def fzn_value_precede_int(earlier: int, later: int, values: Sequence[int]) -> bool:
    return later not in values or earlier in values[: values.index(later)]


@relation()
def fzn_value_precede_chain_int(order: Sequence[int], values: Sequence[int]) -> bool:
    return all(fzn_value_precede_int(*pair, values) for pair in pairwise(order))


@relation()
def fzn_seq_precede_chain_int(values: Sequence[int]) -> bool:
    return all(
        fzn_value_precede_int(value - 1, value, values) for value in set(values) if value > 1
    )


@function()
def pyfzn_arg_max_int(values: Sequence[int], first: int) -> int | None:
    return first + values.index(max(values)) if values else None


@function()
def pyfzn_arg_min_int(values: Sequence[int], first: int) -> int | None:
    return first + values.index(min(values)) if values else None


@function()
def pyfzn_arg_max_bool(values: Sequence[bool], first: int) -> int | None:
    return first + values.index(max(values)) if values else None


@function()
def pyfzn_arg_min_bool(values: Sequence[bool], first: int) -> int | None:
    return first + values.index(min(values)) if values else None
