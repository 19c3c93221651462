"""Tangent planes of convex sums of products, such as a variance, and of their square roots."""

from __future__ import annotations

import math
from math import inf
from operator import mul

from fzn_backend.smooth.graph import CONSTANT
from fzn_backend.smooth.intervals import PAD
from fzn_backend.smooth.shapes import EFFORT_TO_LOOK, TOLERANCE, Shape

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from fzn_backend.smooth.graph import Graph, Node
    from fzn_backend.smooth.shapes import Cut, Point

    # Weighted nodes, which may repeat. None stands for the number 1.
    Parts = list[tuple[float, Node | None]]

_PRODUCTS = ("times", "square")
_MOST_VARIABLES, _MOST_PRODUCTS, _DEEPEST = 150, 200_000, 3
# The share of its terms' sizes by which an entry of a form may be off: for the constants that are
# multiplied in it, for their own doubt, and for the rounding of each step.
_DOUBT = 2.0**-46


def quadratics_of(graph: Graph) -> tuple[list[Shape], set[Node]]:
    """Returns the shapes, and the products that need no rows of their own beside them."""
    shapes: list[Shape] = []
    covered: set[Node] = set()
    totals: list[tuple[Node, tuple[int, ...]]] = [
        (node, (1, -1)) for node in graph.nodes if node.operation == "sum" and node.term is not None
    ]
    for test in graph.tests:
        if test.condition is None and test.relation != "!=":
            totals.append((test.total, (1, -1) if test.relation == "=" else (1,)))
    for total, signs in totals:
        parts = _parts_of(total)
        if not any(node and node.operation == "times" for _, node in parts):
            continue
        parts += [(-1.0, total)] * (total.term is not None)
        for sign in signs:
            signed = [(sign * weight, node) for weight, node in parts]
            form = _Form(graph, signed)
            if form.is_convex():
                shapes.append(Quadratic(form))
                covered.update(node for _, node in parts if node and node.operation == "times")
                break
    for node in graph.nodes:
        if node.operation == "sqrt" and node.operands[0].operation in ("sum", "square"):
            form = _Form(graph, _expanded(node.operands[0], 1.0, _DEEPEST), keeps_squares=True)
            if not form.rest and not any(form.linear) and form.constant >= 0 and form.is_convex():
                shapes += [Norm(form, node)] * (form.least_bend > 0)
    return shapes, covered


def _parts_of(total: Node) -> Parts:
    return [(total.constant, None), *zip(total.weights, total.operands, strict=True)]


def _expanded(node: Node, factor: float, depth: int) -> Parts:
    if node.operation == CONSTANT:
        return [(factor * node.constant, None)]
    if node.operation != "sum" or not depth:
        return [(factor, node)]
    parts: Parts = [(factor * node.constant, None)] if node.constant else []
    for weight, operand in zip(node.weights, node.operands, strict=True):
        parts += _expanded(operand, factor * weight, depth - 1)
    return parts


class _Form:
    """`x Q x + linear * x + constant + rest`. Each number's doubt follows from its *size*."""

    def __init__(self, graph: Graph, parts: Parts, *, keeps_squares: bool = False) -> None:
        self.graph = graph
        self.least_bend = -inf  # no eigenvalue of Q is less
        products = [
            (weight, node) for weight, node in parts if node and node.operation in _PRODUCTS
        ]
        is_diagonal = keeps_squares and all(node.operation == "square" for _, node in products)
        entries: dict[tuple[Node | None, Node | None], list[float]] = {}
        count = 0
        for weight, node in products:
            first, last = (
                _expanded(node.operands[end], 1.0, 0 if is_diagonal else _DEEPEST)
                for end in (0, -1)
            )
            count += len(first) * len(last)
            for one, row in first if count <= _MOST_PRODUCTS else ():
                for other, column in last:
                    half = weight * one * other / 2
                    entries.setdefault((row, column), []).append(half)
                    entries.setdefault((column, row), []).append(half)
        self.variables = list(dict.fromkeys(row for row, _ in entries if row))
        self.is_usable = count <= _MOST_PRODUCTS and 0 < len(self.variables) <= _MOST_VARIABLES
        self.rest: list[tuple[float, Node]] = []
        known = set(self.variables)
        for weight, other_node in parts:
            if other_node is None or (
                other_node in known and other_node.operation not in _PRODUCTS
            ):
                share = weight / 2 if other_node else weight
                entries.setdefault((other_node, None), []).append(share)
            elif other_node.operation not in _PRODUCTS:
                self.rest.append((weight, other_node))
        places: list[Node | None] = [*self.variables[: _MOST_VARIABLES * self.is_usable], None]
        cells = [[entries.get((row, column), ()) for column in places] for row in places]
        self.is_usable &= all(abs(term) < 1e100 for terms in entries.values() for term in terms)
        numbers = [[math.fsum(cell) if self.is_usable else 0.0 for cell in row] for row in cells]
        self.sizes = [[sum(map(abs, cell)) for cell in row] for row in cells]
        self.matrix = [row[:-1] for row in numbers[:-1]]
        self.linear = [2 * row[-1] for row in numbers[:-1]]
        self.constant = numbers[-1][-1]
        if any(row[-1] for row in self.sizes[:-1]) and keeps_squares:
            self.is_usable = False  # A linear part that cancels may only seem to.

    def is_convex(self) -> bool:
        """Cholesky's method succeeds only on a matrix that is positive, apart from its rounding."""
        if not self.is_usable or any(node.term is None for node in self.variables):
            return False
        count = len(self.variables)
        trace = sum(abs(self.matrix[place][place]) for place in range(count))
        doubt = (
            _DOUBT * max(sum(row[:-1]) for row in self.sizes[:-1]) + (count + 2) * 2.0**-52 * trace
        )
        for shift in (1e-6 * trace / count + 2 * doubt, 2 * doubt, -doubt):
            if doubt and _has_factor(self.matrix, shift):
                self.least_bend = shift - doubt
                return True
        return False

    def slopes_at(self, point: list[float]) -> tuple[list[float], list[float]]:
        """`Q x`, and the size of each of its entries with that of the linear part."""
        sizes = [*map(abs, point), 1.0]
        return (
            [math.fsum(map(mul, row, point)) for row in self.matrix],
            [sum(map(mul, row, sizes)) for row in self.sizes[:-1]],
        )

    def reaches_from(self, point: list[float]) -> list[float]:
        ranges = map(self.graph.certain_bounds, self.variables)
        return [
            max(one - lower, upper - one, 0)
            for one, (lower, upper) in zip(point, ranges, strict=True)
        ]


def _has_factor(matrix: list[list[float]], shift: float) -> bool:
    factor: list[list[float]] = []
    for place, row in enumerate(matrix):
        own: list[float] = []
        for entry, earlier in zip(row, factor, strict=False):
            own.append((entry - math.fsum(map(mul, own, earlier))) / earlier[-1])
        pivot = row[place] - shift - math.fsum(map(mul, own, own))
        if not 0 < pivot < inf:
            return False
        factor.append([*own, math.sqrt(pivot)])
    return True


class Quadratic(Shape):
    """The form is at most 0, and so then is each of its tangent planes."""

    def __init__(self, form: _Form) -> None:
        self._form = form
        self.nodes = [*form.variables, *(node for _, node in form.rest)]

    def first_cuts(self) -> Iterator[Cut]:
        bounds = self._form.graph.bounds
        yield from self.touch(lambda node: min(max(0.0, bounds(node)[0]), bounds(node)[1]))

    def separate(self, point: Point) -> Iterator[Cut]:
        for parts, limit in self.touch(point):
            largest = max(abs(coefficient) for coefficient, _ in parts)
            if sum(one * point(node) for one, node in parts) - limit > TOLERANCE * largest:
                yield parts, limit

    def touch(self, point: Point) -> Iterator[Cut]:
        form = self._form
        place = list(map(point, form.variables))
        self.effort += 8 * len(place) ** 2 + EFFORT_TO_LOOK * len(self.nodes)
        if not max(map(abs, place)) < 1e50:
            return
        products, sizes = form.slopes_at(place)
        slopes = [
            2 * product + linear for product, linear in zip(products, form.linear, strict=True)
        ]
        # The slopes' errors are outgrown by the bend, or else count up to the ends of the ranges.
        errors, reaches = [4 * _DOUBT * size for size in sizes], form.reaches_from(place)
        margin = sum(error * reach for error, reach in zip(errors, reaches, strict=True) if error)
        if form.least_bend > 0:
            margin = min(margin, sum(map(mul, errors, errors)) / form.least_bend)
        else:
            margin -= form.least_bend * sum(map(mul, reaches, reaches))
        margin += sum(map(mul, errors, map(abs, place))) + _DOUBT * form.sizes[-1][-1]
        limit = math.fsum(map(mul, products, place)) - form.constant + 2 * margin
        if limit < inf:
            yield [*zip(slopes, form.variables, strict=True), *form.rest], limit


class Norm(Shape):
    """The root of a positive form is at least a plane through the origin, by Cauchy and Schwarz."""

    def __init__(self, form: _Form, result: Node) -> None:
        self._form, self._result = form, result
        self.nodes = [*form.variables, result]

    def first_cuts(self) -> Iterator[Cut]:
        for variable in self._form.variables:
            for sign in (1.0, -1.0):
                yield from self._plane([sign * (node is variable) for node in self._form.variables])

    def separate(self, point: Point) -> Iterator[Cut]:
        for parts, limit in self.touch(point):
            if sum(one * point(node) for one, node in parts) - limit > TOLERANCE:
                yield parts, limit

    def touch(self, point: Point) -> Iterator[Cut]:
        return self._plane(list(map(point, self._form.variables)))

    def _plane(self, place: list[float]) -> Iterator[Cut]:
        form = self._form
        self.effort += 8 * len(place) ** 2 + 4 * EFFORT_TO_LOOK * len(self.nodes)
        if not 1e-50 < max(map(abs, place)) < 1e50:
            return
        products, sizes = form.slopes_at(place)
        doubt = _DOUBT * form.sizes[-1][-1]
        square = math.fsum(map(mul, products, place)) + form.constant + doubt
        length = math.sqrt(square + 2 * _DOUBT * sum(map(mul, sizes, map(abs, place))))
        # No variable is larger than the result over the root of the least bend.
        errors = 2 * _DOUBT * math.hypot(*sizes) / length / math.sqrt(form.least_bend)
        parts = [
            (product / length, node) for product, node in zip(products, form.variables, strict=True)
        ]
        limit = -max(form.constant - doubt, 0) / length
        if form.constant >= doubt:
            yield [*parts, (-1 - errors - 4 * PAD, self._result)], limit
