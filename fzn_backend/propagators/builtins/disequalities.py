"""`source != other` for many others, in one direction: it acts once the source is fixed.

All the terms have value literals. One wake-up serves every disequality of the source.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import Store
from cython.cimports.fzn_backend.engine.terms import Atom, Term, negated
from cython.cimports.libcpp.vector import vector


@cython.cclass
class Disequalities(Propagator):
    source: Term
    others: vector[Term]
    constraints: vector[cython.int]  # the model's constraint for each of the others

    def __init__(self, source: Term) -> None:
        self.source = source

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        self.watch_fix(store, self.source)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        """Each is the cheapest of constraints, and merging them must not delay it."""
        return 2

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        if not store.is_fixed(self.source):
            return True
        value = store.lower(self.source)
        for index in range(self.others.size()):
            other = self.others[index]
            if store.lower(other) <= value <= store.upper(other):
                if not store.enforce_lazily(negated(store.equals(other, value)), 0):
                    self.constraint = self.constraints[index]
                    return False
        return True

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        store.because(store.equals(self.source, store.lower(self.source)))
