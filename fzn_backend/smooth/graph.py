"""The floats of a posted model as a graph of expressions, and the tests that they must pass."""

from __future__ import annotations

from math import inf

from fzn_backend.model import reading
from fzn_backend.model.definitions import order_definitions, right_of
from fzn_backend.model.model import key_for, number_for
from fzn_backend.model.values import Reference
from fzn_backend.posting.literals import bounds_of, negative

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from fzn_backend.model.model import Model
    from fzn_backend.model.values import Normal
    from fzn_backend.posting.translation import Translation
    from fzn_backend.smooth.intervals import Interval

# The operations of the nodes that have no formula. A *given* node follows from discrete variables.
DECISION, GIVEN, CONSTANT = "decision", "given", "constant"
_LARGEST_KEY = key_for(inf)
_ROUNDINGS = ("floor", "ceil", "round")


class Node:
    """A `sum` is `constant + weights * operands`. Other operations are named as in FlatZinc."""

    __slots__ = (
        *("constant", "domain", "index", "number", "operands"),
        *("operation", "statement", "term", "weights"),
    )

    def __init__(
        self, operation: str, operands: Sequence[Node] = (), term: int | None = None
    ) -> None:
        self.operation, self.operands, self.term = operation, list(operands), term
        self.weights: list[float] = []
        self.constant = 0.0
        self.domain: Interval = -inf, inf  # as it is declared
        self.number = self.statement = -1  # each node comes after its operands
        self.index = 0  # the term that chooses an element, counted from 1


class Test:
    """`total relation 0`, if the condition holds. If it `is_full`, the opposite holds otherwise."""

    def __init__(self, total: Node, relation: str, condition: int | None = None) -> None:
        self.total, self.relation, self.condition = total, relation, condition
        self.is_full = self.is_negated = False


class _Alias(Reference):
    """A float by its parent, which it equals or is the negative of."""

    __slots__ = ("original", "sign")

    def __init__(self, model: Model, variable: int) -> None:
        self.index, self.sign, _ = reading.alias_of(model, variable)
        self.original = variable


class Graph:
    def __init__(self, translation: Translation) -> None:
        self._model = model = translation.model
        self._translation, self._builder = translation, translation.builder
        self.store = self._builder.store
        self.nodes: list[Node] = []
        self.tests: list[Test] = []
        self.confined: list[Node] = []  # whose other constraints show in the engine's bounds alone
        self._of_variable: dict[int, Node] = {}
        clock = self._builder.engine.clock
        reader = reading.Reader(model, lambda variable: _Alias(model, variable))
        steps, others = order_definitions(
            model, [one for one in reader.constraints() if one.is_float]
        )
        for variable, constraint in steps:
            clock.check()
            self._define(variable, constraint)
        for constraint in others:
            clock.check()
            self._test(constraint)
        objective = reader.objective()
        self.cost: Node | None = None  # what is minimised, if that is a float
        if (
            model.direction
            and isinstance(objective, _Alias)
            and objective.index in self._of_variable
        ):
            self.cost = self._sum([model.direction], [objective], 0.0)

    def bounds(self, node: Node, *, at_root: bool = True) -> Interval:
        if node.term is None:
            return node.domain
        return _numbers(*bounds_of(self.store, node.term, at_root))

    def certain_bounds(self, node: Node) -> Interval:
        """At the root. A key that is not round stands for all the reals between its neighbours."""
        if node.term is None:
            return node.domain
        lower, upper = bounds_of(self.store, node.term, True)
        return _numbers(lower - bool(lower & 0xFFFF), upper + bool(upper & 0xFFFF))

    def _add(self, node: Node) -> Node:
        node.number = len(self.nodes)
        self.nodes.append(node)
        return node

    def _term(self, variable: int) -> int:
        term: int = self._translation.term_of(variable)
        return term

    def _node(self, argument: Any) -> Node:
        if not isinstance(argument, _Alias):
            node = self._add(Node(CONSTANT))
            node.constant, node.domain = argument, (argument, argument)
            return node
        node = self._of_variable[argument.index]
        return node if argument.sign > 0 else self._mirrored(node)

    def _mirrored(self, node: Node) -> Node:
        mirror = Node("sum", [node], None if node.term is None else negative(node.term))
        mirror.weights = [-1.0]
        return self._add(mirror)

    def _sum(self, weights: Sequence[float], operands: Sequence[_Alias], constant: float) -> Node:
        node = Node("sum", [self._of_variable[one.index] for one in operands])
        node.weights = [
            float(weight * one.sign) for weight, one in zip(weights, operands, strict=True)
        ]
        node.constant = constant
        return self._add(node)

    def _define(self, variable: int, constraint: Normal | None) -> None:
        domain = reading.domain_of(self._model, variable)
        lower, upper = _numbers(domain[0][0], domain[-1][1])
        if constraint is None:
            node = self._node(lower) if lower == upper else self._add(Node(DECISION))
        elif constraint.relation:
            pairs = list(zip(*constraint.arguments, strict=True))
            own = next(weight * one.sign for weight, one in pairs if one.index == variable)
            others = [(-weight / own, one) for weight, one in pairs if one.index != variable]
            weights, operands = [weight for weight, _ in others], [one for _, one in others]
            node = self._sum(weights, operands, right_of(constraint) / own)
        else:
            node = self._function(constraint)
            node = node if constraint.arguments[-1].sign > 0 else self._mirrored(node)
        node.term, node.domain = self._term(variable), (lower, upper)
        self._of_variable[variable] = node

    def _function(self, constraint: Normal) -> Node:
        kind, name = constraint.kind.name, constraint.variant
        *arguments, result = constraint.arguments
        if kind in ("extreme", "element"):
            node = Node(name or kind, list(map(self._node, arguments[-1])))
            if kind == "element":
                index = arguments[0]
                is_fixed = not isinstance(index, _Alias)
                node.index = (
                    self._builder.constant(index) if is_fixed else self._term(index.original)
                )
        elif name == "abs":
            operand = self._node(arguments[0])
            node = Node("max", [operand, self._mirrored(operand)])
        elif name:
            node = Node(name, list(map(self._node, arguments)))
            first, last = node.operands[0], node.operands[-1]
            is_two = last.operation == CONSTANT and last.constant == 2
            if (name == "times" and first is last) or (name == "pow" and is_two):
                node.operation, node.operands = "square", [first]
        else:
            node = Node(GIVEN)
        is_variable = isinstance(result, _Alias)
        node.term = (
            self._term(result.original) if is_variable else self._builder.constant(key_for(result))
        )
        node.statement = constraint.statement
        return self._add(node)

    def _test(self, constraint: Normal) -> None:
        kind = constraint.kind.name
        if constraint.relation:
            weights, operands = constraint.arguments
            test = Test(self._sum(weights, operands, -right_of(constraint)), constraint.relation)
            if constraint.condition is not None:
                test.condition = self._translation.literal_of(constraint.condition.original)
                test.is_full, test.is_negated = not constraint.is_half, constraint.is_negated
            self.tests.append(test)
        elif constraint.variant in _ROUNDINGS or kind == "float_membership":
            self.confined.append(self._node(constraint.arguments[0]))
        elif not kind.startswith("black_box"):
            difference = Node(
                "sum", [self._function(constraint), self._node(constraint.arguments[-1])]
            )
            difference.weights = [1.0, -1.0]
            self.tests.append(Test(self._add(difference), "="))


def _numbers(lower: int, upper: int) -> Interval:
    return (
        number_for(lower) if lower > -_LARGEST_KEY else -inf,
        number_for(upper) if upper < _LARGEST_KEY else inf,
    )
