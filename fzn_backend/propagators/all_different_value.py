"""`all_different(terms)`: a fixed term's value is removed from the others, unless it is exempt."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import Store
from cython.cimports.fzn_backend.engine.terms import Term
from cython.cimports.libcpp.algorithm import upper_bound
from cython.cimports.libcpp.vector import vector


@cython.final
@cython.cclass
class AllDifferentValue(Propagator):
    terms: vector[Term]
    # The indices of the terms; the first `done` (trailed) are fixed and gone from all the rest.
    order: vector[cython.int]
    done: Value
    all_have_values: cython.bint
    exempt_edges: vector[Value]  # where the runs of exempt values start and stop, in turn

    def __init__(self, terms: list[int], exempt: list[tuple[int, int]] | None = None) -> None:
        self.terms = terms
        self.exempt_edges = [edge for lower, upper in exempt or [] for edge in (lower, upper + 1)]
        self.order = list(range(len(terms)))

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        self.all_have_values = True
        for index in range(self.terms.size()):
            term = self.terms[index]
            if store.is_fixed(term):
                self.changed.push_back(index)
            elif store.has_values(term) or store.size(term) == 2:
                self.watch_fix(store, term, index)
            else:
                self.watch_bounds(store, term, index)
                self.all_have_values = False

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return self.terms.size()

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        for index in self.changed:
            if not self.all_have_values and not self.avoid_fixed_values(store, index):
                return False
            if store.is_fixed(self.terms[index]) and not self.spread(store, index):
                return False
        return True

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def spread(self, store: Store, fixed: cython.int) -> cython.bint:
        source = self.terms[fixed]
        value = store.lower(source)
        edges = self.exempt_edges.data()
        if (upper_bound(edges, edges + self.exempt_edges.size(), value) - edges) & 1:
            return True
        for place in range(self.done, cython.cast(Value, self.order.size())):
            index = self.order[place]
            if index == fixed:
                self.order[place] = self.order[self.done]
                self.order[self.done] = index
                store.save(cython.address(self.done), self.done + 1)
            elif store.contains(self.terms[index], value):
                store.because_fixed(source)
                if not store.remove(self.terms[index], value):
                    return False
        return True

    @cython.cfunc
    def avoid_fixed_values(self, store: Store, index: cython.int) -> cython.bint:
        """A term that cannot have holes loses a taken value only when a bound reaches it."""
        term = self.terms[index]
        for place in range(self.done):
            other = self.terms[self.order[place]]
            if self.order[place] != index and store.contains(term, store.lower(other)):
                store.because_fixed(other)
                if not store.remove(term, store.lower(other)):
                    return False
        return True
