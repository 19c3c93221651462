"""`condition -> first = second`. Domain consistent once it is true, if both have value literals."""

import cython
from cython.cimports.fzn_backend.engine.numbers import INFINITE, Value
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
    negative,
    offset_of,
    view_of,
)


@cython.final
@cython.cclass
class Equal(Propagator):
    terms: Term[4]  # first, second and their negatives: each follows its neighbour's lower bound
    condition: Literal
    has_holes: cython.bint

    def __init__(self, first: Term, second: Term, condition: Literal) -> None:
        self.terms = [first, second, negative(first), negative(second)]
        self.condition = condition

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        self.has_holes = store.has_values(self.terms[0]) and store.has_values(self.terms[1])
        self.watch_domain(store, self.terms[0])
        self.watch_domain(store, self.terms[1])
        self.watch_lower(store, self.condition)
        # With learning, the default, the domains are counted once and not at every wake-up.
        self.cost_varies = self.has_holes and not store.learning

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        if store.learning:
            return store.size(self.terms[0]) if self.has_holes else 3
        if self.has_holes and store.is_true(holds(self.condition)):
            return store.size(self.terms[0]) + store.size(self.terms[1])
        return 3

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        first, second = self.terms[0], self.terms[1]
        condition = holds(self.condition)
        if store.is_false(condition):
            return self.retire(store)
        if not store.is_true(condition):
            if cite_if_apart(store, first, second):
                return store.enforce(fails(self.condition)) and self.retire(store)
            return True
        if self.has_holes and store.is_fixed(first) != store.is_fixed(second):
            if store.is_fixed(second):
                first, second = second, first
            store.because_fixed(first)
            store.because(condition)
            return store.enforce(store.equals(second, store.lower(first)))
        for index in range(4):
            atom = at_least(self.terms[index], store.lower(self.terms[index ^ 1]))
            if not store.enforce_lazily(atom, index):
                return False
        return not self.has_holes or (
            copy_holes(store, first, second, condition)
            and copy_holes(store, second, first, condition)
        )

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        store.because(at_least(self.terms[token ^ 1], atom.bound + offset_of(self.terms[token])))
        store.because(holds(self.condition))

    @cython.cfunc
    @cython.exceptval(-2, check=False)
    def explain_as_difference(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.int:
        store.because(holds(self.condition))
        return view_of(self.terms[token ^ 1])


def cite_if_apart(store: Store, first: Term, second: Term) -> cython.bint:
    """If the bounds or a fixed value show that the terms differ, state why and return True."""
    for _ in range(2):
        value = store.lower(first)
        if store.is_fixed(first) and store.has_values(second) and not store.contains(second, value):
            store.because_fixed(first)
            store.because_absent(second, value)
            return True
        if store.upper(second) < value:
            # Split where one side is free to cite, if there is such a place.
            if store.root_upper(second) >= value:
                value = max(store.upper(second) + 1, store.root_lower(first))
            else:
                value = store.root_upper(second) + 1
            store.because(at_least(first, value))
            store.because(at_most(second, value - 1))
            return True
        first, second = second, first
    return False


def copy_holes(store: Store, source: Term, target: Term, condition: Atom) -> cython.bint:
    """Remove from the target what the source lacks. Both must have value literals."""
    value = store.next_value(target, -INFINITE)
    while value != INFINITE:
        if not store.contains(source, value):
            store.because_absent(source, value)
            store.because(condition)
            if not store.remove(target, value):
                return False
        value = store.next_value(target, value)
    return True
