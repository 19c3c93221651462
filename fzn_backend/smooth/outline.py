"""All the shapes of a model, and their cuts as rows over the relaxation's columns."""

from __future__ import annotations

from math import isfinite

from fzn_backend.smooth.curves import curves_of
from fzn_backend.smooth.exponentials import soft_maxima_of
from fzn_backend.smooth.graph import Graph
from fzn_backend.smooth.intervals import PAD
from fzn_backend.smooth.products import envelopes_of
from fzn_backend.smooth.quadratics import quadratics_of
from fzn_backend.smooth.values import NONLINEAR

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from fzn_backend.posting.translation import Translation
    from fzn_backend.relaxation.rows import Rows
    from fzn_backend.smooth.graph import Node
    from fzn_backend.smooth.shapes import Cut, Point

    # A coefficient for each column, and a limit on their sum.
    Row = tuple[dict[int, float], float]

# Covers whatever has underflowed on the way to a cut.
_LEAST_MARGIN = 1e-200
_LARGEST = 1e15


class Outline:
    def __init__(self, translation: Translation) -> None:
        """At the root."""
        self.graph = graph = Graph(translation)
        self._clock = translation.builder.engine.clock
        self._shapes, covered = quadratics_of(graph)
        self._shapes += [
            *soft_maxima_of(graph),
            *curves_of(graph, covered),
            *envelopes_of(graph, covered),
        ]
        self.covered = {node.statement for node in covered}  # the products that need no rows
        self.effort = 0
        # Each node is a column times 1 or -1, plus a constant. One that is fixed has no column.
        self._columns: dict[Node, tuple[int, float, float]] = {}
        self._pending: list[Row] = []

    def attach(self, rows: Rows) -> list[Row]:
        """Give each node its column, and return the rows to start with."""
        rows.reads_floats = True
        for node in self.graph.nodes:
            if node.term is None:
                self._columns[node] = 0, 0.0, node.constant
                continue
            coefficients, constant = rows.terms([1], [node.term]).take_sum()
            self._columns[node] = *next(iter(coefficients.items()), (0, 0.0)), constant
        rows.reads_floats = False
        self._shapes = [
            shape
            for shape in self._shapes
            if all(node.term is not None or not node.operands for node in shape.nodes)
        ]
        return self._rows(cut for shape in self._shapes for cut in shape.first_cuts())

    def columns(self) -> set[int]:
        """Those that a cut may have."""
        places = [self._columns[node] for shape in self._shapes for node in shape.nodes]
        return {column for column, sign, _ in places if sign}

    def bent_columns(self) -> set[int]:
        """Those that rest on a nonlinear function. Only propagation can give them upper bounds."""
        bent: set[Node] = set()
        for node in self.graph.nodes:
            if node.operation in NONLINEAR or not bent.isdisjoint(node.operands):
                bent.add(node)
        return {column for column, sign, _ in map(self._columns.__getitem__, bent) if sign}

    def point_of(self, values: list[float]) -> Point:
        def point(node: Node) -> float:
            column, sign, constant = self._columns[node]
            return sign * values[column] + constant if sign else constant

        return point

    def touch(self, point: Point) -> None:
        """The next round gets the tangents at this solution."""
        self._pending = self._rows(cut for shape in self._shapes for cut in shape.touch(point))

    def separate(self, values: list[float], at_root: bool) -> list[Row]:
        """`values` has the simplex's point."""
        point, pending, self._pending = self.point_of(values), self._pending, []
        shapes = [shape for shape in self._shapes if at_root or shape.runs_in_tree]
        return pending + self._rows(cut for shape in shapes for cut in shape.separate(point))

    def _rows(self, cuts: Iterable[Cut]) -> list[Row]:
        rows = [row for row in map(self._row, cuts) if row]
        for shape in self._shapes:
            self.effort, shape.effort = self.effort + shape.effort, 0
        return rows

    def _row(self, cut: Cut) -> Row | None:
        self._clock.check()
        parts, limit = cut
        coefficients: dict[int, float] = {}
        margin = _LEAST_MARGIN
        for coefficient, node in parts:
            column, sign, constant = self._columns[node]
            if constant:
                margin += PAD * (abs(limit) + 2 * abs(coefficient * constant))
                limit -= coefficient * constant
            if sign and coefficient:
                if known := coefficients.get(column, 0.0):
                    extent = max(map(abs, self.graph.certain_bounds(node))) + abs(constant)
                    margin += PAD * (abs(known) + abs(coefficient)) * extent
                coefficients[column] = known + sign * coefficient
        coefficients = {column: one for column, one in coefficients.items() if one}
        limit += margin + PAD * abs(limit)
        is_usable = all(
            isfinite(one) and abs(one) < _LARGEST for one in (limit, *coefficients.values())
        )
        return (coefficients, limit) if coefficients and is_usable else None
