"""One constraint of the model, as its posting function sees it."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.terms import Literal, Term, truth
from cython.cimports.fzn_backend.posting.call import FULL, PLAIN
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

    def name(self) -> str:
        return self.model.predicates[self.constraint.predicate]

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
        return truth(True) if self.reification == PLAIN else self.literal(self.constraint.count - 1)

    def amounts_to(self, literal: Literal) -> cython.int:
        """Post a relation that is the same as this literal."""
        if self.reification == FULL:
            return self.translation.define(self.item(self.constraint.count - 1), literal)
        return self.builder.imply(self.condition(), literal)
