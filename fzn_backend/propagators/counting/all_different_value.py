"""`all_different(terms)`: a fixed term's value is removed from the others, unless it is exempt."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value, Word, bit_length
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import Atom, Term
from cython.cimports.fzn_backend.propagators.counting.stepping import (
    bound_of,
    cite_step,
    cite_value,
    step,
)
from cython.cimports.libcpp.algorithm import upper_bound
from cython.cimports.libcpp.vector import vector

SCATTER = cython.declare(Word, 0x9E3779B97F4A7C15)


@cython.final
@cython.cclass
class AllDifferentValue(Propagator):
    terms: vector[Term]
    # The indices of the terms; the first `done` (trailed) are fixed and gone from all the rest.
    order: vector[cython.int]
    done: Value
    all_have_values: cython.bint
    exempt_edges: vector[Value]  # where the runs of exempt values start and stop, in turn
    # Unless all have values, a hash table of the terms that are done: chains with trailed heads.
    heads: vector[Value]
    next_in_chain: vector[cython.int]
    hash_shift: cython.int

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
        if not self.all_have_values:
            bits = bit_length(self.terms.size()) + 1
            self.heads.assign(cython.cast(Word, 1) << bits, NONE)
            self.next_in_chain.resize(self.terms.size())
            self.hash_shift = 64 - bits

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
        if not self.all_have_values and self.taker_of(store, value) == fixed:
            return True
        for place in range(self.done, cython.cast(Value, self.order.size())):
            index = self.order[place]
            if index == fixed:
                self.order[place] = self.order[self.done]
                self.order[self.done] = index
                store.save(cython.address(self.done), self.done + 1)
                if not self.all_have_values:
                    self.next_in_chain[index] = self.head_for(value)[0]
                    store.save(self.head_for(value), index)
            elif not self.all_have_values and not store.has_values(self.terms[index]):
                for side in range(2):
                    is_reached: cython.bint = bound_of(store, self.terms[index], side) == value
                    if is_reached and not step(store, self.terms[index], side, fixed):
                        return False
            elif store.contains(self.terms[index], value):
                store.because_fixed(source)
                if not store.remove(self.terms[index], value):
                    return False
        return True

    @cython.cfunc
    def avoid_fixed_values(self, store: Store, index: cython.int) -> cython.bint:
        """A term that cannot have holes loses a taken value only when a bound reaches it."""
        term = self.terms[index]
        for side in range(2):
            taker = self.taker_of(store, bound_of(store, term, side))
            while taker != NONE and taker != index:
                if not step(store, term, side, taker):
                    return False
                taker = self.taker_of(store, bound_of(store, term, side))
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def taker_of(self, store: Store, value: Value) -> cython.int:
        """The term that is done and has this value, or NONE."""
        index: cython.int = self.head_for(value)[0]
        while index != NONE and store.lower(self.terms[index]) != value:
            index = self.next_in_chain[index]
        return index

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def head_for(self, value: Value) -> cython.pointer[Value]:
        return self.heads.data() + ((cython.cast(Word, value) * SCATTER) >> self.hash_shift)

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        cite_value(store, self.terms[token], position)
        cite_step(store, atom)
