"""Notices when a term with no declared upper bound nears the end of the integers."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import Store
from cython.cimports.fzn_backend.engine.terms import Term


@cython.final
@cython.cclass
class Horizon(Propagator):
    term: Term
    threshold: Value

    def __init__(self, term: Term, threshold: Value) -> None:
        self.term = term
        self.threshold = threshold

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        self.watch_lower(store, self.term)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        if store.lower(self.term) > self.threshold:
            store.overflowed = True
        return store.upper(self.term) > self.threshold or self.retire(store)
