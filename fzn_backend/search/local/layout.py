"""Decides which variables of a model are free and which follow from them, and builds the network.

A constraint is written once its inputs are. Its result is then defined by it, unless something else
has come first. Where definitions go round in a circle, one variable of the circle is set free.
"""

from __future__ import annotations

from fzn_backend.model import reading
from fzn_backend.model.values import Reference
from fzn_backend.search.local.formulas import NO_BOUND, Formulas, TooLarge, negation, scaled
from fzn_backend.search.local.moves import Moves, Shape
from fzn_backend.search.local.network import Operation
from fzn_backend.search.local.orders import KINDS, Orders
from fzn_backend.search.local.rules import RULES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from fzn_backend.model.model import Model
    from fzn_backend.model.values import Normal
    from fzn_backend.search.local.formulas import Operand
    from fzn_backend.search.local.orders import Cell

# A free variable stays this close to 0, or to its domain, so that its sums are exact.
_REACH, _EXACT = 2**40, 2**52
_LISTED_VALUES = 10_000
_PERMUTATIONS = ("all_different", "inverse")


class _Step:
    """A constraint, as a function from some arguments to its results."""

    __slots__ = ("arguments", "is_half", "is_negated", "results", "rule", "signature", "waiting")

    def __init__(
        self, rule: Callable[..., Any], signature: str, arguments: list[Any], results: list[Any]
    ) -> None:
        self.rule = rule
        self.signature = signature
        self.arguments = arguments
        self.results = results
        self.is_half = self.is_negated = False
        self.waiting = 0


class Layout:
    """Raises TooLarge if the network needs more than the allowance. If it `sorts`, the network
    lacks the constraints that `orders` can restore."""

    def __init__(self, model: Model, allowance: int, *, sorts: bool = False) -> None:
        self._model = model
        self._formulas = Formulas(allowance)
        self.network = self._formulas.network
        self._aliases = [reading.alias_of(model, each) for each in range(model.variable_count())]
        self._domains = {
            variable: reading.domain_of(model, variable)
            for variable, alias in enumerate(self._aliases)
            if alias[0] == variable
        }
        self._operands: dict[int, Operand] = {}
        self._claimed: set[int] = set()
        # The free variables: the model's index of each, and its node.
        self.variables: list[int] = []
        self._nodes: list[int] = []

        reader = reading.Reader(model)
        priced = {kind.name for kind in model.kinds if kind.price}
        constraints = [each for each in reader.constraints(priced) if not each.is_float]
        held_back = KINDS if sorts else ()
        steps = [
            self._step(each)
            for each in constraints
            if not _is_equation(each) and each.kind.name not in held_back
        ]
        self._write([*steps, *map(self._equation, filter(_is_equation, constraints))])
        self.orders = Orders()
        self._adopt_orders([each for each in constraints if each.kind.name in held_back])
        cost = scaled(self._read(reader.objective()), model.direction)
        self.cost_node = self._formulas.total([cost])[0]
        self.network.finish()
        self._constraints = constraints

    def moves(self, seed: int) -> Moves:
        """Where groups overlap, circuits come first and then permutations."""
        moves = Moves(self.network, self._nodes, seed)
        for each in self._constraints:
            if each.kind.name == "circuit" and each.variant == "whole":
                successors, base = each.arguments
                moves.keep(Shape.CIRCUIT, [scaled(one, 1, -base) for one in self._read(successors)])
        for each in self._constraints:
            is_subcircuit = each.kind.name == "circuit" and each.variant == "partial"
            if is_subcircuit or each.kind.name in _PERMUTATIONS:
                moves.keep(Shape.PERMUTATION, self._read(each.arguments[0]))
        for each in filter(_is_equation, self._constraints):
            if len(set(each.arguments[0])) == 1:
                moves.keep(Shape.CHOICE, self._read(each.arguments[1]))
        return moves

    def _adopt_orders(self, constraints: list[Normal]) -> None:
        """Only free variables can be exchanged. An order of others goes into the network."""
        places = {node: place for place, node in enumerate(self._nodes)}
        for each in constraints:
            step = self._step(each)
            arrays = zip(step.signature, step.arguments, strict=False)
            operands = [self._read(argument) for code, argument in arrays if code == "v"]
            is_free = all(not node or node in places for row in operands for node, _, _ in row)
            rows: list[list[Cell]] = [
                [(places.get(node), factor, offset) for node, factor, offset in row]
                for row in operands
            ]
            if not (is_free and self.orders.adopt(each, rows)):
                self._write_step(step)

    def _step(self, constraint: Normal) -> _Step:
        signature, rule = RULES[constraint.kind.price]
        place = signature.lower().find("r")
        results = constraint.condition if place < 0 else constraint.arguments[place]
        if type(results) is not list:
            results = [] if results is None else [results]
        step = _Step(rule, signature, [*constraint.arguments, constraint], results)
        step.is_half, step.is_negated = constraint.is_half, constraint.is_negated
        self._claimed.update(self._roots(results))
        return step

    def _equation(self, constraint: Normal) -> _Step:
        """It defines a variable that MiniZinc has introduced, or else the widest."""
        (factors, terms), right = constraint.arguments, constraint.right
        ranks = []
        for place, term in enumerate(terms):
            root = self._aliases[term.index][0]
            ranks.append((self._domains[root][-1][1] - self._domains[root][0][0], root, place))
        widest = max(ranks, default=(0,))[0]
        candidates = [
            (width, root, place)
            for width, root, place in ranks
            if abs(factors[place]) == 1 and root not in self._claimed and width
            if width == widest > 1 or reading.is_introduced(self._model, root)
        ]
        if not candidates:
            return self._step(constraint)
        _, root, place = max(candidates)
        self._claimed.add(root)
        sign = factors[place]
        rest = [-sign * factor for factor in factors[:place] + factors[place + 1 :]]
        return _Step(
            lambda formulas, operands: formulas.total(
                [*map(scaled, operands, rest), (0, 0, sign * right)]
            ),
            "v",
            [terms[:place] + terms[place + 1 :]],
            [terms[place]],
        )

    def _roots(self, argument: Any) -> list[int]:
        items = argument if type(argument) is list else (argument,)
        return [self._aliases[item.index][0] for item in items if type(item) is Reference]

    def _write(self, steps: list[_Step]) -> None:
        readers: dict[int, list[_Step]] = {root: [] for root in self._domains}
        for step in steps:
            for code, argument in zip(step.signature, step.arguments, strict=False):
                for root in self._roots(argument) if code == "v" else ():
                    readers[root].append(step)
                    step.waiting += 1
        ready = [step for step in steps if not step.waiting]

        def release(root: int) -> None:
            for step in readers[root]:
                step.waiting -= 1
                if not step.waiting:
                    ready.append(step)

        def is_defined(root: int) -> bool:
            domain = self._domains[root]
            return root in self._claimed and domain[0][0] < domain[-1][1]

        for root in [root for root in self._domains if not is_defined(root)]:
            self._set_free(root)
            release(root)
        rest = [root for root in self._domains if is_defined(root)]
        rest.sort(key=lambda root: (reading.is_introduced(self._model, root), root), reverse=True)
        while ready or rest:
            if ready:
                for root in self._write_step(ready.pop()):
                    release(root)
            elif (root := rest.pop()) not in self._operands:
                self._set_free(root)
                release(root)

    def _write_step(self, step: _Step) -> list[int]:
        """Returns the variables that it has defined."""
        formulas = self._formulas
        arguments = [
            self._read(argument) if code == "v" else argument
            for code, argument in zip(step.signature, step.arguments, strict=False)
            if code not in "r?"
        ]
        outcome = step.rule(formulas, *arguments)
        formulas.reserve(0)
        if step.signature.endswith("?"):
            summands, least, most, is_inside = outcome
            is_required = not step.results
            if is_required and is_inside:
                formulas.require(formulas.total(summands), least, most)
                return []
            outcome = formulas.test(summands, least, most)
            outcome = outcome if is_inside else negation(outcome)
            if is_required:
                formulas.require(outcome, 1, 1)
                return []
            outcome = negation(outcome) if step.is_negated else outcome
        defined = []
        operands = outcome if type(outcome) is list else [outcome]
        for result, operand in zip(step.results, operands, strict=False):
            if type(result) is Reference and self._aliases[result.index][0] not in self._operands:
                root, sign, offset = self._aliases[result.index]
                self._define(root, scaled(operand, sign, -sign * offset))
                defined.append(root)
            else:
                surplus = formulas.difference(operand, self._read(result))
                surplus = scaled(surplus, -1) if step.is_negated else surplus
                formulas.require(surplus, 0, NO_BOUND if step.is_half else 0)
        return defined

    def _define(self, root: int, operand: Operand) -> None:
        domain = self._domains[root]
        self._operands[root] = operand
        self._formulas.require(operand, domain[0][0], domain[-1][1])
        if len(domain) > 1:
            self._formulas.require(self._formulas.is_in(operand, domain), 1, NO_BOUND)

    def _set_free(self, root: int) -> None:
        domain = self._domains[root]
        lower, upper = domain[0][0], domain[-1][1]
        if lower == upper:
            self._operands[root] = (0, 0, lower)
            return
        centre = min(max(0, lower), upper)
        if abs(centre) > _EXACT:
            raise TooLarge
        lower, upper = max(lower, centre - _REACH), min(upper, centre + _REACH)
        values = None
        is_near = (lower, upper) == (domain[0][0], domain[-1][1])
        if is_near and len(domain) > 1 and sum(b - a for a, b in domain) < _LISTED_VALUES:
            values = [value for first, last in domain for value in range(first, last + 1)]
        operand = self._formulas.apply(Operation.VARIABLE, [], values, lower, upper)
        self.variables.append(root)
        self._nodes.append(operand[0])
        if values:
            self._operands[root] = operand
            self._formulas.require(operand, lower, upper)
        else:
            self._define(root, operand)

    def _read(self, argument: Any) -> Any:
        if type(argument) is Reference:
            root, sign, offset = self._aliases[argument.index]
            node, factor, own_offset = self._operands[root]
            return node, factor * sign, own_offset * sign + offset
        if type(argument) is list:
            return [self._read(item) for item in argument]
        return 0, 0, int(argument)


def _is_equation(constraint: Normal) -> bool:
    is_plain = constraint.kind.name == "sum" and constraint.condition is None
    return is_plain and constraint.relation == "="
