"""A flat model: variables, what FlatZinc states of them, and its normal form, each in one array."""

import cython
from cython.cimports.fzn_backend.engine.numbers import INFINITE, Value, Wide, saturated
from cython.cimports.fzn_backend.model.floats import key_of, number_of
from cython.cimports.fzn_backend.model.model import (
    ALWAYS,
    ANY_VARIABLE,
    ARRAY,
    BOOLEAN,
    BOOLEAN_VARIABLE,
    FLOAT,
    FLOAT_SET,
    FLOAT_VARIABLE,
    INTEGER,
    SET,
    SET_VARIABLE,
    Constraint,
    Declaration,
    Item,
    Part,
    Range,
    Statement,
    is_linear,
    make_item,
)
from cython.cimports.fzn_backend.model.room import make_room
from cython.cimports.libcpp.algorithm import reverse
from cython.cimports.libcpp.vector import vector

from fzn_backend.common.errors import InputError
from fzn_backend.model.kinds import BY_SIGN, KINDS, Kind
from fzn_backend.model.values import Annotation, Output, Ranges, Reference

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container


class Model:
    variables: vector[Declaration]
    statements: vector[Statement]
    constraints: vector[Constraint]  # empty until the model has been lowered
    parts: vector[Part]
    items: vector[Item]
    ranges: vector[Range]
    objective: Item

    def __init__(self, source: bytes, path: str) -> None:
        self.source = source
        self.path = path
        self.predicates: list[str] = []
        self.kinds = [kind for kind in KINDS.values() if kind.locks == BY_SIGN]
        self.outputs: list[Output] = []
        self.annotations: list[Annotation] = []  # of the solve item
        self.direction = 0  # 1 to minimise, -1 to maximise
        self.objective = make_item(INTEGER, 0)
        self.contradictory = False

    def copy(self) -> "Model":
        """Of a model that has only been read and edited. It shares no state that can change."""
        other: Model = Model(self.source, self.path)
        other.variables, other.statements = self.variables, self.statements
        other.items, other.ranges = self.items, self.ranges
        other.predicates, other.outputs = list(self.predicates), list(self.outputs)
        other.annotations = list(self.annotations)
        other.objective, other.direction = self.objective, self.direction
        other.contradictory = self.contradictory
        return other

    def add_variable(self, kind: cython.short, place: Value) -> Item:
        index = self.variables.size()
        declaration = Declaration(-INFINITE, INFINITE, place, 0, index, 0, 0, kind, 1, False, False)
        if kind == BOOLEAN_VARIABLE:
            declaration.lower, declaration.upper = 0, 1
        self.variables.push_back(declaration)
        return make_item(kind, index)

    def add_set(self, ranges: cython.pointer[vector[Range]]) -> Item:
        item = make_item(SET, self.ranges.size())
        item.size = ranges.size()
        self.ranges.insert(self.ranges.end(), ranges.begin(), ranges.end())
        return item

    def add_array(self, elements: cython.pointer[vector[Item]]) -> Item:
        array = make_item(ARRAY, self.items.size())
        array.size = elements.size()
        for element in elements[0]:
            self.items.push_back(element)
            array.contents |= element.kind
        return array

    def expect_constraints(self) -> cython.int:
        """With some to spare, for what presolve adds."""
        make_room(self.constraints, self.statements.size() + self.statements.size() // 2)
        make_room(self.parts, self.items.size() - self.items.size() // 3)
        return 0

    def number_of(self, kind: Kind) -> int:
        if kind not in self.kinds:
            self.kinds.append(kind)
        return self.kinds.index(kind)

    def may_have(self, name: str) -> bool:
        """False if no constraint is of this kind."""
        return any(kind.name == name for kind in self.kinds)

    def mask_of(self, names: "Container[str]") -> vector[cython.char]:
        """For each kind's number, whether it has one of these names."""
        return [kind.name in names for kind in self.kinds]

    def list_variables(
        self, constraint: cython.pointer[Constraint], variables: cython.pointer[vector[cython.int]]
    ) -> cython.int:
        """In their order, with repeats, and the condition's last."""
        variables.clear()
        for index in range(constraint.first, constraint.first + constraint.count):
            if is_linear(constraint):
                variables.push_back(self.parts[index].variable)
                continue
            item = self.items[index]
            if item.kind & ANY_VARIABLE:
                variables.push_back(item.value)
            for place in range(item.size if item.contents & ANY_VARIABLE else 0):
                if self.element(item, place).kind & ANY_VARIABLE:
                    variables.push_back(self.element(item, place).value)
        if constraint.condition != ALWAYS:
            variables.push_back(constraint.condition >> 1)
        return 0

    def restrict(self, item: Item, allowed: cython.pointer[vector[Range]]) -> cython.int:
        """Confine a constant, or a variable that is its own parent, to sorted ranges."""
        if not item.kind & ANY_VARIABLE:
            for span in allowed[0]:
                if span.lower <= item.value <= span.upper:
                    return 0
            self.contradictory = True
            return 0
        variable = cython.address(self.variables[item.value])
        if not allowed.empty():
            allowed.front().upper = max(allowed.front().upper, -INFINITE)
        if allowed.size() == 1 and not variable.range_count:
            variable.lower = max(variable.lower, allowed.front().lower)
            variable.upper = min(variable.upper, allowed.front().upper)
            self.contradictory |= variable.lower > variable.upper
            return 0
        domain = vector[Range]()
        self.domain_of(item.value, cython.address(domain))
        common = intersection(cython.address(domain), allowed)
        if common.empty():
            self.contradictory = True
            return 0
        variable.lower = common.front().lower
        variable.upper = common.back().upper
        variable.range_count = common.size() if common.size() > 1 else 0
        if variable.range_count:
            variable.first_range = self.add_set(cython.address(common)).value
        return 0

    def domain_of(self, variable: cython.int, ranges: cython.pointer[vector[Range]]) -> cython.int:
        declaration = cython.address(self.variables[variable])
        ranges.clear()
        if not declaration.range_count:
            ranges.push_back(Range(declaration.lower, declaration.upper))
        for index in range(declaration.range_count):
            ranges.push_back(self.ranges[declaration.first_range + index])
        return 0

    def ranges_of(self, item: Item, ranges: cython.pointer[vector[Range]]) -> cython.int:
        ranges.assign(
            self.ranges.begin() + item.value, self.ranges.begin() + item.value + item.size
        )
        return 0

    def as_object(self, item: Item) -> object:
        if item.kind & ANY_VARIABLE:
            return Reference(item.value)
        if item.kind == INTEGER:
            return item.value
        if item.kind == BOOLEAN:
            return item.value != 0
        if item.kind == FLOAT:
            return number_of(item.value)
        if item.kind == ARRAY:
            return [self.as_object(self.element(item, index)) for index in range(item.size)]
        if item.kind & (SET | FLOAT_SET):
            spans: list[tuple[int, int]] = []
            for index in range(item.value, item.value + item.size):
                spans.append((self.ranges[index].lower, self.ranges[index].upper))
            if item.kind == SET:
                return Ranges(spans)
            return [(number_of(lower), number_of(upper)) for lower, upper in spans]
        return self.source[item.value : item.value + item.size].decode(errors="replace")

    def variable_count(self) -> int:
        return self.variables.size()

    def constraint_count(self) -> int:
        return self.constraints.size()

    def item_count(self) -> int:
        return self.items.size()

    def has_set_variables(self) -> bool:
        return kinds_of_variables(self) & SET_VARIABLE != 0

    def has_float_variables(self) -> bool:
        return kinds_of_variables(self) & FLOAT_VARIABLE != 0

    def name_of(self, variable: cython.int) -> str:
        start = end = self.variables[variable].place
        if self.source[start : start + 1] == b"'":
            end = self.source.find(b"'", start + 1) + 1
        elif self.source[start - 1 : start] == b'"':
            end = self.source.find(b'"', start)
        while self.source[end : end + 1].isalnum() or self.source[end : end + 1] == b"_":
            end += 1
        return self.source[start:end].decode(errors="replace")

    def locate(self, place: Value) -> str:
        """A place in the source, as `path:line:column`."""
        line_end = b"\n" if b"\n" in self.source else b"\r"
        line_start = self.source.rfind(line_end, 0, place) + 1
        line = self.source.count(line_end, 0, place) + 1
        column = len(self.source[line_start:place].decode(errors="replace")) + 1
        return f"{self.path}:{line}:{column}"

    def error(self, place: Value, cause: str) -> InputError:
        return InputError(f"{self.locate(place)}: error: {cause}")


def key_for(number: cython.double) -> int:
    """The integer that stands for a float; see floats.pxd."""
    return key_of(number)


def number_for(key: Value) -> float:
    return number_of(key)


@cython.cfunc
def kinds_of_variables(model: Model) -> cython.int:
    kinds = 0
    for index in range(model.variables.size()):
        kinds |= model.variables[index].kind
    return kinds


def transform(ranges: cython.pointer[vector[Range]], sign: cython.int, offset: Value) -> cython.int:
    """Map each value to `sign * value + offset`. An end past 64 bits becomes infinite."""
    for index in range(ranges.size()):
        span = ranges[0][index]
        one = saturated(sign * cython.cast(Wide, span.lower) + offset)
        other = saturated(sign * cython.cast(Wide, span.upper) + offset)
        ranges[0][index] = Range(min(one, other), max(one, other))
    if sign < 0:
        reverse(ranges.begin(), ranges.end())
    return 0


def intersection(
    first: cython.pointer[vector[Range]], second: cython.pointer[vector[Range]]
) -> vector[Range]:
    common = vector[Range]()
    left: cython.size_t = 0
    right: cython.size_t = 0
    while left < first.size() and right < second.size():
        one = first[0][left]
        other = second[0][right]
        if max(one.lower, other.lower) <= min(one.upper, other.upper):
            common.push_back(Range(max(one.lower, other.lower), min(one.upper, other.upper)))
        if one.upper < other.upper:
            left += 1
        else:
            right += 1
    return common
