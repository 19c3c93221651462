"""Tangent planes of the logarithm of a sum of exponentials, as in a logistic loss."""

from __future__ import annotations

import math

from fzn_backend.smooth.intervals import PAD
from fzn_backend.smooth.shapes import EFFORT_TO_LOOK, TOLERANCE, Shape

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from fzn_backend.smooth.graph import Graph, Node
    from fzn_backend.smooth.shapes import Cut, Point

# The shares are multiples of this, so that they add up to exactly 1.
_GRAIN = 2.0**-36


def soft_maxima_of(graph: Graph) -> list[Shape]:
    shapes: list[Shape] = []
    for node in graph.nodes:
        if node.operation == "ln" and (total := node.operands[0]).operation == "sum":
            is_positive = total.constant >= 0 and min(total.weights, default=0) > 0
            if is_positive and all(one.operation == "exp" for one in total.operands):
                shapes.append(SoftMaximum(node))
    return shapes


class SoftMaximum(Shape):
    """The logarithm of a mean is at least the mean of the logarithms, whatever the shares are."""

    def __init__(self, result: Node) -> None:
        total = result.operands[0]
        self._result = result
        self._exponents = [one.operands[0] for one in total.operands]
        self._shifts = [math.log(one) for one in (*total.weights, total.constant) if one]
        self.nodes = [*self._exponents, result]

    def first_cuts(self) -> Iterator[Cut]:
        for chosen in range(len(self._shifts)):
            yield self._plane([float(place == chosen) for place in range(len(self._shifts))])

    def separate(self, point: Point) -> Iterator[Cut]:
        for parts, limit in self.touch(point):
            if sum(one * point(node) for one, node in parts) - limit > TOLERANCE:
                yield parts, limit

    def touch(self, point: Point) -> Iterator[Cut]:
        self.effort += 6 * EFFORT_TO_LOOK * len(self.nodes)
        exponents = [*map(point, self._exponents), 0.0]
        levels = [one + shift for one, shift in zip(exponents, self._shifts, strict=False)]
        top = max(levels)
        weights = [math.exp(level - top) for level in levels]
        total = sum(weights)
        shares = [math.floor(weight / total / _GRAIN) * _GRAIN for weight in weights]
        shares[levels.index(top)] += 1 - sum(shares)
        yield self._plane(shares)

    def _plane(self, shares: list[float]) -> Cut:
        pairs = [pair for pair in zip(shares, self._shifts, strict=True) if pair[0]]
        limit = math.fsum(share * (math.log(share) - shift) for share, shift in pairs)
        size = sum(share * (1 + abs(shift) - math.log(share)) for share, shift in pairs)
        parts = [*zip(shares, self._exponents, strict=False), (-1.0, self._result)]
        return parts, limit + 2 * PAD * size
