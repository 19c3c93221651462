"""A presolved model without floats or set variables, as plain Python objects."""

import cython
from cython.cimports.fzn_backend.model.model import (
    ANY_VARIABLE,
    ARRAY,
    BOOLEAN_VARIABLE,
    SET,
    Item,
    Model,
    Range,
)
from cython.cimports.libcpp.vector import vector

from fzn_backend.symmetry.terms import Spans, Term, Variable, View

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any


def size_of_model(model: Model) -> int:
    """The number of arguments and elements. An array counts as often as it is used."""
    size: cython.longlong = model.variables.size()
    for constraint in model.constraints:
        for index in range(0 if constraint.dropped else constraint.count):
            size += 1 + model.items[constraint.first + index].size
    return size


@cython.final
@cython.cclass
class FlatModel:
    """An argument is a term, a constant set, or a tuple of those. A fixed variable is a number."""

    model: Model
    variables: dict[int, Variable]

    def __init__(self, model: Model) -> None:
        self.model = model
        self.variables = {}

    def constraints(self) -> "Iterator[tuple[str, list[Any]]]":
        for index in range(self.model.constraints.size()):
            constraint = self.model.constraints[index]
            if not constraint.dropped:
                arguments = []
                for place in range(constraint.first, constraint.first + constraint.count):
                    arguments.append(self.argument(self.model.items[place]))
                yield self.model.predicates[constraint.predicate], arguments

    def objective(self) -> Term:
        return self.argument(self.model.objective)

    @cython.cfunc
    def argument(self, item: Item) -> object:
        model = self.model
        if item.kind == ARRAY:
            return tuple([self.argument(model.element(item, index)) for index in range(item.size)])
        if item.kind == SET:
            return Spans(model.as_object(item).ranges)
        if not item.kind & ANY_VARIABLE:
            return item.value
        declaration = model.variables[item.value]
        root = model.variables[declaration.parent]
        if root.lower == root.upper:
            return declaration.sign * root.lower + declaration.offset
        variable = self.variables.get(declaration.parent) or self.variable(declaration.parent)
        if declaration.sign > 0 and not declaration.offset:
            return variable.view
        return View(variable, declaration.sign, declaration.offset)

    @cython.cfunc
    def variable(self, index: cython.int) -> object:
        ranges = vector[Range]()
        self.model.domain_of(index, cython.address(ranges))
        domain = Spans([(span.lower, span.upper) for span in ranges])
        declaration = self.model.variables[index]
        self.variables[index] = Variable(index, domain, not declaration.introduced)
        if declaration.kind == BOOLEAN_VARIABLE:
            self.variables[index].is_number = True
        return self.variables[index]
