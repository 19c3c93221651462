"""The general propagator: domain consistency for any relation that can test a tuple.

Algorithm 4 of Vion, "Heuristiques de révision et contraintes hétérogènes". Each value keeps the
last tuple found to support it, its residue, and looks for another only once that has lost a value.
A support serves all its values, and backtracking leaves residues alone.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import fails, holds
from cython.cimports.fzn_backend.propagators.extensional.relation import Relation
from cython.cimports.fzn_backend.propagators.extensional.supports import Supports
from cython.cimports.libcpp.vector import vector

GREATEST_COST = cython.declare(cython.double, 2.0**31 - 1)


class Residues(Supports):
    """A subclass supplies `accepts`."""

    can_solve: cython.bint  # whether `accepts` can work out any one value from the others
    residues: vector[cython.int]  # a tuple for each value, which begins with NONE at first
    # Scratch: the tuple under test, and where its values are in their parts of `present`.
    candidate: vector[cython.int]
    places: vector[cython.int]

    def adopt(self, relation: cython.pointer[Relation]) -> cython.int:
        Supports.adopt(self, relation)
        self.residues.assign(self.present.size() * self.arity, NONE)
        self.candidate.resize(self.arity)
        self.places.resize(self.arity)
        return 0

    def evaluate(self, store: Store) -> Value:
        """The tuples that a run may test: for three terms that it can solve, `xy + xz + yz`."""
        product = 1.0
        products_of_others = 0.0
        for term in self.relation.terms:
            size: cython.double = store.size(term)
            products_of_others = min(products_of_others * size + product, GREATEST_COST)
            product = min(product * size, GREATEST_COST)
        cost = products_of_others if self.can_solve else self.arity * product
        return cython.cast(Value, min(cost, GREATEST_COST))

    def accepts(self, solved: cython.int) -> cython.bint:
        """Whether the relation allows the candidate, after filling in the solved column if any."""
        return True

    def is_possible(self, store: Store) -> cython.bint:
        column = self.smallest_column()
        values = cython.address(self.present[self.relation.starts[column]])
        for place in range(self.sizes[column]):
            if self.is_supported(store, column, values[place]):
                return True
        return False

    def is_supported(self, store: Store, column: cython.int, value: cython.int) -> cython.bint:
        residue = self.residues.data() + cython.cast(cython.size_t, value) * self.arity
        if residue[0] != NONE and self.is_valid(store, residue):
            return True
        if not self.find_support(store, column, value):
            return False
        for member in self.candidate:
            residue = self.residues.data() + cython.cast(cython.size_t, member) * self.arity
            for place in range(self.arity):
                residue[place] = self.candidate[place]
        return True

    def is_valid(self, store: Store, row: cython.p_int) -> cython.bint:
        for column in range(self.arity):
            if self.is_lost(store, row[column]):
                return False
        return True

    def find_support(self, store: Store, column: cython.int, value: cython.int) -> cython.bint:
        solved = self.column_to_solve(column, False)
        self.start(column, value)
        while not (self.accepts(solved) and self.is_valid(store, self.candidate.data())):
            if not self.advance(column, solved, False):
                return False
        return True

    def column_to_solve(self, held: cython.int, is_whole: cython.bint) -> cython.int:
        """The largest of the other columns. `is_whole` counts the lost values too."""
        if not self.can_solve:
            return NONE
        largest: cython.int = held == 0
        for column in range(self.arity):
            is_larger: cython.bint = self.count_of(column, is_whole) > self.count_of(
                largest, is_whole
            )
            if is_larger and column != held:
                largest = column
        return largest

    def start(self, held: cython.int, value: cython.int) -> None:
        for column in range(self.arity):
            self.places[column] = 0
            self.candidate[column] = self.present[self.relation.starts[column]]
        self.candidate[held] = value

    def advance(self, held: cython.int, solved: cython.int, is_whole: cython.bint) -> cython.bint:
        """Go to the next candidate, as an odometer does. False after the last."""
        for column in range(self.arity):
            if column == held or column == solved:
                continue
            place: cython.int = self.places[column] + 1
            if place >= self.count_of(column, is_whole):
                place = 0
            self.places[column] = place
            self.candidate[column] = self.present[self.relation.starts[column] + place]
            if place:
                return True
        return False

    def cite_unsupported(self, store: Store, value: cython.int, position: cython.int) -> cython.int:
        held: cython.int = 0
        while value >= self.relation.starts[held + 1]:
            held += 1
        if not self.can_solve:
            # Such relations allow nearly every tuple, so nearly every lost value matters.
            for column in range(self.arity):
                if column != held:
                    self.cite_domain(store, column, position)
            return 0
        solved = self.column_to_solve(held, True)
        self.start(held, value)
        while True:
            if self.accepts(solved):
                self.cite_row(store, self.candidate.data(), position)
            if not self.advance(held, solved, True):
                return 0

    def cite_domain(self, store: Store, column: cython.int, position: cython.int) -> cython.int:
        first, end = self.relation.starts[column], self.relation.starts[column + 1]
        # If the column was fixed, it still is, and its value comes first.
        taken = holds(self.relation.literals[self.present[first]])
        if store.is_true(taken) and store.position_of(taken) < position:
            return store.because(taken)
        for value in range(first, end):
            absence = fails(self.relation.literals[value])
            if store.is_true(absence) and store.position_of(absence) < position:
                store.because(absence)
        return 0
