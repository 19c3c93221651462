"""The part of the loop that propagates: the domains, and what a choice removes from them."""

import cython
from cython.cimports.fzn_backend.engine.engine import Engine
from cython.cimports.fzn_backend.engine.numbers import Value, Word
from cython.cimports.fzn_backend.structure.filter import ABOVE, AT_MOST, Choice, make_choice
from cython.cimports.libcpp.vector import vector


class Filter:
    """Choices are applied in steps, of which there are `depth`. Values keep their order, but a
    filter may renumber them."""

    weights: vector[cython.double]  # for each vertex, its degree and then perhaps its conflicts
    blamed: vector[cython.int]  # steps, perhaps more than once each

    def __init__(self, engine: Engine, degrees: list[int]) -> None:
        self.engine = engine
        self.depth = 0
        self.is_consistent = True
        self.learns_weights = False
        self.weights = [max(degree, 0.5) for degree in degrees]

    def narrow(self, vertex: cython.int, lower: Value, upper: Value) -> bool:
        """Confine the vertex to a range. False means a conflict, which must be undone."""
        if lower > self.lower(vertex) and not self.apply(make_choice(vertex, ABOVE, lower - 1)):
            return False
        return upper >= self.upper(vertex) or self.apply(make_choice(vertex, AT_MOST, upper))

    def show(self) -> None:
        """Once all vertices are fixed: make the engine hold that solution, until the next undo."""

    def apply(self, choice: Choice) -> cython.bint:
        """Take a step, even if the choice holds already or cannot. False means a conflict."""
        raise NotImplementedError

    def undo(self, depth: cython.int) -> cython.int:
        raise NotImplementedError

    def lower(self, vertex: cython.int) -> Value:
        raise NotImplementedError

    def upper(self, vertex: cython.int) -> Value:
        raise NotImplementedError

    def code(self, vertex: cython.int) -> Word:
        """For the value of a fixed vertex, a number of its own below the vertex's span."""
        raise NotImplementedError

    def select(self, vertices: cython.pointer[vector[cython.int]]) -> cython.int:
        """The open one with the fewest values for its weight, or NONE."""
        raise NotImplementedError

    def propose(self, vertex: cython.int, hint: Value) -> Choice:
        """A choice that splits an open vertex's domain, toward the hint."""
        raise NotImplementedError

    def blame_conflict(self, floor: cython.int) -> cython.int:
        """Add to `blamed` the steps from `floor` on that led to the conflict."""
        raise NotImplementedError

    def blame_values(
        self, vertices: cython.pointer[vector[cython.int]], floor: cython.int
    ) -> cython.int:
        """Add to `blamed` the steps from `floor` on that fixed these vertices."""
        raise NotImplementedError

    def removals(self, step: cython.int) -> Value:
        """How much a step that has been applied removed."""
        raise NotImplementedError
