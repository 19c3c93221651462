"""`result = terms[index]`, counted from 0.

Domain consistent on the index against bounds and fixed values, and bounds consistent on the
result. Once the index is fixed, the chosen term and the result are made equal, holes included.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import INFINITE, Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import (
    Atom,
    Term,
    at_least,
    negated,
    negative,
    offset_of,
    view_of,
)
from cython.cimports.fzn_backend.propagators.builtins.equal import cite_if_apart, copy_holes
from cython.cimports.libcpp.vector import vector

# A token is four times the index plus these bits, or for the hull of all terms the first bit only.
UPPER_SIDE = cython.declare(cython.int, 1)
TOWARD_TERM = cython.declare(cython.int, 2)


@cython.final
@cython.cclass
class Element(Propagator):
    chooser: Term  # within 0..len(terms) - 1, with value literals that follow its bounds
    terms: vector[Term]
    result: Term
    chosen: vector[Atom]  # for each index, that the chooser equals it
    # Where the least lower and the greatest upper bound were last seen.
    witnesses: cython.int[2]
    started: cython.bint

    def __init__(self, chooser: Term, terms: list[int], result: Term) -> None:
        self.chooser = chooser
        self.terms = terms
        self.result = result

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        count: cython.int = self.terms.size()
        for index in range(count):
            self.chosen.push_back(store.equals(self.chooser, index))
            if store.contains(self.chooser, index):
                self.watch_domain(store, self.terms[index], index)
        self.watch_domain(store, self.result, count)
        self.watch_domain(store, self.chooser)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return store.size(self.chooser)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        if store.is_fixed(self.chooser):
            return self.equate(store, store.lower(self.chooser))
        check_all: cython.bint = not self.started
        self.started = True
        for index in self.changed:
            check_all |= index == cython.cast(cython.int, self.terms.size())
        if check_all:
            for index in range(store.lower(self.chooser), store.upper(self.chooser) + 1):
                if not self.check(store, index):
                    return False
        else:
            for index in self.changed:
                if not self.check(store, index):
                    return False
        return self.bound_by_hull(store, 0) and self.bound_by_hull(store, UPPER_SIDE)

    @cython.cfunc
    @cython.inline
    def check(self, store: Store, index: cython.int) -> cython.bint:
        if store.is_false(self.chosen[index]):
            return True
        if not cite_if_apart(store, self.terms[index], self.result):
            return True
        return store.enforce(negated(self.chosen[index]))

    @cython.cfunc
    def bound_by_hull(self, store: Store, side: cython.int) -> cython.bint:
        result = oriented(self.result, side)
        current = store.lower(result)
        witness = self.witnesses[side]
        if not store.is_false(self.chosen[witness]):
            if store.lower(oriented(self.terms[witness], side)) <= current:
                return True
        least = INFINITE
        for index in range(store.lower(self.chooser), store.upper(self.chooser) + 1):
            lower = store.lower(oriented(self.terms[index], side))
            if lower < least and not store.is_false(self.chosen[index]):
                least = lower
                self.witnesses[side] = index
                if least <= current:
                    return True
        # With no index left, the channel is about to fail.
        return least == INFINITE or store.enforce_lazily(
            at_least(result, least), 4 * self.terms.size() + side
        )

    @cython.cfunc
    def equate(self, store: Store, index: cython.int) -> cython.bint:
        term, result = self.terms[index], self.result
        for side in range(2):
            one, other = oriented(term, side), oriented(result, side)
            if store.lower(one) > store.lower(other):
                if not store.enforce_lazily(at_least(other, store.lower(one)), 4 * index + side):
                    return False
            elif store.lower(other) > store.lower(one):
                token = 4 * index + side + TOWARD_TERM
                if not store.enforce_lazily(at_least(one, store.lower(other)), token):
                    return False
        if store.is_fixed(result) or not store.has_values(term) or not store.has_values(result):
            return True
        return copy_holes(store, term, result, self.chosen[index]) and copy_holes(
            store, result, term, self.chosen[index]
        )

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        side = token & UPPER_SIDE
        if token >> 2 < cython.cast(cython.int, self.terms.size()):
            source = oriented(self.terms[token >> 2], side)
            target = oriented(self.result, side)
            if token & TOWARD_TERM:
                source, target = target, source
            store.because(self.chosen[token >> 2])
            store.because(at_least(source, atom.bound + offset_of(target)))
            return
        needed = atom.bound + offset_of(oriented(self.result, side))
        for index in range(self.terms.size()):
            large = at_least(oriented(self.terms[index], side), needed)
            if large.bound <= store.root_bounds[large.view]:
                continue
            excluded = negated(self.chosen[index])
            if store.is_true(excluded) and store.position_of(excluded) < position:
                is_free: cython.bint = large.bound <= store.cited[large.view]
                if not is_free or store.position_of(large) >= position:
                    large = excluded
            store.because(large)

    @cython.cfunc
    @cython.exceptval(-2, check=False)
    def explain_as_difference(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.int:
        if token >> 2 == cython.cast(cython.int, self.terms.size()):
            return NONE
        store.because(self.chosen[token >> 2])
        source = self.result if token & TOWARD_TERM else self.terms[token >> 2]
        return view_of(oriented(source, token & UPPER_SIDE))


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def oriented(term: Term, side: cython.int) -> Term:
    return negative(term) if side else term
