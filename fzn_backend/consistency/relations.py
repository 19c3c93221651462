"""A constraint as the model has it, which FlatZinc may have cut into several."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from fzn_backend.check.model import Constraint, Variable, value_of, variables_in
from fzn_backend.check.values import IntegerSet

# Their last argument is a Boolean that the others decide.
_GATES = {"array_bool_and", "array_bool_or", "bool_and", "bool_or", "bool_xor", "bool_not"}


class Definition(NamedTuple):
    """A variable that MiniZinc introduced for an expression, and the constraint that gives it."""

    variable: Variable
    domain: IntegerSet
    constraint: Constraint

    def compute(self, values: Any) -> int | None:
        """The value of the expression, or None where it is undefined."""
        constraint, meaning = self.constraint, self.constraint.meaning
        values[self.variable.index] = 0
        arguments = [value_of(argument, values) for argument in constraint.arguments]
        if meaning.compute is not None:
            del arguments[meaning.result]
            return meaning.compute(*arguments)
        if constraint.name == "int_lin_eq":
            weights, terms, total = arguments
            rest = sum(weight * term for weight, term in zip(weights, terms, strict=True))
            return (total - rest) * weights[constraint.arguments[1].index(self.variable)]
        return 0 if meaning.holds(*arguments) else 1


def defines(constraint: Constraint, variable: Variable) -> bool:
    """Say whether `Definition.compute` can find the variable from the other arguments."""
    name, arguments = constraint.name, constraint.arguments
    occurrences = list(variables_in(arguments))
    if occurrences.count(variable) != 1 or len(occurrences) == 1:
        return False
    if name == "int_lin_eq":
        weights, terms, _ = arguments
        return variable in terms and weights[terms.index(variable)] in (1, -1)
    if constraint.meaning.compute is not None:
        return arguments[constraint.meaning.result] is variable
    is_gate = name in _GATES and (len(arguments) == 3 or name not in ("bool_and", "bool_or"))
    return (is_gate or name.endswith("_reif")) and arguments[-1] is variable


@dataclass(eq=False)
class Relation:
    """Holds if each definition in turn gives a value of its domain, and then each test holds.

    No variable is twice in the scope, so `x * x = y` is binary.
    """

    text: str
    scope: tuple[Variable, ...]
    tests: Sequence[Constraint]
    definitions: Sequence[Definition] = ()

    @property
    def parts(self) -> list[Constraint]:
        """The flat constraints."""
        return [*(definition.constraint for definition in self.definitions), *self.tests]

    def holds(self, assignment: Sequence[int]) -> bool:
        """Test one value for each variable of the scope."""
        values: Any = {
            variable.index: value for variable, value in zip(self.scope, assignment, strict=True)
        }
        for definition in self.definitions:
            value = definition.compute(values)
            if value is None or value not in definition.domain:
                return False
            values[definition.variable.index] = value
        for test in self.tests:
            if not test.holds(values):
                return False
        return True


def one_for_each_pair(relations: Iterable[Relation]) -> list[Relation]:
    """Join the binary relations that are on the same two variables, and keep the others."""
    groups: dict[object, list[Relation]] = {}
    for relation in relations:
        key = frozenset(relation.scope) if len(relation.scope) == 2 else relation
        groups.setdefault(key, []).append(relation)
    return [group[0] if len(group) == 1 else _conjunction(group) for group in groups.values()]


def _conjunction(relations: list[Relation]) -> Relation:
    definitions = {each.variable: each for relation in relations for each in relation.definitions}
    return Relation(
        " and ".join(relation.text for relation in relations),
        relations[0].scope,
        [test for relation in relations for test in relation.tests],
        list(definitions.values()),
    )
