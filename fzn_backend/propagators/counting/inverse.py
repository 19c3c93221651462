"""`forward[i] = j` exactly when `backward[j] = i`, for terms that need no value literals.

A bound stays only on a value whose partner can point back. All terms lie within the indices.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import Store
from cython.cimports.fzn_backend.engine.terms import Atom, Term
from cython.cimports.fzn_backend.propagators.counting.stepping import (
    bound_of,
    cite_absence,
    cite_step,
    reaching,
    step,
    value_stepped_over,
)
from cython.cimports.libcpp.vector import vector


@cython.final
@cython.cclass
class Inverse(Propagator):
    """One direction of the constraint, which takes two of these."""

    terms: vector[Term]
    first: Value  # the index of the first term
    partners: vector[Term]
    first_partner: Value

    def __init__(
        self, terms: list[int], first: Value, partners: list[int], first_partner: Value
    ) -> None:
        self.terms = terms
        self.first = first
        self.partners = partners
        self.first_partner = first_partner

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        for term in self.terms:
            self.watch_bounds(store, term)
        for term in self.partners:
            self.watch_domain(store, term)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return 2 * self.terms.size()

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        for place in range(cython.cast(cython.int, self.terms.size())):
            term = self.terms[place]
            index: Value = self.first + place
            for side in range(2):
                while not store.contains(self.partner(bound_of(store, term, side)), index):
                    if not step(store, term, side, 2 * place + side):
                        return False
            if store.is_fixed(term):
                partner = self.partner(store.lower(term))
                for side in range(2):
                    store.because_fixed(term)
                    if not store.enforce(reaching(partner, side, index)):
                        return False
        return True

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def partner(self, value: Value) -> Term:
        return self.partners[value - self.first_partner]

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        value = value_stepped_over(self.terms[token >> 1], token & 1, atom)
        cite_absence(store, self.partner(value), self.first + (token >> 1), position)
        cite_step(store, atom)
