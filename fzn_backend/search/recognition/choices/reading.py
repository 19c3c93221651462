"""Finds the decisions of a model, and writes its constraints and its objective over their options.

Each step is an equivalence, or leaves a constraint out. So unless the reading says that it is not
`is_relaxation`, no solution of the model is lost, and none costs less than the reading says.
"""

from __future__ import annotations

from fzn_backend.model import reading
from fzn_backend.model.values import Reference
from fzn_backend.search.recognition.choices.algebra import Algebra, Sum, Unreadable
from fzn_backend.search.recognition.choices.meanings import (
    RELATIONS,
    REQUIREMENTS,
    RESULTS,
    Meanings,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fzn_backend.engine.clock import Clock
    from fzn_backend.model.model import Model
    from fzn_backend.model.values import Normal

KINDS = frozenset((*RESULTS, *RELATIONS, *REQUIREMENTS))
# Writing sums out may make them this many times as long as the model, and then some.
_GROWTH, _LEAST_ALLOWANCE = 12, 300_000
_CELLS_PER_WEIGHT = 2


class _Step:
    """A constraint, as a function from some of its arguments to its results."""

    __slots__ = ("arguments", "constraint", "place", "results", "waiting")

    def __init__(self, constraint: Normal, arguments: list[Any], results: list[Any]) -> None:
        self.constraint, self.arguments, self.results = constraint, arguments, results
        self.place = -1  # in an equation, of the variable that it defines
        self.waiting = 0


class Reading:
    """Raises Unreadable if the sums grow too long, or if the constraints of unknown kinds are
    more than a few and a part of the others."""

    def __init__(self, model: Model, clock: Clock, few: int, part: float) -> None:
        self._model, self._clock = model, clock
        self.algebra = Algebra()
        self.meanings = Meanings(self.algebra)
        self.is_relaxation = True
        self._allowance = _LEAST_ALLOWANCE + _GROWTH * reading.size_of_model(model)
        self._aliases = [reading.alias_of(model, one) for one in range(model.variable_count())]
        self._sums: dict[int, Sum] = {}
        self._claimed: set[int] = set()
        reader = reading.Reader(model)
        self._goal = self._roots(objective := reader.objective())
        constraints = list(reader.constraints())
        known = [one for one in constraints if one.kind.name in KINDS]
        # A global counts as the short constraints that it might stand for.
        unknown = [self._roots(one.arguments) for one in constraints if one.kind.name not in KINDS]
        self.left_out = sum(1 + len(roots) // 4 for roots in unknown)
        self._most_left_out = few + part * len(known)
        if self.left_out > self._most_left_out:
            raise Unreadable
        self._conditions: dict[int, int] = {}
        for root in self._roots([one.condition for one in known]):
            self._conditions[root] = self._conditions.get(root, 0) + 1
        equations = [one for one in known if one.relation == "=" and one.condition is None]
        steps = [self._step(one) for one in known if one.relation != "=" or one.condition]
        self._take([*steps, *map(self._equation, equations)])
        self.cost = self.algebra.total(
            [(model.direction, self._read(objective))] * bool(self._goal)
        )

    def _step(self, constraint: Normal) -> _Step:
        arguments, place = constraint.arguments, RESULTS.get(constraint.kind.name)
        if place is None:
            step = _Step(constraint, arguments, [constraint.condition] * bool(constraint.condition))
            # A Boolean that implies several things is free to be false when one of them holds.
            if constraint.is_half and self._conditions[self._roots(step.results)[0]] > 1:
                return step
        else:
            results = arguments[place] if type(arguments[place]) is list else [arguments[place]]
            step = _Step(constraint, arguments[:place] + arguments[place + 1 :], results)
        self._claimed.update(self._roots(step.results))
        return step

    def _equation(self, constraint: Normal) -> _Step:
        """It defines the objective, a wide variable that MiniZinc has made, or else the widest."""
        step, (weights, operands) = (
            _Step(constraint, constraint.arguments, []),
            constraint.arguments,
        )
        roots = self._roots(operands)
        domains = [reading.domain_of(self._model, root) for root in roots]
        widths = [domain[-1][1] - domain[0][0] for domain in domains]
        widest = max(widths, default=0)
        ranks = [
            (root in self._goal, is_made, width, place)
            for place, (root, width) in enumerate(zip(roots, widths, strict=True))
            if abs(weights[place]) == 1 and root not in self._claimed and width > 1
            if (is_made := reading.is_introduced(self._model, root))
            or width == widest
            or root in self._goal
        ]
        if ranks and roots.count(roots[place := max(ranks)[-1]]) == 1:
            self._claimed.add(roots[place])
            step.place, step.results = place, [operands[place]]
            step.arguments = [weights, [0 if one is operands[place] else one for one in operands]]
        return step

    def _take(self, steps: list[_Step]) -> None:
        """Each once its inputs are known. Where definitions go round, one variable is set free."""
        readers: dict[int, list[_Step]] = {}
        for step in steps:
            self._clock.check()
            roots = self._roots(step.arguments[-1] if step.constraint.relation else step.arguments)
            roots = [
                *roots,
                *(one for one in self._roots(step.results) if one not in self._claimed),
            ]
            for root in self._claimed.intersection(roots):
                readers.setdefault(root, []).append(step)
                step.waiting += 1
        ready = [step for step in steps if not step.waiting][::-1]
        rest = sorted(
            self._claimed, key=lambda one: (reading.is_introduced(self._model, one), one)
        )[::-1]
        while ready or rest:
            self._clock.check()
            for root in self._write(ready.pop()) if ready else [rest.pop()]:
                self._sum_of(root)
                for step in readers.pop(root, ()):
                    step.waiting -= 1
                    if not step.waiting:
                        ready.append(step)

    def _write(self, step: _Step) -> list[int]:
        """Returns the variables that are known by then."""
        constraint, algebra = step.constraint, self.algebra
        arguments = [self._read(argument) for argument in step.arguments]
        if step.place >= 0:
            weights, operands = arguments
            sign = weights[step.place]
            parts = [
                (-sign * weight, one) for weight, one in zip(weights, operands, strict=True) if one
            ]
            outcome: Any = algebra.total(parts, sign * constraint.right)
        else:
            try:
                outcome = getattr(self.meanings, constraint.kind.name)(constraint, *arguments)
            except Unreadable:
                self.left_out += 1
                if self.left_out > self._most_left_out:
                    raise
                return self._roots(step.results)
        if constraint.kind.name in RELATIONS and step.place < 0:
            if constraint.condition is None:
                self.meanings.require(outcome, 1, 1)
            elif constraint.is_negated:
                outcome = algebra.total([(-1, outcome)], 1)
        for result, total in zip(
            step.results, outcome if type(outcome) is list else [outcome], strict=False
        ):
            self._equate(result, total, constraint)
        if self._allowance < algebra.cells // _CELLS_PER_WEIGHT:
            raise Unreadable
        return self._roots(step.results)

    def _equate(self, result: Any, total: Sum, constraint: Normal) -> None:
        model, algebra = self._model, self.algebra
        self._allowance -= len(total.weights)
        root, sign, offset = (
            self._aliases[result.index] if type(result) is Reference else (-1, 0, 0)
        )
        domain = reading.domain_of(model, root) if sign else [(0, 0)]
        is_open = root in self._claimed and root not in self._sums and domain[0][0] < domain[-1][1]
        if is_open and not (constraint.is_half and self._conditions[root] > 1):
            if (sign, offset) != (1, 0):
                total = algebra.total([(sign, total)], -sign * offset)
            self._sums[root] = total
            # Presolve leaves an implication only where raising its Boolean harms nothing.
            if constraint.is_half and reading.statement_of(model, constraint.statement)[0].endswith(
                "_imp"
            ):
                self.is_relaxation = False
            if root not in self._goal:
                self._confine(total, domain)
            return
        stated = self._read(result)
        surplus = algebra.total(
            [(1, total), (-1, stated if type(stated) is Sum else Sum(int(stated)))]
        )
        if not constraint.is_half:
            self.meanings.require(surplus, 0, 0)
        else:
            self.meanings.require(surplus, *((-1, 0) if constraint.is_negated else (0, 1)))

    def _confine(self, total: Sum, domain: list[tuple[int, int]]) -> None:
        """Holes count only where one decision is concerned. Most others follow from a lookup."""
        self.meanings.require(total, domain[0][0], domain[-1][1])
        if (
            len(domain) > 1
            and len(self.algebra.support(total)) == 1
            and not any(map(self.algebra.node, total.weights))
        ):
            members = self.algebra.apply(
                None, lambda one: int(any(a <= one <= b for a, b in domain)), [total], (0, 1)
            )
            self.meanings.require(members, 1, 1)

    def _sum_of(self, root: int) -> Sum:
        if root not in self._sums:
            domain = reading.domain_of(self._model, root)
            is_fixed = domain[0][0] == domain[-1][1]
            self._sums[root] = Sum(domain[0][0]) if is_fixed else self.algebra.decide(root, domain)
        return self._sums[root]

    def _read(self, argument: Any) -> Any:
        if type(argument) is Reference:
            root, sign, offset = self._aliases[argument.index]
            total = self._sums.get(root) or self._sum_of(root)
            self._allowance -= len(total.weights)
            return (
                total if (sign, offset) == (1, 0) else self.algebra.total([(sign, total)], offset)
            )
        if type(argument) is list and Reference in set(map(type, argument)):
            return list(map(self._read, argument))
        return argument

    def _roots(self, argument: Any) -> list[int]:
        if type(argument) is Reference:
            return [self._aliases[argument.index][0]]
        if type(argument) is not list or not (types := set(map(type, argument))) & {
            Reference,
            list,
        }:
            return []
        if types == {Reference}:
            return [self._aliases[item.index][0] for item in argument]
        return [root for item in argument for root in self._roots(item)]
