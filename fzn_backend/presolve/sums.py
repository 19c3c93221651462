"""Reads comparisons, clauses and gates in one form, as sums, for the steps of presolve."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value, Wide, magnitude
from cython.cimports.fzn_backend.model.model import (
    ANY_VARIABLE,
    ARRAY,
    BOOLEAN_VARIABLE,
    DEFAULT_CONSISTENCY,
    DOMAIN_CONSISTENCY,
    INTEGER,
    INTEGER_VARIABLE,
    Constraint,
    Item,
    Model,
    make_item,
)
from cython.cimports.fzn_backend.presolve.sums import (
    ALWAYS,
    AT_MOST,
    EQUAL,
    UNEQUAL,
    Form,
    Part,
    Sum,
)
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector

# The layout of the arguments (linear, pair, clause, or, and), the relation, their number, a gap.
_FORMS = {
    "int_lin_le": ("l", AT_MOST, 3, 0),
    "int_lin_eq": ("l", EQUAL, 3, 0),
    "int_lin_ne": ("l", UNEQUAL, 3, 0),
    "bool_lin_le": ("l", AT_MOST, 3, 0),
    "bool_lin_eq": ("l", EQUAL, 3, 0),
    "int_le": ("p", AT_MOST, 2, 0),
    "int_lt": ("p", AT_MOST, 2, -1),
    "int_eq": ("p", EQUAL, 2, 0),
    "int_ne": ("p", UNEQUAL, 2, 0),
    "bool_le": ("p", AT_MOST, 2, 0),
    "bool_clause": ("c", AT_MOST, 2, 0),
    "array_bool_or": ("o", AT_MOST, 1, 0),
    "array_bool_and": ("a", AT_MOST, 1, 0),
}
_NAMES = ("int_lin_le", "int_lin_eq", "int_lin_ne")
# A constraint with a larger coefficient is not read, so that no step can overflow.
FACTOR_LIMIT = cython.declare(Value, 1 << 30)
RIGHT_LIMIT = cython.declare(Value, 1 << 61)


class Sums:
    """After `merge_aliases`. A variable of any constraint that is not read here is *pinned*."""

    rows: vector[Sum]
    parts: vector[Part]
    is_pinned: vector[cython.char]
    draft: vector[Part]  # with `right`, the sum at hand

    def __init__(self, model: Model) -> None:
        self.model = model
        self.predicates = {name: index for index, name in enumerate(model.predicates)}
        self.is_pinned.resize(model.variables.size())
        forms = vector[Form]()
        for name in model.predicates:
            layout, relation, count, gap = _FORMS.get(name.removesuffix("_reif"), ("\0", 0, 0, 0))
            forms.push_back(Form(ord(layout), relation, count, gap))
        for index in range(model.constraints.size()):
            constraint = cython.address(model.constraints[index])
            if not constraint.dropped and not self.read(index, forms[constraint.predicate]):
                for place in range(constraint.count):
                    self.pin(model.argument(constraint, place))

    def read(self, index: cython.int, form: Form) -> cython.bint:
        model = self.model
        constraint = cython.address(model.constraints[index])
        if not form.layout or constraint.consistency == DOMAIN_CONSISTENCY:
            return False
        row = Sum(0, self.parts.size(), 0, index, ALWAYS, form.relation)
        self.draft.clear()
        self.right, self.fits = 0, True
        is_negated: cython.bint = False
        if constraint.count > form.arguments:
            self.add(1, model.argument(constraint, form.arguments))
            if self.draft.empty():
                is_negated = self.right == 0
            elif self.is_binary(self.draft.front().first):
                row.condition = 2 * self.draft.front().first + (self.draft.front().second < 0)
            else:
                return False
            self.draft.clear()
        first = model.argument(constraint, 0)
        self.right = form.gap
        if form.layout == ord("l"):
            for place in range(first.size):
                variables = model.argument(constraint, 1)
                self.add(model.element(first, place).value, model.element(variables, place))
            self.add(-1, model.argument(constraint, 2))
        elif form.layout == ord("p"):
            self.add(1, first)
            self.add(-1, model.argument(constraint, 1))
        else:
            self.add_all(-1, first)
            self.right -= first.size if form.layout == ord("a") else 1
            if form.layout == ord("c"):
                self.add_all(1, model.argument(constraint, 1))
                self.right += model.argument(constraint, 1).size
        if is_negated and row.relation == AT_MOST:
            self.right = -self.right - 1
            for place in range(self.draft.size()):
                self.draft[place].second = -self.draft[place].second
        elif is_negated:
            row.relation = EQUAL + UNEQUAL - row.relation
        self.tidy()
        for part in self.draft:
            self.fits &= row.condition == ALWAYS or part.first != row.condition >> 1
        if self.fits:
            row.right, row.count = self.right, self.draft.size()
            self.parts.insert(self.parts.end(), self.draft.begin(), self.draft.end())
            self.rows.push_back(row)
        return self.fits

    def add(self, factor: Value, item: Item) -> cython.int:
        if magnitude(factor) > FACTOR_LIMIT:
            self.fits = False
        elif not item.kind & ANY_VARIABLE:
            self.right -= cython.cast(Wide, factor) * item.value
        else:
            variable = cython.address(self.model.variables[item.value])
            root = cython.address(self.model.variables[variable.parent])
            self.right -= cython.cast(Wide, factor) * variable.offset
            if root.lower == root.upper:
                self.right -= cython.cast(Wide, factor * variable.sign) * root.lower
            else:
                self.draft.push_back(Part(variable.parent, factor * variable.sign))
        return 0

    def add_all(self, factor: Value, array: Item) -> cython.int:
        for place in range(array.size):
            self.add(factor, self.model.element(array, place))
        return 0

    def pin(self, item: Item) -> cython.int:
        if item.kind & ANY_VARIABLE:
            self.is_pinned[self.model.variables[item.value].parent] = True
        elif item.kind == ARRAY and item.contents & ANY_VARIABLE:
            for place in range(item.size):
                self.pin(self.model.element(item, place))
        return 0

    def tidy(self) -> cython.int:
        """Sort the draft, with each variable once, and note whether its numbers are small."""
        sort(self.draft.begin(), self.draft.end())
        count: cython.int = 0
        for part in self.draft:
            self.fits &= magnitude(part.second) <= FACTOR_LIMIT
            if count and self.draft[count - 1].first == part.first:
                count -= 1
                part.second += self.draft[count].second
            self.fits &= magnitude(part.second) <= FACTOR_LIMIT
            self.draft[count] = part
            count += part.second != 0
        self.draft.resize(count)
        self.fits &= magnitude(self.right) <= RIGHT_LIMIT
        return 0

    def is_binary(self, variable: cython.int) -> cython.bint:
        declaration = cython.address(self.model.variables[variable])
        return declaration.lower == 0 and declaration.upper == 1

    def is_live(self, row: cython.pointer[Sum]) -> cython.bint:
        return not self.model.constraints[row.constraint].dropped

    def drop(self, row: cython.pointer[Sum]) -> cython.int:
        self.model.constraints[row.constraint].dropped = True
        return 0

    def greatest(self, row: cython.pointer[Sum], sign: cython.int) -> Wide:
        """The most that the sum times the sign can be. A missing bound makes it vast."""
        total: Wide = 0
        for place in range(row.first, row.first + row.count):
            variable = cython.address(self.model.variables[self.parts[place].first])
            factor: Wide = sign * self.parts[place].second
            end: Wide = variable.upper if factor > 0 else variable.lower
            if magnitude(end) > RIGHT_LIMIT:
                return cython.cast(Wide, 1) << 120
            total += factor * end
        return total

    def as_clause(
        self,
        row: cython.pointer[Sum],
        sign: cython.int,
        literals: cython.pointer[vector[cython.int]],
    ) -> cython.bint:
        """Whether the inequality, or with a sign of -1 its negation, is a clause."""
        literals.clear()
        if row.relation != AT_MOST:
            return False
        right = row.right if sign > 0 else -row.right - 1
        for place in range(row.first, row.first + row.count):
            part = self.parts[place]
            if magnitude(part.second) != 1 or not self.is_binary(part.first):
                return False
            literals.push_back(2 * part.first + (sign * part.second > 0))
            right -= sign * part.second > 0
        return right == -1

    def state_draft(
        self, origin: cython.pointer[Sum], relation: cython.char, condition: cython.int
    ) -> cython.int:
        """Add the tidy draft to the model. The condition must not be negated."""
        factors, variables, arguments = vector[Item](), vector[Item](), vector[Item]()
        for part in self.draft:
            factors.push_back(make_item(INTEGER, part.second))
            variables.push_back(make_item(INTEGER_VARIABLE, part.first))
        arguments.push_back(self.array_of(cython.address(factors)))
        arguments.push_back(self.array_of(cython.address(variables)))
        arguments.push_back(make_item(INTEGER, self.right))
        name = _NAMES[relation]
        if condition != ALWAYS:
            name += "_reif"
            arguments.push_back(make_item(BOOLEAN_VARIABLE, condition >> 1))
        return self.state(name, origin, cython.address(arguments))

    def state_clause(
        self, origin: cython.pointer[Sum], literals: cython.pointer[vector[cython.int]]
    ) -> cython.int:
        arguments, side = vector[Item](), vector[Item]()
        for is_negated in range(2):
            side.clear()
            for literal in literals[0]:
                if literal & 1 == is_negated:
                    side.push_back(make_item(BOOLEAN_VARIABLE, literal >> 1))
            arguments.push_back(self.array_of(cython.address(side)))
        return self.state("bool_clause", origin, cython.address(arguments))

    def state(
        self, name: str, origin: cython.pointer[Sum], arguments: cython.pointer[vector[Item]]
    ) -> cython.int:
        model = self.model
        if name not in self.predicates:
            self.predicates[name] = len(model.predicates)
            model.predicates.append(name)
        place = model.constraints[origin.constraint].place
        added = Constraint(place, 0, model.items.size(), arguments.size(), DEFAULT_CONSISTENCY, 0)
        added.predicate = self.predicates[name]
        model.items.insert(model.items.end(), arguments.begin(), arguments.end())
        model.constraints.push_back(added)
        return 0

    def array_of(self, elements: cython.pointer[vector[Item]]) -> Item:
        array = make_item(ARRAY, self.model.items.size())
        array.size = elements.size()
        for element in elements[0]:
            self.model.items.push_back(element)
            array.contents |= element.kind
        return array
