"""McCormick's rows for a product or a quotient, as the root's bounds close in."""

from __future__ import annotations

from fzn_backend.smooth.intervals import PAD
from fzn_backend.smooth.shapes import EFFORT_TO_LOOK, Shape

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from fzn_backend.smooth.graph import Graph, Node
    from fzn_backend.smooth.shapes import Cut, Point

_LARGEST_BOUND, _LEAST_VIOLATION = 1e9, 1e-5


def envelopes_of(graph: Graph, passed_over: set[Node]) -> list[Shape]:
    return [
        Envelope(graph, node)
        for node in graph.nodes
        if node.operation in ("times", "div") and node not in passed_over
        if all(one.domain[0] < one.domain[1] for one in node.operands)
    ]


class Envelope(Shape):
    """The rows for the bounds at the start are among those that the constraint itself states."""

    runs_in_tree = False

    def __init__(self, graph: Graph, node: Node) -> None:
        self._graph = graph
        first, second = node.operands
        self.nodes = [first, second, node] if node.operation == "times" else [node, second, first]

    def separate(self, point: Point) -> Iterator[Cut]:
        first, second, product = self.nodes
        self.effort += 5 * EFFORT_TO_LOOK
        for side, one in enumerate(self._graph.certain_bounds(first)):
            for other_side, other in enumerate(self._graph.certain_bounds(second)):
                if max(abs(one), abs(other)) > _LARGEST_BOUND:
                    continue
                sign = 1.0 if side == other_side else -1.0
                parts = [(sign * other, first), (sign * one, second), (-sign, product)]
                limit = sign * one * other + PAD * abs(one * other)
                excess = sum(coefficient * point(node) for coefficient, node in parts) - limit
                if excess > _LEAST_VIOLATION * (1 + abs(point(product))):
                    yield parts, limit
