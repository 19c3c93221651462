"""`result = max(terms)`, bounds consistent. On negated terms it is the minimum."""

import cython
from cython.cimports.fzn_backend.engine.numbers import INFINITE, Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import (
    Atom,
    Term,
    at_least,
    at_most,
    negative,
    offset_of,
    view_of,
)
from cython.cimports.libcpp.vector import vector

# A token is one of these rules plus four times the index of a term.
RESULT_ABOVE_TERM = cython.declare(cython.int, 0)
TERM_BELOW_RESULT = cython.declare(cython.int, 1)
RESULT_BELOW_ALL = cython.declare(cython.int, 2)
ONLY_CANDIDATE = cython.declare(cython.int, 3)


@cython.final
@cython.cclass
class Maximum(Propagator):
    terms: vector[Term]
    result: Term

    def __init__(self, terms: list[int], result: Term) -> None:
        self.terms = terms
        self.result = result

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        variables = {view_of(term) >> 1 for term in self.terms} | {view_of(self.result) >> 1}
        self.idempotent = len(variables) == self.terms.size() + 1
        for term in self.terms:
            self.watch_bounds(store, term)
        self.watch_bounds(store, self.result)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return self.terms.size() + 1

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        ceiling = store.upper(self.result)
        highest_lower = highest_upper = second_upper = -INFINITE
        leader = candidate = 0
        for index in range(cython.cast(cython.int, self.terms.size())):
            term = self.terms[index]
            upper = store.upper(term)
            if upper > ceiling:
                if not store.enforce_lazily(at_most(term, ceiling), 4 * index + TERM_BELOW_RESULT):
                    return False
                upper = ceiling
            if store.lower(term) > highest_lower:
                highest_lower, leader = store.lower(term), index
            second_upper = max(second_upper, min(upper, highest_upper))
            if upper > highest_upper:
                highest_upper, candidate = upper, index
        floor = at_least(self.result, highest_lower)
        if not store.enforce_lazily(floor, 4 * leader + RESULT_ABOVE_TERM):
            return False
        if not store.enforce_lazily(at_most(self.result, highest_upper), RESULT_BELOW_ALL):
            return False
        lower = store.lower(self.result)
        return second_upper >= lower or store.enforce_lazily(
            at_least(self.terms[candidate], lower), 4 * candidate + ONLY_CANDIDATE
        )

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        rule = token & 3
        own = self.terms[token >> 2]
        if rule == RESULT_ABOVE_TERM:
            store.because(at_least(own, atom.bound + offset_of(self.result)))
        elif rule == TERM_BELOW_RESULT:
            store.because(at_most(self.result, offset_of(own) - atom.bound))
        elif rule == RESULT_BELOW_ALL:
            for term in self.terms:
                store.because(at_most(term, offset_of(self.result) - atom.bound))
        else:
            lower = atom.bound + offset_of(own)
            for index in range(cython.cast(cython.int, self.terms.size())):
                if index != token >> 2:
                    lower = max(lower, store.upper_at(self.terms[index], position) + 1)
            store.because(at_least(self.result, lower))
            for index in range(cython.cast(cython.int, self.terms.size())):
                if index != token >> 2:
                    store.because(at_most(self.terms[index], lower - 1))

    @cython.cfunc
    @cython.exceptval(-2, check=False)
    def explain_as_difference(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.int:
        if token & 3 == RESULT_ABOVE_TERM:
            return view_of(self.terms[token >> 2])
        if self.terms.size() == 1 and token & 3 != TERM_BELOW_RESULT:
            is_down: cython.bint = token & 3 == RESULT_BELOW_ALL
            return view_of(negative(self.terms[0]) if is_down else self.result)
        return view_of(negative(self.result)) if token & 3 == TERM_BELOW_RESULT else NONE
