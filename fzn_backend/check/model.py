"""A FlatZinc model with its names resolved."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from fzn_backend.check.errors import Violation
from fzn_backend.check.meanings import Meaning
from fzn_backend.check.text import Source, shorten
from fzn_backend.check.values import FloatSet, IntegerSet, Value, show

# The value of each variable, by its `index`; None where it is not known.
Values = list[Any]

_MOST_SHOWN = 12


@dataclass(eq=False, slots=True)
class Variable:
    """The domain of a set variable is the set of its possible members."""

    name: str
    kind: type
    domain: IntegerSet | FloatSet | None
    index: int
    introduced: bool


Term = Variable | Value
# An array of constants is a tuple, so that evaluation can pass it on as it is.
Argument = Term | list[Term] | tuple[Value, ...]


def value_of(argument: Argument, values: Values) -> Any:
    if isinstance(argument, Variable):
        return values[argument.index]
    if isinstance(argument, list):
        return [values[term.index] if isinstance(term, Variable) else term for term in argument]
    return argument


def variables_in(arguments: Iterable[Argument]) -> Iterator[Variable]:
    """Yield each occurrence of a variable."""
    for argument in arguments:
        if isinstance(argument, Variable):
            yield argument
        elif isinstance(argument, list):
            yield from (term for term in argument if isinstance(term, Variable))


@dataclass(eq=False, slots=True)
class Constraint:
    """A constraint item, or, with no `end`, the domain in the declaration of `label`."""

    name: str
    meaning: Meaning
    arguments: Sequence[Any]
    offset: int
    end: int | None = None
    label: str = ""

    def holds(self, values: Values) -> bool:
        return self.meaning.holds(*[value_of(argument, values) for argument in self.arguments])


@dataclass(slots=True)
class Output:
    """An `output_var`, which has no index sets, or an `output_array`."""

    terms: Sequence[Term]
    kind: type
    index_sets: list[IntegerSet] | None
    offset: int


@dataclass
class Model:
    source: Source
    variables: list[Variable] = field(default_factory=list)
    domains: list[Constraint] = field(default_factory=list)
    constraints: list[Constraint] = field(default_factory=list)
    outputs: dict[str, Output] = field(default_factory=dict)
    names: dict[str, Argument] = field(default_factory=dict)

    def check_known(self, values: Values) -> None:
        """Raise Violation for the first domain or constraint that has all its values and fails."""
        complete = not any(value is None for value in values)
        for constraint in (*self.domains, *self.constraints):
            known = complete or all(
                values[variable.index] is not None
                for variable in variables_in(constraint.arguments)
            )
            if known and not constraint.holds(values):
                raise Violation(self.describe_failure(constraint, values))

    def describe_failure(self, constraint: Constraint, values: Values) -> str:
        """Say which constraint fails, where it stands, and under which values."""
        place = self.source.place(constraint.offset)
        if constraint.end is None:
            term, domain = constraint.arguments
            value = value_of(term, values)
            shown = "" if value is None else f" = {shorten(show(value))}"
            return (
                f"{place}: {constraint.label}{shown} is outside its domain {shorten(str(domain))}"
            )
        text = shorten(self.source.text[constraint.offset : constraint.end])
        scope = dict.fromkeys(variables_in(constraint.arguments))
        known = [variable for variable in scope if values[variable.index] is not None]
        facts = [
            f"{each.name} = {shorten(show(values[each.index]))}" for each in known[:_MOST_SHOWN]
        ]
        if len(known) > _MOST_SHOWN:
            facts.append("...")
        verdict = "is violated" if len(known) == len(scope) else "cannot be satisfied"
        parts = (
            "constraint",
            constraint.label,
            text,
            verdict,
            facts and "with " + ", ".join(facts),
        )
        return f"{place}: {' '.join(part for part in parts if part)}"
