"""Sequences of conflict limits."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

NO_LIMIT = 2**62


def constant(scale: float) -> Iterator[int]:
    while True:
        yield _limit(scale)


def linear(scale: float) -> Iterator[int]:
    total = scale
    while True:
        yield _limit(total)
        total += scale


def geometric(ratio: float, scale: float) -> Iterator[int]:
    while True:
        yield _limit(scale)
        scale *= max(ratio, 1.0)


def luby(scale: float) -> Iterator[int]:
    """1, 1, 2, 1, 1, 2, 4, ... by Knuth's reluctant doubling."""
    count = term = 1
    while True:
        yield _limit(scale * term)
        count, term = (count + 1, 1) if count & -count == term else (count, 2 * term)


def _limit(conflicts: float) -> int:
    return int(min(max(conflicts, 1), NO_LIMIT))
