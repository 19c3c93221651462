"""The values of FlatZinc: Booleans, integers, floats, and sets of either kind of number."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Self

SMALLEST_INTEGER = -(2**63)
LARGEST_INTEGER = 2**63 - 1
TOLERANCE = 1e-6


def close(a: float, b: float) -> bool:
    """Say whether two floats are equal up to the tolerance, relative or absolute."""
    return math.isclose(a, b, rel_tol=TOLERANCE, abs_tol=TOLERANCE)


def at_most(a: float, b: float) -> bool:
    """Say whether `a <= b` up to the tolerance."""
    return a <= b or close(a, b)


@dataclass(frozen=True, slots=True)
class IntegerSet:
    """A set of integers that costs nothing for its width.

    `edges` are the increasing integers at which membership changes: {1, 2, 5} is (1, 3, 5, 6).
    """

    edges: tuple[int, ...] = ()

    @classmethod
    def between(cls, lowest: int, highest: int) -> Self:
        return cls((lowest, highest + 1) if lowest <= highest else ())

    @classmethod
    def from_spans(cls, spans: Iterable[tuple[int, int]]) -> Self:
        """Return the union of inclusive ranges, which may overlap or be empty."""
        edges: list[int] = []
        for lowest, highest in sorted(spans):
            if lowest > highest:
                continue
            if edges and lowest <= edges[-1]:
                edges[-1] = max(edges[-1], highest + 1)
            else:
                edges += (lowest, highest + 1)
        return cls(tuple(edges))

    @classmethod
    def of(cls, members: Iterable[int]) -> Self:
        if isinstance(members, cls):
            return members
        if isinstance(members, range) and members.step == 1:
            return cls.between(members.start, members.stop - 1)
        return cls.from_spans((member, member) for member in members)

    @property
    def lowest(self) -> int:
        return self.edges[0]

    @property
    def highest(self) -> int:
        return self.edges[-1] - 1

    @property
    def size(self) -> int:
        return sum(self.edges[1::2]) - sum(self.edges[::2])

    def spans(self) -> Iterator[tuple[int, int]]:
        """Yield the maximal inclusive ranges, in order."""
        return zip(self.edges[::2], (edge - 1 for edge in self.edges[1::2]), strict=True)

    def __bool__(self) -> bool:
        return bool(self.edges)

    def __contains__(self, value: int) -> bool:
        return bisect_right(self.edges, value) % 2 == 1

    def __iter__(self) -> Iterator[int]:
        for lowest, highest in self.spans():
            yield from range(lowest, highest + 1)

    def __and__(self, other: Self) -> Self:
        return self._combine(other, lambda here, there: here and there)

    def __or__(self, other: Self) -> Self:
        return self._combine(other, lambda here, there: here or there)

    def __sub__(self, other: Self) -> Self:
        return self._combine(other, lambda here, there: here and not there)

    def __xor__(self, other: Self) -> Self:
        return self._combine(other, lambda here, there: here != there)

    def _combine(self, other: Self, keep: Callable[[bool, bool], bool]) -> Self:
        edges: list[int] = []
        for edge in sorted({*self.edges, *other.edges}):
            if keep(edge in self, edge in other) != len(edges) % 2:
                edges.append(edge)
        return type(self)(tuple(edges))

    def __str__(self) -> str:
        parts = [f"{low}..{high}" if low < high else f"{{{low}}}" for low, high in self.spans()]
        return " union ".join(parts) or "{}"


@dataclass(frozen=True, slots=True)
class FloatSet:
    """A union of closed intervals. Membership allows for the tolerance."""

    intervals: tuple[tuple[float, float], ...]

    def __contains__(self, value: float) -> bool:
        return any(at_most(low, value) and at_most(value, high) for low, high in self.intervals)

    def spans(self) -> Iterator[tuple[float, float]]:
        return iter(self.intervals)

    def __str__(self) -> str:
        return " union ".join(f"{low}..{high}" for low, high in self.intervals) or "{}"


Value = bool | int | float | IntegerSet | FloatSet

# The kind of a value is its Python type.
KIND_NAMES: dict[type, str] = {
    bool: "bool",
    int: "int",
    float: "float",
    IntegerSet: "set of int",
    FloatSet: "set of float",
}


def as_kind(value: object, kind: type) -> Value | None:
    """Return the value as one of this kind, or None where FlatZinc has no such conversion."""
    if not isinstance(value, Value):
        return None
    if type(value) is kind:
        return value
    if kind is float and type(value) is int:
        return float(value)
    if kind is int and isinstance(value, float) and math.isinf(value):
        # MiniZinc 2.6 can leak `infinity` into an integer argument.
        return LARGEST_INTEGER if value > 0 else SMALLEST_INTEGER
    if kind is FloatSet and isinstance(value, IntegerSet):
        return FloatSet(tuple(value.spans()))
    return None


def same(a: object, b: object) -> bool:
    """Say whether two values are equal, floats up to the tolerance."""
    if isinstance(a, float) and isinstance(b, int | float):
        return close(a, b)
    return a == b


def show(value: object) -> str:
    """Return the value as FlatZinc writes it."""
    return str(value).lower() if isinstance(value, bool) else str(value)
