"""`smaller <= larger`, bounds consistent. The constant of `x + c <= y` is in the terms."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import Store
from cython.cimports.fzn_backend.engine.terms import (
    Atom,
    Term,
    at_least,
    negative,
    offset_of,
    view_of,
)


@cython.final
@cython.cclass
class Difference(Propagator):
    smaller: Term
    larger: Term

    def __init__(self, smaller: Term, larger: Term) -> None:
        self.smaller = smaller
        self.larger = larger
        self.idempotent = True

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        self.watch_lower(store, self.smaller)
        self.watch_upper(store, self.larger)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return 2

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        lower = store.lower(self.smaller)
        if lower > store.lower(self.larger):
            if not store.enforce_lazily(at_least(self.larger, lower), 0):
                return False
        upper = store.upper(self.larger)
        if upper < store.upper(self.smaller):
            return store.enforce_lazily(at_least(negative(self.smaller), -upper), 1)
        return True

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        if token == 0:
            store.because(at_least(self.smaller, atom.bound + offset_of(self.larger)))
        else:
            store.because(at_least(negative(self.larger), atom.bound - offset_of(self.smaller)))

    @cython.cfunc
    @cython.exceptval(-2, check=False)
    def explain_as_difference(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.int:
        return view_of(self.smaller if token == 0 else negative(self.larger))
