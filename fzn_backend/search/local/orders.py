"""Constraints that most likely only break a symmetry, which the network is better off without.

They wall in a walk, since a move that is good in itself must also keep the rows in order. So the
walk ignores them, and its result is sorted. That is a guess, which the engine checks with the rest.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_backend.model.values import Normal

    # A place among the free variables or None, a factor of 1 or -1, and an offset.
    Cell = tuple[int | None, int, int]

KINDS = ("lexicographic", "precedence", "sequential_precedence")
# Sorting exchanges neighbours, so it takes about the number of constraints times their size.
_MOST_STEPS = 500_000


class Orders:
    def __init__(self) -> None:
        self._pairs: list[tuple[list[Cell], list[Cell]]] = []
        self._chains: list[tuple[list[int], list[Cell]]] = []
        self._size = 0

    def __len__(self) -> int:
        return len(self._pairs) + len(self._chains)

    def adopt(self, constraint: Normal, rows: list[list[Cell]]) -> bool:
        """`rows` are its arrays of variables. False if sorting cannot take its place."""
        size = self._size + sum(map(len, rows))
        if size * (len(self) + 1) > _MOST_STEPS or len(rows[0]) != len(rows[-1]):
            return False
        self._size = size
        if constraint.kind.name == "lexicographic":
            self._pairs.append((rows[0], rows[1]))
        elif constraint.kind.name == "precedence":
            self._chains.append((constraint.arguments[0], rows[0]))
        else:
            self._chains.append((list(range(1, len(rows[0]) + 1)), rows[0]))
        return True

    def sorted(self, values: list[int]) -> list[int]:
        """The values of the free variables, with rows exchanged and values renamed."""
        values = list(values)
        # Orders that are no symmetries may undo one another for ever.
        for _ in range(2 * len(self) + 1):
            former = list(values)
            for left, right in self._pairs:
                first, second = _read(values, left), _read(values, right)
                if first > second:
                    _write(values, right, first)
                    _write(values, left, second)
            for chain, cells in self._chains:
                shown, named = _read(values, cells), set(chain)
                in_use = dict.fromkeys(value for value in shown if value in named)
                names = dict(zip(in_use, chain, strict=False))
                _write(values, cells, [names.get(value, value) for value in shown])
            if values == former:
                break
        return values


def _read(values: list[int], cells: list[Cell]) -> list[int]:
    return [
        offset if place is None else factor * values[place] + offset
        for place, factor, offset in cells
    ]


def _write(values: list[int], cells: list[Cell], shown: list[int]) -> None:
    for (place, factor, offset), value in zip(cells, shown, strict=True):
        if place is not None:
            values[place] = factor * (value - offset)
