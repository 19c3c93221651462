"""Shows plain Python the model's constraints and variables, and the best solution's values."""

import cython
from cython.cimports.fzn_backend.engine.engine import Engine
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.terms import Term, offset_of, variable_of, view_of
from cython.cimports.fzn_backend.model.model import ARRAY, Model, Range
from cython.cimports.fzn_backend.search.tree.incumbent import Incumbent
from cython.cimports.libcpp.vector import vector

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container
    from typing import Any


def constraints_of(model: Model, names: "Container[str]") -> "list[tuple[str, list[Any]]]":
    """Those with these names, and their arguments. A named array is always the same list."""
    is_wanted: vector[cython.char] = [name in names for name in model.predicates]
    arrays: dict[tuple[int, int], object] = {}
    found = []
    for index in range(model.constraints.size()):
        constraint = cython.address(model.constraints[index])
        if constraint.dropped or not is_wanted[constraint.predicate]:
            continue
        arguments = []
        for place in range(constraint.count):
            item = model.argument(constraint, place)
            if item.kind != ARRAY or item.size < 8:
                arguments.append(model.as_object(item))
                continue
            key = (item.value, item.size)
            if key not in arrays:
                arrays[key] = model.as_object(item)
            arguments.append(arrays[key])
        found.append((model.predicates[constraint.predicate], arguments))
    return found


def extent_of(model: Model) -> tuple[int, int]:
    """The number of constraints, and of arguments and elements."""
    return model.constraints.size(), model.items.size()


def objective_of(model: Model) -> object:
    return model.as_object(model.objective)


def alias_of(model: Model, variable: cython.int) -> tuple[int, int, int]:
    """The variable is `sign * parent + offset`."""
    declaration = cython.address(model.variables[variable])
    return declaration.parent, declaration.sign, declaration.offset


def is_introduced(model: Model, variable: cython.int) -> bool:
    return model.variables[variable].introduced != 0


def domain_of(model: Model, variable: cython.int) -> list[tuple[int, int]]:
    """Of a variable that is its own parent."""
    ranges = vector[Range]()
    model.domain_of(variable, cython.address(ranges))
    return [(span.lower, span.upper) for span in ranges]


def values_in(incumbent: Incumbent, terms: vector[Term]) -> list[int]:
    """A variable that is newer than the solution counts as 0."""
    values = []
    for term in terms:
        variable: cython.size_t = variable_of(term)
        value: Value = incumbent.values[variable] if variable < incumbent.values.size() else 0
        values.append(offset_of(term) + (-value if view_of(term) & 1 else value))
    return values


def charge(engine: Engine, effort: Value) -> None:
    """Count work that was done outside the engine as its effort."""
    engine.work += effort
