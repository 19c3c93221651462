"""Finds the possible members of the set variables that are declared with many, or all."""

from typing import Any

from fzn_backend.engine.clock import Clock
from fzn_backend.model.values import Ranges, Reference

Universe = list[tuple[int, int]]

_FEW_MEMBERS = 64
# For each constraint, pairs of an argument and the arguments whose union contains it.
_CONTAINMENTS = {
    "set_eq": ((0, [1]), (1, [0])),
    "set_subset": ((0, [1]),),
    "set_superset": ((1, [0]),),
    "set_union": ((2, [0, 1]), (0, [2]), (1, [2])),
    "set_intersect": ((2, [0]), (2, [1])),
    "set_diff": ((2, [0]), (0, [1, 2])),
    "set_symdiff": ((2, [0, 1]), (0, [1, 2]), (1, [0, 2])),
}


def size_of(universe: Universe) -> int:
    return sum(last - first + 1 for first, last in universe)


def narrow_universes(
    universes: dict[int, Universe], calls: list[tuple[str, list[Any]]], clock: Clock
) -> None:
    rules = []
    for name, arguments in calls:
        if name.endswith("element"):
            rules.append((arguments[2], arguments[1]))
        for inner, outer in _CONTAINMENTS.get(name, ()):
            rules.append((arguments[inner], [arguments[index] for index in outer]))
    wide = {variable for variable in universes if size_of(universes[variable]) > _FEW_MEMBERS}
    has_changed = bool(wide)
    while has_changed:
        has_changed = False
        rules = [rule for rule in rules if isinstance(rule[0], Reference) and rule[0].index in wide]
        for inner, outer in rules:
            parts = [
                one.ranges if isinstance(one, Ranges) else universes[one.index] for one in outer
            ]
            narrowed = _within(
                universes[inner.index], sorted(span for one in parts for span in one)
            )
            if size_of(narrowed) < size_of(universes[inner.index]):
                universes[inner.index], has_changed = narrowed, True
            clock.check()


def _within(universe: Universe, cover: Universe) -> Universe:
    """The members that lie in some range of the cover, which is sorted but may overlap."""
    kept = []
    index = 0
    for first, last in universe:
        while index < len(cover) and cover[index][0] <= last and first <= last:
            low, high = max(first, cover[index][0]), min(last, cover[index][1])
            if low <= high:
                kept.append((low, high))
                first = high + 1
            index += cover[index][1] <= last
    return kept
