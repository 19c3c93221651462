"""For each of many terms, a literal says whether it lies in one set. Bounds consistent."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import Store
from cython.cimports.fzn_backend.engine.terms import (
    Atom,
    Literal,
    Term,
    at_least,
    at_most,
    fails,
    holds,
)
from cython.cimports.libcpp.algorithm import upper_bound
from cython.cimports.libcpp.vector import vector


@cython.final
@cython.cclass
class Within(Propagator):
    terms: vector[Term]
    literals: vector[Literal]
    # These cut the integers into pieces, of which the odd ones are the set.
    edges: vector[Value]

    def __init__(
        self, terms: list[int], literals: list[int], ranges: list[tuple[int, int]]
    ) -> None:
        self.terms = terms
        self.literals = literals
        self.edges = [edge for lower, upper in ranges for edge in (lower, upper + 1)]

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        for index in range(self.terms.size()):
            self.watch_bounds(store, self.terms[index], index)
            self.watch_bounds(store, self.literals[index], index)
            self.changed.push_back(index)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        for index in self.changed:
            if not self.revise(store, self.terms[index], self.literals[index]):
                return False
        return True

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def revise(self, store: Store, term: Term, literal: Literal) -> cython.bint:
        low, high = self.piece_of(store.lower(term)), self.piece_of(store.upper(term))
        if low == high:
            self.cite_start(store, term, low)
            self.cite_end(store, term, low)
            return store.enforce(verdict(literal, low))
        if store.is_true(verdict(literal, low + 1)):
            store.because(verdict(literal, low + 1))
            self.cite_start(store, term, low)
            return store.enforce(at_least(term, self.edges[low]))
        if store.is_true(verdict(literal, high - 1)):
            store.because(verdict(literal, high - 1))
            self.cite_end(store, term, high)
            return store.enforce(at_most(term, self.edges[high - 1] - 1))
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def piece_of(self, value: Value) -> cython.size_t:
        edges = self.edges.data()
        return upper_bound(edges, edges + self.edges.size(), value) - edges

    @cython.cfunc
    def cite_start(self, store: Store, term: Term, piece: cython.size_t) -> cython.int:
        return store.because(at_least(term, self.edges[piece - 1])) if piece else 0

    @cython.cfunc
    def cite_end(self, store: Store, term: Term, piece: cython.size_t) -> cython.int:
        is_last: cython.bint = piece == self.edges.size()
        return 0 if is_last else store.because(at_most(term, self.edges[piece] - 1))


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def verdict(literal: Literal, piece: cython.size_t) -> Atom:
    """What the literal says of a term in this piece."""
    return holds(literal) if piece & 1 else fails(literal)
