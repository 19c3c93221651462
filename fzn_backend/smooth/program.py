"""The smooth program that is left once the discrete variables are fixed.

Its variables are the floats that are decisions. All other floats are worked out from those.
"""

from __future__ import annotations

from math import inf, isfinite

from fzn_backend.posting.literals import bounds_of
from fzn_backend.smooth.graph import CONSTANT, DECISION, GIVEN
from fzn_backend.smooth.values import evaluate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fzn_backend.smooth.graph import Graph, Node, Test

_EXTREMES = {"max": 1.0, "min": -1.0}


class Limit:
    """`sum(weight * node) + constant relation 0`, for one of `<=`, `<` and `=`."""

    def __init__(self, parts: list[tuple[float, Node]], constant: float, relation: str) -> None:
        self.parts, self.constant, self.relation = parts, constant, relation
        self.steps: list[Node] | None = None  # all that it rests on, last first


class Program:
    """A maximum is a variable too, which is at least each operand, since the function has kinks."""

    def __init__(self, graph: Graph) -> None:
        """Under the engine's present bounds."""
        self._graph = graph
        self.values = [0.0] * len(graph.nodes)
        self._slopes: list[list[float]] = [[] for _ in graph.nodes]
        self.variables: list[Node] = []
        self.limits: list[Limit] = []
        self._steps: list[Node] = []
        self._chosen: dict[Node, int] = {}
        self.effort = 300 * len(graph.nodes)
        for node in graph.nodes:
            self._place(node)
        self._places = {node: place for place, node in enumerate(self.variables)}
        self.bounds = [graph.bounds(node, at_root=False) for node in self.variables]
        self.extremes = [node for node in self.variables if node.operation in _EXTREMES]
        for node in graph.confined:
            self._confine(node, *graph.bounds(node, at_root=False))
        for test in graph.tests:
            self._require(test)
        self.cost = Limit([(1.0, graph.cost)] if graph.cost else [], 0.0, "<=")

    def move_to(self, point: Sequence[float], *, is_exact: bool = False) -> None:
        """With `is_exact`, each maximum is that of its operands, whatever the point says."""
        values, slopes = self.values, self._slopes
        for node, value in zip(self.variables, point, strict=True):
            values[node.number] = float(value)
        for node in self._steps:
            operands = [values[one.number] for one in node.operands]
            if node.operation in _EXTREMES:
                if is_exact:
                    values[node.number] = (max if node.operation == "max" else min)(operands)
            elif node.operation == "element":
                values[node.number] = operands[self._chosen[node]]
            else:
                values[node.number], slopes[node.number] = evaluate(node, operands)
            self.effort += 80 + 8 * len(operands)
        if not isfinite(sum(values)):
            raise OverflowError

    def excess(self, limit: Limit) -> float:
        return (
            sum(weight * self.values[node.number] for weight, node in limit.parts) + limit.constant
        )

    def size(self, limit: Limit) -> float:
        """Of the terms that cancel in it, by which its rounding errors go."""
        size = abs(limit.constant)
        for weight, node in limit.parts:
            pairs = zip(node.weights, node.operands, strict=False)
            terms = sum(abs(one * self.values[operand.number]) for one, operand in pairs)
            size += abs(weight) * max(terms, abs(self.values[node.number]))
        return size

    def gradient(self, limit: Limit) -> list[float]:
        gradient = [0.0] * len(self.variables)
        rates = dict.fromkeys(steps := self._steps_of(limit), 0.0)
        for weight, node in limit.parts:
            rates[node] += weight
        for node in steps:
            if node in self._places:
                gradient[self._places[node]] = rates[node]
            elif rate := rates[node]:
                for operand, slope in zip(node.operands, self._slopes[node.number], strict=True):
                    rates[operand] += rate * slope
        self.effort += 60 * len(steps)
        return gradient

    def pinned(self, extreme: Node, values: list[float]) -> Limit:
        """Holds a maximum to the operand that was the greatest among these values."""
        sign = _EXTREMES[extreme.operation]
        operand = max(extreme.operands, key=lambda one: sign * values[one.number])
        return Limit([(1.0, extreme), (-1.0, operand)], 0.0, "=")

    def _steps_of(self, limit: Limit) -> list[Node]:
        if limit.steps is None:
            seen: set[Node] = set()
            due = [node for _, node in limit.parts]
            while due:
                if (node := due.pop()) not in seen:
                    seen.add(node)
                    due += node.operands if node not in self._places else ()
            limit.steps = sorted(seen, key=lambda node: -node.number)
        return limit.steps

    def _place(self, node: Node) -> None:
        if node.operation in (CONSTANT, GIVEN):
            self.values[node.number] = self._graph.bounds(node, at_root=False)[0]
            return
        if node.operation == DECISION or node.operation in _EXTREMES:
            self.variables.append(node)
        if node.operation == DECISION:
            return
        self._steps.append(node)
        if node.operation in _EXTREMES:
            sign = _EXTREMES[node.operation]
            self.limits += [Limit([(sign, one), (-sign, node)], 0.0, "<=") for one in node.operands]
            return
        if node.operation == "element":
            self._chosen[node] = chosen = bounds_of(self._graph.store, node.index)[0] - 1
            self._slopes[node.number] = [float(one == chosen) for one in range(len(node.operands))]
        self._confine(node, *node.domain)

    def _confine(self, node: Node, lower: float, upper: float) -> None:
        if lower == upper:
            self.limits.append(Limit([(1.0, node)], -upper, "="))
            return
        if lower > -inf:
            self.limits.append(Limit([(-1.0, node)], lower, "<="))
        if upper < inf:
            self.limits.append(Limit([(1.0, node)], -upper, "<="))

    def _require(self, test: Test) -> None:
        holds = True
        if test.condition is not None:
            holds = (bounds_of(self._graph.store, test.condition)[0] > 0) != test.is_negated
        opposite = {"<=": "<", "<": "<=", "=": "!=", "!=": "="}[test.relation]
        relation, sign = (test.relation, 1.0) if holds else (opposite, -1.0)
        if relation != "!=" and (holds or test.is_full):
            self.limits.append(Limit([(sign, test.total)], 0.0, relation))
