"""What the grammar produces. Every `offset` is a position in the source text."""

from typing import Any, NamedTuple

from fzn_backend.check.values import FloatSet, IntegerSet

# A value, a string, a Name, a Call, or a list of expressions. Nesting has no limit, so nothing
# may walk an expression recursively.
Expression = Any


class Name(NamedTuple):
    """An identifier, or with `subscript` an element of a named array."""

    text: str
    offset: int
    subscript: int | None = None


class Call(NamedTuple):
    name: str
    arguments: list[Expression]
    offset: int


class Type(NamedTuple):
    """`kind` is None for a type that only predicate parameters have, such as `string`."""

    kind: type | None
    domain: IntegerSet | FloatSet | None = None
    variable: bool = False
    index_sets: "list[Type] | None" = None


class Declaration(NamedTuple):
    type: Type
    name: Name
    annotations: list[Expression]
    value: Expression | None


class ConstraintItem(NamedTuple):
    call: Call
    annotations: list[Expression]
    end: int


class SolveItem(NamedTuple):
    goal: str
    objective: Expression | None
    offset: int


class Assignment(NamedTuple):
    """One `name = value;` of solver output."""

    name: Name
    value: Expression
