"""What the domain consistent propagators over numbered values share.

A run has three steps: `update`, `is_possible` and `prune`. The first two change no domain, which
is what lets any of these propagators be reified.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import Atom, at_most, fails, variable_of
from cython.cimports.fzn_backend.propagators.extensional.relation import Relation
from cython.cimports.libcpp.vector import vector


class Supports(Propagator):
    """A token is a value without support, or the number of values if the relation cannot hold."""

    relation: Relation
    sizes: vector[Value]  # trailed: so many of each column's part of `present` are present
    present: vector[cython.int]
    is_stale: vector[cython.char]  # for each column, whether it may have lost values
    is_pending: cython.bint  # the next run must check every value
    is_cited: vector[cython.char]
    cited: vector[cython.int]

    def adopt(self, relation: cython.pointer[Relation]) -> cython.int:
        self.relation = relation[0]
        self.arity = relation.terms.size()
        for value in range(relation.literals.size()):
            self.present.push_back(value)
        for column in range(self.arity):
            self.sizes.push_back(relation.starts[column + 1] - relation.starts[column])
        self.is_stale.resize(self.arity, True)
        self.is_pending = True
        self.is_cited.resize(relation.literals.size())
        return 0

    def subscribe(self, store: Store) -> None:
        subjects = set()
        for column in range(self.arity):
            self.watch_domain(store, self.relation.terms[column], column)
            subjects.add(store.subject(variable_of(self.relation.terms[column])))
        # One column may be a value literal of another.
        self.idempotent = len(subjects) == self.arity
        self.cost_varies = True

    def propagate(self, store: Store) -> cython.bint:
        for column in self.changed:
            self.is_stale[column] = True
        shrunk = self.update(store)
        if shrunk == NONE:
            return True
        if self.is_possible(store):
            return self.prune(store, shrunk)
        # The weighting heuristics want to know which domain was emptied.
        term = self.relation.terms[self.smallest_column()]
        return store.enforce_lazily(at_most(term, store.lower(term) - 1), self.present.size())

    def update(self, store: Store) -> cython.int:
        """Returns the one column that has lost values, or NONE, or the arity for several."""
        shrunk: cython.int = self.arity if self.is_pending else NONE
        self.is_pending = False
        for column in range(self.arity):
            if self.is_stale[column] and self.follow(store, column):
                shrunk = column if shrunk == NONE else self.arity
            self.is_stale[column] = False
        return shrunk

    def follow(self, store: Store, column: cython.int) -> cython.bint:
        """Take note of the values that the column has lost. Returns whether there are any."""
        size = self.sift(store, column)
        if size == self.sizes[column]:
            return False
        store.save(cython.address(self.sizes[column]), size)
        return True

    def is_possible(self, store: Store) -> cython.bint:
        """Whether some present values satisfy the relation."""
        raise NotImplementedError

    def prune(self, store: Store, spared: cython.int) -> cython.bint:
        """If only one column has lost values, its others cannot have lost their supports."""
        for column in range(self.arity):
            if column != spared and self.sizes[column] > 1 and not self.drop_values(store, column):
                return False
        return True

    def drop_values(self, store: Store, column: cython.int) -> cython.bint:
        values = cython.address(self.present[self.relation.starts[column]])
        size: cython.int = self.sizes[column]
        for place in range(size - 1, -1, -1):
            value = values[place]
            if not self.is_supported(store, column, value):
                if not store.enforce_lazily(fails(self.relation.literals[value]), value):
                    return False
                size -= 1
                values[place], values[size] = values[size], value
        if size != self.sizes[column]:
            store.save(cython.address(self.sizes[column]), size)
        return True

    def is_supported(self, store: Store, column: cython.int, value: cython.int) -> cython.bint:
        raise NotImplementedError

    def smallest_column(self) -> cython.int:
        smallest: cython.int = 0
        for column in range(1, self.arity):
            if self.sizes[column] < self.sizes[smallest]:
                smallest = column
        return smallest

    def explain(self, store: Store, token: cython.int, atom: Atom, position: cython.int) -> None:
        if token < cython.cast(cython.int, self.present.size()):
            self.cite_unsupported(store, token, position)
        else:
            self.cite_impossible(store, position)
        self.end_reason()

    def cite_impossible(self, store: Store, position: cython.int) -> cython.int:
        """Each value of one column was lost, or had no support."""
        column = self.smallest_column()
        for value in range(self.relation.starts[column], self.relation.starts[column + 1]):
            absence = fails(self.relation.literals[value])
            if store.is_true(absence) and store.position_of(absence) < position:
                store.because(absence)
            else:
                self.cite_unsupported(store, value, position)
        return 0

    def cite_unsupported(self, store: Store, value: cython.int, position: cython.int) -> cython.int:
        raise NotImplementedError
