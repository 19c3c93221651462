"""The linear program over a view's rows, whose columns are options or the whole plans of blocks."""

from __future__ import annotations

from itertools import pairwise
from math import inf

from fzn_backend.relaxation.master import Master

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_backend.engine.clock import Clock
    from fzn_backend.search.choices.view import ChoiceView, Row

# A row may be violated, at this many times the price of anything else.
_ARTIFICIAL = 30


class Linking:
    """Each row is an equation, with a column for each straight piece of its prices."""

    def __init__(self, view: ChoiceView, clock: Clock) -> None:
        self._view, self._clock = view, clock
        self._corners = list(map(_corners_of, view.rows))
        slopes = [
            abs((y - b) / (x - a)) for one in self._corners for (a, b), (x, y) in pairwise(one)
        ]
        dearest = max([1, *slopes, *(abs(cost) for cost in view.costs if cost < inf)])
        self.penalty = _ARTIFICIAL * dearest
        self.constant = view.constant + sum(corners[0][1] for corners in self._corners)

    def program(self, choices: int) -> Master:
        """After the view's rows it has so many more, each of which takes one column in all."""
        starts = [corners[0][0] for corners in self._corners]
        master = Master([*starts, *[1] * choices], self._clock)
        for number, (row, corners) in enumerate(zip(self._view.rows, self._corners, strict=True)):
            for (value, price), (next_value, next_price) in pairwise(corners):
                length = next_value - value
                master.add((next_price - price) / length, length, [number], [-1])
            for sign, is_needed in ((1, row.lower > row.least), (-1, row.upper < row.most)):
                if is_needed:
                    master.add(self.penalty, inf, [number], [sign])
        return master

    def least_price(self, duals: list[float], scale: float = 1) -> float:
        """Of all rows together, each at its best value. With integers it is exact."""
        return scale * self._view.constant + sum(
            min(scale * price + dual * value for value, price in corners)
            for dual, corners in zip(duals, self._corners, strict=False)
        )


def duals_of(view: ChoiceView, clock: Clock) -> tuple[list[float], int]:
    """Of the relaxation in which a group may mix its options, and the effort that they took."""
    master, count = Linking(view, clock).program(view.group_count), len(view.rows)
    columns = [([count + group], [1]) for group, size in enumerate(view.sizes) for _ in range(size)]
    for number, row in enumerate(view.rows):
        for option, amount in zip(row.options, row.amounts, strict=True):
            columns[option][0].append(number)
            columns[option][1].append(amount)
    for cost, column in zip(view.costs, columns, strict=True):
        if cost < inf:
            master.add(cost, inf, *column)
    is_solved = master.solve(keeps_point=False)
    return master.duals()[:count] if is_solved else [0.0] * count, master.take_effort()


def _corners_of(row: Row) -> list[tuple[int, int]]:
    """Of the greatest convex function that lies nowhere above its prices."""
    values = range(row.lower, max(row.upper, row.lower) + 1)
    if not row.prices or row.lower > row.upper:
        return [(value, 0) for value in sorted({values[0], values[-1]})]
    corners: list[tuple[int, int]] = []
    for value in values:
        price = row.prices[value - row.least]
        while len(corners) > 1:
            (first, low), (middle, high) = corners[-2:]
            if (high - low) * (value - middle) < (price - high) * (middle - first):
                break
            corners.pop()
        corners.append((value, price))
    return corners
