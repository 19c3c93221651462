"""One constraint of the normal form, as its posting function sees it."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.terms import Literal, Term, opposite, truth
from cython.cimports.fzn_backend.model.floats import number_of
from cython.cimports.fzn_backend.model.model import FULL, PLAIN
from cython.cimports.fzn_backend.posting.sums import Sums
from cython.cimports.fzn_backend.posting.translation import Translation
from cython.cimports.libcpp.vector import vector

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Call:
    """Arguments are read by their position, and are known to have the right types."""

    def __init__(self, translation: Translation) -> None:
        self.model = translation.model
        self.translation = translation
        self.builder = translation.builder
        self.store = self.builder.store
        self.sums = Sums(self.builder)

    def position(self) -> int:
        """Among the model's constraints."""
        return self.constraint - self.model.constraints.data()

    def kind_name(self) -> str:
        return self.model.kinds[self.constraint.kind].name

    def consistency(self) -> str | None:
        """What the constraint's annotation asks for."""
        return (None, "value", "bounds", "domain")[self.constraint.consistency]

    def integer(self, index: cython.int) -> Value:
        return self.item(index).value

    def integers(self, index: cython.int) -> vector[Value]:
        array = self.item(index)
        integers = vector[Value]()
        for place in range(array.size):
            integers.push_back(self.model.element(array, place).value)
        return integers

    def ranges(self, index: cython.int) -> list[tuple[int, int]]:
        return self.model.as_object(self.item(index)).ranges

    def variable_count(self) -> int:
        return self.model.variables.size()

    def variant(self) -> str:
        return self.model.kinds[self.constraint.kind].variants[self.constraint.variant]

    def is_full(self) -> bool:
        """Whether the condition is equivalent to the relation."""
        return self.constraint.reification == FULL

    def float_sum(self) -> tuple[list[float], list[int], str, float]:
        """The weights, the terms, the relation and the right side."""
        weights, terms = [], []
        for index in range(self.constraint.count):
            weights.append(number_of(self.part(index).coefficient))
            terms.append(self.translation.term_of(self.part(index).variable))
        relation = ("le", "eq", "ne", "lt")[self.constraint.relation]
        return weights, terms, relation, number_of(self.constraint.right)

    def constant(self, index: cython.int) -> "Any":
        return self.model.as_object(self.item(index))

    def floats(self, index: cython.int) -> list[float]:
        return self.constant(index)

    def term(self, index: cython.int) -> Term:
        return self.translation.term(self.item(index))

    def terms(self, index: cython.int) -> vector[Term]:
        array = self.item(index)
        terms = vector[Term]()
        for place in range(array.size):
            terms.push_back(self.translation.term(self.model.element(array, place)))
        return terms

    def element(self, index: cython.int, place: cython.int) -> Term:
        """One term of an array, which leaves the others unmade."""
        return self.translation.term(self.model.element(self.item(index), place))

    def literal(self, index: cython.int) -> Literal:
        return self.translation.literal(self.item(index))

    def literals(self, index: cython.int) -> vector[Literal]:
        array = self.item(index)
        literals = vector[Literal]()
        for place in range(array.size):
            literals.push_back(self.translation.literal(self.model.element(array, place)))
        return literals

    def condition(self) -> Literal:
        """The literal under which the relation must hold."""
        if self.constraint.reification == PLAIN:
            return truth(True)
        literal = self.translation.literal_of(self.constraint.condition >> 1)
        return opposite(literal) if self.constraint.condition & 1 else literal

    def amounts_to(self, literal: Literal) -> cython.int:
        """Post a relation that is the same as this literal."""
        if self.constraint.reification != FULL:
            return self.builder.imply(self.condition(), literal)
        own = opposite(literal) if self.constraint.condition & 1 else literal
        return self.translation.define(self.constraint.condition >> 1, own)
