"""What all convex and concave parts of a model have in common: they give cuts at a point."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from fzn_backend.smooth.graph import Node

    # `sum(coefficient * node) <= limit`
    Cut = tuple[list[tuple[float, Node]], float]
    Point = Callable[[Node], float]

# A point that violates a shape by less than this, for its size, is as near as the simplex can get.
TOLERANCE = 2e-9
# What it costs to look at a node, and to work out a line for it in intervals.
EFFORT_TO_LOOK, EFFORT_TO_CUT = 150, 2500


class Shape:
    """Its cuts rest on the root's bounds alone, and are rounded outward."""

    nodes: list[Node]  # all that its cuts mention
    runs_in_tree = True
    effort = 0  # since it was last collected

    def first_cuts(self) -> Iterator[Cut]:
        """For the relaxation to start with."""
        yield from ()

    def separate(self, point: Point) -> Iterator[Cut]:
        """Cuts that the point violates."""
        raise NotImplementedError

    def touch(self, point: Point) -> Iterator[Cut]:
        """Cuts that are tight at a solution. At the optimum of a convex model they prove it."""
        yield from ()
