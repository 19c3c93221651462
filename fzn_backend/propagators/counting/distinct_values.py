"""`nvalue(count, terms)`, read from the terms that are fixed. It needs no value literals.

The count is at least 1. Once it allows no further value, or no further repeat, bounds move to suit.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import Store
from cython.cimports.fzn_backend.engine.terms import Atom, Term, at_least, at_most
from cython.cimports.fzn_backend.propagators.counting.stepping import (
    bound_of,
    cite_step,
    cite_value,
    face_of,
    step,
    value_stepped_over,
    was_fixed,
)
from cython.cimports.libcpp.algorithm import binary_search, lower_bound, sort, unique, upper_bound
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

# A token is one of these rules, plus four times the face that it moved, if any.
AT_LEAST_TAKEN = cython.declare(cython.int, 0)
NO_NEW_VALUE = cython.declare(cython.int, 1)
AT_MOST_UNREPEATED = cython.declare(cython.int, 2)
NO_NEW_REPEAT = cython.declare(cython.int, 3)


@cython.final
@cython.cclass
class DistinctValues(Propagator):
    count: Term
    terms: vector[Term]
    # Scratch
    taken: vector[Value]
    takers: vector[pair[Value, Term]]

    def __init__(self, count: Term, terms: list[int]) -> None:
        self.count = count
        self.terms = terms

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        self.watch_bounds(store, self.count)
        for term in self.terms:
            self.watch_bounds(store, term)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return 8 * self.terms.size()

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        self.taken.clear()
        for term in self.terms:
            if store.is_fixed(term):
                self.taken.push_back(store.lower(term))
        open_count: Value = self.terms.size() - self.taken.size()
        sort(self.taken.begin(), self.taken.end())
        self.taken.erase(unique(self.taken.begin(), self.taken.end()), self.taken.end())
        least: Value = self.taken.size()
        if not store.enforce_lazily(at_least(self.count, least), AT_LEAST_TAKEN):
            return False
        if not store.enforce_lazily(at_most(self.count, least + open_count), AT_MOST_UNREPEATED):
            return False
        if store.upper(self.count) == least:
            return self.keep_to_taken(store)
        return store.lower(self.count) < least + open_count or self.avoid_taken(store)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def keep_to_taken(self, store: Store) -> cython.bint:
        first = self.taken.data()
        end = first + self.taken.size()
        for index in range(cython.cast(cython.int, self.terms.size())):
            term = self.terms[index]
            token: cython.int = 8 * index + NO_NEW_VALUE
            above = lower_bound(first, end, store.lower(term))
            if above != end and not store.enforce_lazily(at_least(term, above[0]), token):
                return False
            below = upper_bound(first, end, store.upper(term))
            if below != first and not store.enforce_lazily(
                at_most(term, (below - 1)[0]), token + 4
            ):
                return False
        return True

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def avoid_taken(self, store: Store) -> cython.bint:
        for index in range(cython.cast(cython.int, self.terms.size())):
            term = self.terms[index]
            if store.is_fixed(term):
                continue
            for side in range(2):
                while binary_search(
                    self.taken.begin(), self.taken.end(), bound_of(store, term, side)
                ):
                    if not step(store, term, side, 4 * (2 * index + side) + NO_NEW_REPEAT):
                        return False
        return True

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        self.takers.clear()
        for term in self.terms:
            if was_fixed(store, term, position):
                self.takers.push_back(pair[Value, Term](store.lower(term), term))
        sort(self.takers.begin(), self.takers.end())
        rule, side, moved = token & 3, (token >> 2) & 1, self.terms[token >> 3]
        for place in range(self.takers.size()):
            value = self.takers[place].first
            is_first: cython.bint = place == 0 or self.takers[place - 1].first != value
            is_last: cython.bint = (
                place + 1 == self.takers.size() or self.takers[place + 1].first != value
            )
            is_cited: cython.bint = is_first if rule <= NO_NEW_VALUE else not (is_first and is_last)
            if is_cited or (
                rule == NO_NEW_REPEAT and value == value_stepped_over(moved, side, atom)
            ):
                cite_value(store, self.takers[place].second, position)
        if rule == NO_NEW_VALUE:
            face = face_of(moved, side)
            store.because(at_most(self.count, store.upper_at(self.count, position)))
            store.because(at_least(face, store.lower_at(face, position)))
        elif rule == NO_NEW_REPEAT:
            store.because(at_least(self.count, store.lower_at(self.count, position)))
            cite_step(store, atom)
