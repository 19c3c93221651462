"""Boolean connectives.

A connective's result defaults to true. That gives `bool_xor` its short form, and it makes
`array_bool_and_imp(values, r)` mean that r implies the conjunction.
"""

from collections.abc import Sequence

from fzn_backend.check.meanings._table import function, relation


@relation()
def bool_eq(a: bool, b: bool) -> bool:
    return a == b


@relation("bool_ne")
def bool_not(a: bool, b: bool) -> bool:
    return a != b


@relation()
def bool_le(a: bool, b: bool) -> bool:
    return a <= b


@relation()
def bool_lt(a: bool, b: bool) -> bool:
    return a < b


@relation()
def bool_and(a: bool, b: bool, result: bool = True) -> bool:
    return (a and b) == result


@relation()
def bool_or(a: bool, b: bool, result: bool = True) -> bool:
    return (a or b) == result


@relation()
def bool_xor(a: bool, b: bool, result: bool = True) -> bool:
    return (a != b) == result


@relation()
def bool_clause(positive: Sequence[bool], negative: Sequence[bool]) -> bool:
    return any(positive) or not all(negative)


@relation()
def array_bool_and(values: Sequence[bool], result: bool = True) -> bool:
    return all(values) == result


@relation()
def array_bool_or(values: Sequence[bool], result: bool = True) -> bool:
    return any(values) == result


@relation()
def array_bool_xor(values: Sequence[bool]) -> bool:
    return sum(values) % 2 == 1


@function()
def bool2int(a: bool) -> int:
    return int(a)


@relation()
def fzn_assume(assumptions: Sequence[bool]) -> bool:
    return all(assumptions)
