"""Domains as the algorithms hold them, and as a reader sees them."""

import math
from collections.abc import Iterator, Sequence

from fzn_backend.check.values import IntegerSet
from fzn_backend.minizinc.compiling import Labels

# Stands for a missing bound. Even the product of two 64-bit integers lies well inside it.
INFINITY = 2**130
UNBOUNDED = IntegerSet.between(-INFINITY, INFINITY)

# What to write for the values of a Boolean or an enum. An integer has no labels.

_MOST_PIECES = 16


class Domain:
    """The values of a variable, in order. A Boolean has 0 and 1, and an enum counts from 1."""

    def __init__(self, values: IntegerSet, labels: Labels) -> None:
        self._values = values
        self._labels = labels

    @property
    def bounds(self) -> tuple[float, float] | None:
        """The least and the greatest value, infinite where there is none; None if empty."""
        if not self._values:
            return None
        return _bound(self._values.lowest), _bound(self._values.highest)

    def __bool__(self) -> bool:
        return bool(self._values)

    def __contains__(self, value: int) -> bool:
        return value in self._values

    def __iter__(self) -> Iterator[int]:
        if not is_bounded(self._values):
            raise ValueError(f"the values of {self} cannot be listed")
        return iter(self._values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Domain) and self._values == other._values

    def __hash__(self) -> int:
        return hash(self._values)

    def __repr__(self) -> str:
        return written(self._values, self._labels)


def is_bounded(values: IntegerSet) -> bool:
    return not values or -INFINITY < values.lowest <= values.highest < INFINITY


def hull(values: Sequence[int]) -> IntegerSet:
    """The least interval that holds the values."""
    return IntegerSet.between(min(values), max(values)) if values else IntegerSet()


def written(values: IntegerSet, labels: Labels) -> str:
    """As in `1..4`, `{1, 2, 4..9}`, `{red, blue}` or `0..infinity`."""

    def word(value: int) -> str:
        return labels.get(value) or str(_bound(value)).replace("inf", "infinity")

    longest_listed = 6 if labels else 2
    pieces: list[str] = []
    for lowest, highest in values.spans():
        if highest - lowest < longest_listed:
            pieces += map(word, range(lowest, highest + 1))
        elif len(values.edges) == 2:
            return f"{word(lowest)}..{word(highest)}"
        else:
            pieces.append(f"{word(lowest)}..{word(highest)}")
    if len(pieces) > _MOST_PIECES:
        pieces[_MOST_PIECES - 2 : -1] = ["..."]
    return f"{{{', '.join(pieces)}}}"


def _bound(value: int) -> float:
    return math.copysign(math.inf, value) if abs(value) == INFINITY else value
