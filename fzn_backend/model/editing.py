"""Lets plain Python look at what FlatZinc states, and change it."""

from typing import Any

import cython
from cython.cimports.fzn_backend.engine.numbers import INFINITE, Value
from cython.cimports.fzn_backend.model.floats import key_of
from cython.cimports.fzn_backend.model.model import (
    ARRAY,
    BOOLEAN,
    BOOLEAN_VARIABLE,
    DEFAULT_CONSISTENCY,
    FLOAT,
    FLOAT_VARIABLE,
    INTEGER,
    INTEGER_VARIABLE,
    SET_VARIABLE,
    Item,
    Model,
    Range,
    Statement,
    make_item,
)
from cython.cimports.libcpp.vector import vector

from fzn_backend.model.values import Ranges, Reference

_WIDEST = 1e18
_TYPE_NAMES = {
    INTEGER_VARIABLE: "int",
    BOOLEAN_VARIABLE: "bool",
    FLOAT_VARIABLE: "float",
    SET_VARIABLE: "set",
}


@cython.final
@cython.cclass
class Editor:
    """It may change the model only before it is lowered."""

    model: Model
    predicates: dict[str, int]
    shared: dict[
        int, tuple[int, list[int]]
    ]  # by the identity of a list: its first item, and itself
    # The place in the source to which all that is added gets attributed.
    place = cython.declare(Value, visibility="public")

    def __init__(self, model: Model) -> None:
        self.model = model
        self.predicates = {name: index for index, name in enumerate(model.predicates)}
        self.shared = {}

    def places(self) -> list[int]:
        """Where each constraint begins."""
        return [statement.place for statement in self.model.statements]

    def names(self) -> list[str]:
        """Each constraint's predicate."""
        return [self.model.predicates[statement.predicate] for statement in self.model.statements]

    def arguments(self, index: cython.int) -> "list[Any]":
        statement = self.model.statements[index]
        places = range(statement.first, statement.first + statement.count)
        return [self.model.as_object(self.model.items[place]) for place in places]

    def objective(self) -> object:
        return self.model.as_object(self.model.objective)

    def set_objective(self, objective: object, direction: int) -> None:
        self.model.objective, self.model.direction = self.item(objective), direction

    def free(self, variable: cython.int) -> None:
        """Take away the declared domain of a number."""
        declaration = cython.address(self.model.variables[variable])
        declaration.lower, declaration.upper, declaration.range_count = -INFINITE, INFINITE, 0

    def keep_only(self, indices: list[int]) -> None:
        kept = vector[Statement]()
        for index in indices:
            kept.push_back(self.model.statements[index])
        self.model.statements.swap(kept)

    def drop(self, indices: set[int]) -> None:
        self.keep_only([one for one in range(self.model.statements.size()) if one not in indices])

    def take(self, names: set[str]) -> "list[tuple[str, list[Any], int]]":
        """Remove the constraints of these names, and return their names, arguments and places."""
        model = self.model
        is_taken: vector[cython.char] = [name in names for name in model.predicates]
        taken = []
        kept = vector[Statement]()
        for statement in model.statements:
            if not is_taken[statement.predicate]:
                kept.push_back(statement)
                continue
            arguments = []
            for index in range(statement.count):
                arguments.append(model.as_object(model.items[statement.first + index]))
            taken.append((model.predicates[statement.predicate], arguments, statement.place))
        model.statements.swap(kept)
        return taken

    def add(self, name: str, *arguments: object) -> None:
        """Arguments are references, numbers, Booleans, ranges, or lists of those."""
        items = vector[Item]()
        for argument in arguments:
            items.push_back(self.item(argument))
        if name not in self.predicates:
            self.predicates[name] = len(self.model.predicates)
            self.model.predicates.append(name)
        first = self.model.items.size()
        statement = Statement(self.place, 0, first, items.size(), DEFAULT_CONSISTENCY)
        statement.predicate = self.predicates[name]
        self.model.items.insert(self.model.items.end(), items.begin(), items.end())
        self.model.statements.push_back(statement)

    def new_boolean(self) -> int:
        index = self.model.add_variable(BOOLEAN_VARIABLE, self.place).value
        self.model.variables[index].introduced = True
        return index

    def new_number(self, lower: object, upper: object) -> int:
        """A float if the bounds are floats. A bound that is too large is left out."""
        is_float = isinstance(lower, float)
        kind = FLOAT_VARIABLE if is_float else INTEGER_VARIABLE
        index = self.model.add_variable(kind, self.place).value
        declaration = cython.address(self.model.variables[index])
        declaration.introduced = True
        if lower > -_WIDEST:  # type: ignore[operator]
            declaration.lower = self.item(lower).value
        if upper < _WIDEST:  # type: ignore[operator]
            declaration.upper = self.item(upper).value
        return index

    def twin(self, variable: cython.int) -> int:
        """A new variable of the same type and domain."""
        declaration = self.model.variables[variable]
        declaration.parent = self.model.variables.size()
        declaration.introduced, declaration.observed = True, False
        self.model.variables.push_back(declaration)
        return declaration.parent

    def replace(self, variable: cython.int, count: cython.int) -> int:
        """Put that many Booleans in a variable's place, and return the index of the first."""
        old = self.model.variables[variable]
        first = self.model.variables.size()
        for _ in range(count):
            self.model.add_variable(BOOLEAN_VARIABLE, old.place)
            self.model.variables.back().introduced = old.introduced
            self.model.variables.back().observed = old.observed
        old.lower = old.upper = old.range_count = 0
        old.observed = False
        self.model.variables[variable] = old
        return first

    def retire_floats(self) -> None:
        """Make each the integer 0, for a model in which no constraint mentions them any more."""
        for variable in range(self.model.variables.size()):
            if self.model.variables[variable].kind == FLOAT_VARIABLE:
                self.make_integer(variable, 0, 0)

    def make_integer(self, variable: cython.int, lower: Value, upper: Value) -> None:
        declaration = cython.address(self.model.variables[variable])
        declaration.kind, declaration.range_count = INTEGER_VARIABLE, 0
        declaration.lower, declaration.upper = lower, upper

    def share(self, integers: list[int]) -> None:
        """Store this list once, however often it is an argument. It must not change."""
        if id(integers) not in self.shared:
            array = self.item(integers)
            self.shared[id(integers)] = array.value, integers

    def observe(self, variable: cython.int) -> None:
        self.model.variables[variable].observed = True

    def type_of(self, variable: cython.int) -> str:
        return _TYPE_NAMES[self.model.variables[variable].kind]

    def place_of(self, variable: cython.int) -> int:
        return self.model.variables[variable].place

    def domain(self, variable: cython.int) -> list[tuple[int, int]]:
        ranges = vector[Range]()
        self.model.domain_of(variable, cython.address(ranges))
        return [(span.lower, span.upper) for span in ranges if span.lower <= span.upper]

    @cython.cfunc
    def item(self, value: object) -> Item:
        if isinstance(value, Reference):
            index: cython.int = value.index
            return make_item(self.model.variables[index].kind, index)
        if isinstance(value, Ranges):
            ranges = vector[Range]()
            for lower, upper in value.ranges:
                ranges.push_back(Range(lower, upper))
            return self.model.add_set(cython.address(ranges))
        if isinstance(value, float):
            return make_item(FLOAT, key_of(value))
        if not isinstance(value, list):
            return make_item(BOOLEAN if isinstance(value, bool) else INTEGER, value)
        array = make_item(ARRAY, self.model.items.size())
        if id(value) in self.shared:
            array.value, array.size, array.contents = self.shared[id(value)][0], len(value), INTEGER
            return array
        for element in value:
            self.model.items.push_back(self.item(element))
            array.size += 1
            array.contents |= self.model.items.back().kind
        return array
