"""`condition <-> relation`, from propagators of the relation and of its negation.

While the condition is open, each only says whether it can still hold. Once it is known, the one
that it names prunes. That is domain consistent. Without a negation it is `condition -> relation`.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import (
    Atom,
    Literal,
    fails,
    holds,
    negated,
    variable_of,
)
from cython.cimports.fzn_backend.propagators.extensional.supports import Supports


@cython.final
@cython.cclass
class Reification(Propagator):
    """The sides have the same columns. A token is a side's own, plus 1 if the negation fails."""

    condition: Literal
    relation: Supports
    negation: Supports
    is_enforcing: Value  # trailed

    def __init__(self, condition: Literal, relation: Supports, negation: Supports | None) -> None:
        self.condition = condition
        self.relation = relation
        self.negation = negation

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        self.watch_bounds(store, self.condition)
        subjects = {store.subject(variable_of(self.condition))}
        for column in range(self.relation.arity):
            term = self.relation.relation.terms[column]
            self.watch_domain(store, term, column)
            subjects.add(store.subject(variable_of(term)))
        self.idempotent = len(subjects) > self.relation.arity
        self.cost_varies = True

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        cost = self.relation.evaluate(store)
        return cost if self.negation is None else cost + self.negation.evaluate(store)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        if store.is_true(holds(self.condition)):
            return self.revise(store, self.relation, holds(self.condition))
        if store.is_false(holds(self.condition)):
            if self.negation is None:
                return self.retire(store)
            return self.revise(store, self.negation, fails(self.condition))
        if not self.revise(store, self.relation, holds(self.condition)):
            return False
        if self.negation is None or store.is_false(holds(self.condition)):
            return True
        return self.revise(store, self.negation, fails(self.condition))

    @cython.cfunc
    def revise(self, store: Store, side: Supports, premise: Atom) -> cython.bint:
        """`premise -> side`"""
        for column in self.changed:
            side.is_stale[column] = True
        is_required = store.is_true(premise)
        if is_required and not self.is_enforcing:
            store.save(cython.address(self.is_enforcing), True)
            side.is_pending = True
        shrunk = side.update(store)
        if shrunk == NONE:
            return True
        if not side.is_possible(store):
            token: cython.int = side.present.size() + (side is self.negation)
            return store.enforce_lazily(negated(premise), token) and self.retire(store)
        return not is_required or side.prune(store, shrunk)

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        count: cython.int = self.relation.present.size()
        if token < count:
            is_negation: cython.bint = store.is_false(holds(self.condition))
            store.because(fails(self.condition) if is_negation else holds(self.condition))
        else:
            is_negation = token > count
        side: Supports = self.negation if is_negation else self.relation
        side.explain(store, token, atom, position)
