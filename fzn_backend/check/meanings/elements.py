"""Array access. Indices start at 1, and an index outside the array fails."""

from collections.abc import Sequence
from typing import TypeVar

from fzn_backend.check.meanings._table import function
from fzn_backend.check.values import IntegerSet

_Item = TypeVar("_Item")


def _element(index: int, values: Sequence[_Item]) -> _Item | None:
    return values[index - 1] if 1 <= index <= len(values) else None


@function("array_var_bool_element", "array_var_bool_element_nonshifted")
def array_bool_element(index: int, values: Sequence[bool]) -> bool | None:
    return _element(index, values)


@function("array_var_int_element", "array_var_int_element_nonshifted")
def array_int_element(index: int, values: Sequence[int]) -> int | None:
    return _element(index, values)


@function("array_var_float_element", "array_var_float_element_nonshifted")
def array_float_element(index: int, values: Sequence[float]) -> float | None:
    return _element(index, values)


@function("array_var_set_element", "array_var_set_element_nonshifted")
def array_set_element(index: int, values: Sequence[IntegerSet]) -> IntegerSet | None:
    return _element(index, values)
