"""`value_precede_chain(order, terms)` for distinct values, and terms that need no value literals.

A term's bounds avoid the values that are too far along the order for the earlier terms to lead to.
A term takes a value that a later fixed term needs, if no other place is left for it.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import Atom, Term
from cython.cimports.fzn_backend.propagators.counting.stepping import (
    bound_of,
    cite_absence,
    cite_step,
    reaching,
    step,
)
from cython.cimports.libcpp.unordered_map import unordered_map
from cython.cimports.libcpp.vector import vector


@cython.final
@cython.cclass
class Precedence(Propagator):
    terms: vector[Term]
    order: vector[Value]
    ranks: unordered_map[Value, cython.size_t]
    # Scratch, for each place: how many values of the order can occur before it, and how many must
    # occur up to it. Where a count stays the same, the term lacks the value that was due.
    possible: vector[cython.size_t]
    needed: vector[cython.size_t]

    def __init__(self, order: list[int], terms: list[int]) -> None:
        self.terms = terms
        self.order = order
        self.needed.resize(len(terms))
        for rank in range(self.order.size()):
            self.ranks[self.order[rank]] = rank

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        for term in self.terms:
            self.watch_domain(store, term)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return 4 * self.terms.size()

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        return self.look_forward(store) and self.look_back(store)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def look_forward(self, store: Store) -> cython.bint:
        self.possible.assign(self.terms.size() + 1, self.order.size())
        reached: cython.size_t = 0
        for place in range(cython.cast(cython.int, self.terms.size())):
            self.possible[place] = reached
            if reached + 1 >= self.order.size():
                break
            term = self.terms[place]
            for side in range(2):
                while self.rank_of(bound_of(store, term, side)) > reached:
                    if not step(store, term, side, place):
                        return False
            reached += store.contains(term, self.order[reached])
        return True

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def look_back(self, store: Store) -> cython.bint:
        need: cython.size_t = 0
        claimant: cython.int = NONE
        place: cython.int
        for place in range(cython.cast(cython.int, self.terms.size()) - 1, -1, -1):
            term = self.terms[place]
            self.needed[place] = need
            if need and store.contains(term, self.order[need - 1]):
                need -= 1
                if self.possible[place] <= need and not store.is_fixed(term):
                    for side in range(2):
                        self.cite_only_place(store, place, claimant)
                        if not store.enforce(reaching(term, side, self.order[need])):
                            return False
            if store.is_fixed(term) and self.rank_of(store.lower(term)) > need:
                need, claimant = self.rank_of(store.lower(term)), place
        return True

    @cython.cfunc
    def cite_only_place(self, store: Store, only: cython.int, claimant: cython.int) -> cython.int:
        """The value that is due at this place can come neither earlier nor later."""
        for place in range(claimant if store.explaining else 0):
            if place < only and self.possible[place + 1] == self.possible[place]:
                store.because_absent(self.terms[place], self.order[self.possible[place]])
            elif place > only and self.needed[place - 1] == self.needed[place]:
                store.because_absent(self.terms[place], self.order[self.needed[place] - 1])
        return store.because_fixed(self.terms[claimant])

    @cython.cfunc
    @cython.exceptval(check=False)
    def rank_of(self, value: Value) -> cython.size_t:
        """A value outside the order is as free as the first."""
        return self.ranks[value] if self.ranks.count(value) else 0

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        reached: cython.size_t = 0
        for place in range(token):
            if store.contained_at(self.terms[place], self.order[reached], position):
                reached += 1
            else:
                cite_absence(store, self.terms[place], self.order[reached], position)
        cite_step(store, atom)
