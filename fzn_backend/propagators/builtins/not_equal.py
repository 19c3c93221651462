"""`condition -> first != second`. Domain consistent where the terms have value literals."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import Store
from cython.cimports.fzn_backend.engine.terms import Literal, Term, fails, holds


@cython.final
@cython.cclass
class NotEqual(Propagator):
    first: Term
    second: Term
    condition: Literal

    def __init__(self, first: Term, second: Term, condition: Literal) -> None:
        self.first = first
        self.second = second
        self.condition = condition

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        for side in range(2):
            term = self.second if side else self.first
            if store.has_values(term):
                self.watch_fix(store, term)
            else:
                self.watch_bounds(store, term)
        self.watch_lower(store, self.condition)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return 2

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        fixed, other = self.first, self.second
        if not store.is_fixed(fixed):
            fixed, other = other, fixed
        value = store.lower(fixed)
        if not store.is_fixed(fixed) or not store.contains(other, value):
            return True
        if store.is_true(holds(self.condition)):
            store.because_fixed(fixed)
            store.because(holds(self.condition))
            return store.remove(other, value)
        if store.is_fixed(other):
            store.because_fixed(fixed)
            store.because_fixed(other)
            return store.enforce(fails(self.condition))
        return True
