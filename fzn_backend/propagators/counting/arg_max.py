"""`index - first` is the place of the first largest of the terms, which are narrow.

It is domain consistent. The rules are those of Gange and Stuckey, "The Argmax Constraint".
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import INFINITE, Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import (
    Atom,
    Term,
    at_least,
    at_most,
    negated,
    offset_of,
)
from cython.cimports.libcpp.vector import vector


@cython.final
@cython.cclass
class ArgMax(Propagator):
    terms: vector[Term]
    choice: Term  # can have holes, and lies within the places
    first: Value

    def __init__(self, terms: list[int], index: Term, first: Value) -> None:
        self.terms = terms
        self.choice = index
        self.first = first

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        for term in self.terms:
            self.watch_bounds(store, term)
        self.watch_domain(store, self.choice)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return 3 * self.terms.size()

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        count: cython.int = self.terms.size()
        leader: cython.int = 0
        for place in range(1, count):
            if store.lower(self.terms[place]) > store.lower(self.terms[leader]):
                leader = place
        floor = store.lower(self.terms[leader])

        favourite: cython.int = NONE
        ceiling: Value = -INFINITE
        for place in range(count):
            if not store.contains(self.choice, self.first + place):
                continue
            upper = store.upper(self.terms[place])
            needed: Value = floor + (leader < place)
            if upper < needed:
                store.because(at_least(self.terms[leader], floor))
                store.because(at_most(self.terms[place], needed - 1))
                if not store.remove(self.choice, self.first + place):
                    return False
            elif upper > ceiling:
                favourite, ceiling = place, upper
        if favourite == NONE:
            return True  # the index is empty, which the engine is about to find

        for place in range(count):
            limit = at_most(self.terms[place], ceiling - (place < favourite))
            if not store.is_true(limit) and not store.contains(self.choice, self.first + place):
                if not store.enforce_lazily(limit, place):
                    return False
        if not store.is_fixed(self.choice):
            return True
        chosen: cython.int = store.lower(self.choice) - self.first
        store.because_fixed(self.choice)
        store.because(at_least(self.terms[leader], floor))
        return store.enforce(at_least(self.terms[chosen], floor + (leader < chosen)))

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        """Every term that could beat a higher value is not the one chosen."""
        limit = offset_of(self.terms[token]) - atom.bound
        lower, upper = store.lower_at(self.choice, position), store.upper_at(self.choice, position)
        for place in range(cython.cast(cython.int, self.terms.size())):
            value = self.first + place
            highest: Value = limit + (token < place)
            if place != token and store.upper_at(self.terms[place], position) <= highest:
                if store.root_upper(self.terms[place]) <= highest:
                    continue
                if store.contained_at(self.choice, value, position):
                    store.because(at_most(self.terms[place], highest))
                    continue
            if value < lower:
                store.because(at_least(self.choice, value + 1))
            elif value > upper:
                store.because(at_most(self.choice, value - 1))
            else:
                store.because(negated(store.equals(self.choice, value)))
