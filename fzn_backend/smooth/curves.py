"""Tangents and secants of each float that is a convex or a concave function of one other."""

from __future__ import annotations

import math
from math import inf, isfinite

from fzn_backend.smooth import intervals
from fzn_backend.smooth.graph import CONSTANT
from fzn_backend.smooth.intervals import ONE, PAD, ZERO, add, around, multiply
from fzn_backend.smooth.shapes import EFFORT_TO_CUT, EFFORT_TO_LOOK, TOLERANCE, Shape
from fzn_backend.smooth.values import NONLINEAR, evaluate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from fzn_backend.smooth.graph import Graph, Node
    from fzn_backend.smooth.intervals import Interval, Jet
    from fzn_backend.smooth.shapes import Cut, Point

# A curve has at most so many operations, and its range is cut into at most so many pieces to show
# which way it bends.
_LONGEST, _MOST_PIECES = 12, 400
# A tangent that is this many times as steep as the flattest would only upset the simplex.
_STEEPEST = 1e6
_FIRST_TANGENTS = 4
# Two more tangents flank a solution at this distance, in case it is a little off the optimum.
_FLANK = 1e-3


def curves_of(graph: Graph, passed_over: set[Node]) -> list[Curve]:
    """A node is a curve of its operand, and of a farther node on which alone it depends."""
    sources: dict[Node, list[Node]] = {}  # itself, and the nodes that each fix it, nearest first
    curves = []
    for node in graph.nodes:
        chains = [sources[one] for one in node.operands if one.operation != CONSTANT]
        is_smooth = node.operation == "sum" or node.operation in NONLINEAR
        common = chains[0][:_LONGEST] if chains and is_smooth else []
        for chain in chains[1:]:
            common = [one for one in common if one in chain]
        sources[node] = [node, *common]
        bent = [one for one in common[:-1] if one.operation != "sum"]
        if common and node.operation != "sum" and node not in passed_over:
            arguments = [common[0], sources[bent[-1]][1]] if bent else common[:1]
            curves += [Curve(graph, one, node) for one in arguments if one.term is not None]
    return curves


class Curve(Shape):
    def __init__(self, graph: Graph, argument: Node, result: Node) -> None:
        self._graph, self._argument, self._result = graph, argument, result
        self.nodes = [argument, result]
        steps, due = set(), [result]
        while due:
            if (node := due.pop()) is not argument and node not in steps:
                steps.add(node)
                due += node.operands
        self._steps = sorted(steps, key=lambda node: node.number)
        self._bend = 0  # 1 once it is known to be convex, and -1 if concave
        self._range: Interval = inf, -inf
        self._tried_width = math.nan
        self._secant: tuple[float, float] | None = None
        self._anchor = self._steepest = 0.0

    def first_cuts(self) -> Iterator[Cut]:
        if self._review():
            lower, upper = self._range
            reach = 100 * (1 + abs(self._anchor))
            lower, upper = max(lower, self._anchor - reach), min(upper, self._anchor + reach)
            for step in range(_FIRST_TANGENTS + 1):
                yield from self._tangent(lower + (upper - lower) * step / _FIRST_TANGENTS)
            if self._secant:
                yield self._line(-self._bend, *self._secant)

    def separate(self, point: Point) -> Iterator[Cut]:
        self.effort += EFFORT_TO_LOOK * (1 + len(self._steps))
        if not self._review():
            return
        argument, result = point(self._argument), point(self._result)
        place, value, slope = self._usable(argument)
        tolerance = TOLERANCE * max(abs(slope), 1.0) + 1e-13 * abs(value)
        if self._bend * (value + slope * (argument - place) - result) > tolerance:
            yield from self._tangent(place)
        elif self._secant:
            slope, intercept = self._secant
            if self._bend * (result - slope * argument - intercept) > 1e-4 * (1 + abs(result)):
                yield self._line(-self._bend, slope, intercept)

    def touch(self, point: Point) -> Iterator[Cut]:
        if self._review():
            place = point(self._argument)
            for step in (0, -_FLANK, _FLANK):
                yield from self._tangent(place + step * (abs(place) + _FLANK))

    def _review(self) -> bool:
        """Follow the root's bounds. False unless it bends one way on all that is left."""
        lower, upper = bounds = self._graph.certain_bounds(self._argument)
        if bounds != self._range:
            self._range = bounds
            width = math.atan(upper) - math.atan(lower) if upper - lower == inf else upper - lower
            if not self._bend and not 0.7 * self._tried_width < width <= self._tried_width:
                self._tried_width, self._bend = width, self._find_bend()
            if self._bend and lower < upper:
                middle = [lower / 2 + upper / 2] * isfinite(upper - lower)
                places = [min(max(place, lower), upper) for place in (1.0, -1.0, *middle)]
                slope, self._anchor = min((abs(self._at(place)[1]), place) for place in places)
                self._steepest = _STEEPEST * max(slope, 1.0)
                self._secant = self._chord()
        return bool(self._bend) and lower < upper and self._steepest < inf

    def _find_bend(self) -> int:
        """Within a composition an infinite slope could be a pole or a kink, so none is allowed."""
        is_composed = sum(node.operation != CONSTANT for node in self._steps) > 1
        pieces, signs = [self._range], {1, -1}
        for _ in range(_MOST_PIECES):
            if not pieces or not signs:
                break
            lower, upper = pieces.pop()
            try:
                values, slopes, (least, most) = self._jet(lower, upper)
                is_smooth = not is_composed or all(map(isfinite, (*values, *slopes)))
            except ArithmeticError:
                is_smooth = False
            if is_smooth and (least >= 0 or most <= 0):
                signs &= {sign for sign, holds in ((1, least >= 0), (-1, most <= 0)) if holds}
            elif is_composed and isfinite(upper - lower):
                is_wide = 0 < 4 * lower < upper
                middle = math.sqrt(lower) * math.sqrt(upper) if is_wide else lower / 2 + upper / 2
                pieces += (lower, middle), (middle, upper)
            else:
                return 0
        return 0 if pieces or not signs else max(signs)

    def _at(self, place: float) -> tuple[float, float]:
        """The value and the slope, roughly. Both are infinite if they are out of range."""
        known = {self._argument: (place, 1.0)}
        try:
            for node in self._steps:
                if node.operation == CONSTANT:
                    known[node] = node.constant, 0.0
                    continue
                value, slopes = evaluate(node, [known[one][0] for one in node.operands])
                rates = [known[one][1] for one in node.operands]
                known[node] = value, sum(map(float.__mul__, slopes, rates))
        except (ArithmeticError, ValueError):
            return inf, inf
        return known[self._result] if all(map(isfinite, known[self._result])) else (inf, inf)

    def _usable(self, place: float) -> tuple[float, float, float]:
        """The nearest place in the range that is not too steep, with its value and slope."""
        place = min(max(place, self._range[0]), self._range[1])
        value, slope = self._at(place)
        if abs(slope) <= self._steepest:
            return place, value, slope
        good = self._anchor
        for _ in range(50):
            middle = good / 2 + place / 2
            good, place = (
                (middle, place) if abs(self._at(middle)[1]) <= self._steepest else (good, middle)
            )
        self.effort += 50 * EFFORT_TO_LOOK
        return good, *self._at(good)

    def _tangent(self, place: float) -> Iterator[Cut]:
        """The curve less the line is least where the slopes agree, which is within `reach`."""
        place, _, slope = self._usable(place)
        lower, upper = self._range
        try:
            value, slopes, _ = self._jet(place, place)
            slope = slopes[0] / 2 + slopes[1] / 2
            reach = max(place - lower, upper - place)
            if reach > 100 * (near := 1 + abs(place)):
                before, after = max(place - near, lower), min(place + near, upper)
                is_beyond = after == upper or self._slope_exceeds(after, slope, self._bend)
                if is_beyond and (
                    before == lower or self._slope_exceeds(before, slope, -self._bend)
                ):
                    reach = 1.01 * near
        except ArithmeticError:
            return
        doubt = (slopes[1] - slopes[0]) * reach if slopes[0] < slopes[1] else 0.0
        intercepts = add(add(value, multiply((-slope, -slope), (place, place))), (-doubt, doubt))
        if isfinite(slope + intercepts[0] + intercepts[1]):
            yield self._line(self._bend, slope, intercepts[self._bend < 0])

    def _slope_exceeds(self, place: float, slope: float, sign: int) -> bool:
        lower, upper = self._jet(place, place)[1]
        return lower >= slope if sign > 0 else upper <= slope

    def _chord(self) -> tuple[float, float] | None:
        lower, upper = self._range
        if not isfinite(upper - lower):
            return None
        try:
            first, last = self._jet(lower, lower)[0], self._jet(upper, upper)[0]
        except ArithmeticError:
            return None
        slope = (last[0] - first[0]) / (upper - lower)
        if not abs(slope) < self._steepest or not isfinite(first[1] + last[1]):
            return None
        ends = [
            end
            for value, place in ((first, lower), (last, upper))
            for end in add(value, multiply((-slope, -slope), (place, place)))
        ]
        return slope, max(ends) if self._bend > 0 else min(ends)

    def _line(self, side: int, slope: float, intercept: float) -> Cut:
        """With a side of 1 the result lies above it."""
        parts = [(side * slope, self._argument), (-float(side), self._result)]
        return parts, -side * intercept + PAD * abs(intercept)

    def _jet(self, lower: float, upper: float) -> Jet:
        self.effort += EFFORT_TO_CUT * len(self._steps)
        jets: dict[Node, Jet] = {self._argument: ((lower, upper), ONE, ZERO)}
        for node in self._steps:
            jets[node] = _jet_of(node, [jets[one] for one in node.operands])
        return jets[self._result]


def _jet_of(node: Node, operands: list[Jet]) -> Jet:
    name = node.operation
    if name in ("sum", CONSTANT):
        total: Jet = around(node.constant), ZERO, ZERO
        for weight, operand in zip(node.weights, operands, strict=True):
            total = intervals.summed(total, intervals.scaled(around(weight), operand))
        return total
    first, last = operands[0], operands[-1]
    if name == "times":
        return intervals.product(first, last)
    if name == "div":
        return intervals.product(first, intervals.raised(last, -1.0))
    if name == "square":
        return intervals.raised(first, 2.0)
    if name == "pow" and node.operands[1].operation == CONSTANT:
        return intervals.raised(first, node.operands[1].constant)
    if name == "pow":
        if first[0][0] <= 0:
            raise intervals.Undefined
        return intervals.applied("exp", intervals.product(last, intervals.applied("ln", first)))
    return intervals.applied(name, first)
