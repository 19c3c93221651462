"""`condition -> sum(coefficient * view) <= limit`, bounds consistent, in 128 bits.

Nothing is deduced from a missing bound. So a sum that needs more than 64 bits shows up as a
variable pushed out of range, which the store notices, and never as a wrong deduction.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import (
    Value,
    Wide,
    floor_divide,
    saturated,
)
from cython.cimports.fzn_backend.engine.openness import is_unbounded
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import Atom, Literal, at_most, fails, holds, make_atom
from cython.cimports.fzn_backend.propagators.builtins.linear import Summand, cite_as_difference
from cython.cimports.libcpp.vector import vector


@cython.cclass
class WideLinear(Propagator):
    summands: vector[Summand]
    limit: Wide
    condition: Literal

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        for summand in self.summands:
            self.watch_lower(store, summand.view)
            self.watch_fix(store, summand.view)
        self.watch_lower(store, self.condition)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return 2 * self.summands.size()

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        if store.is_false(holds(self.condition)):
            return self.retire(store)
        count: cython.int = self.summands.size()
        slack: Wide = self.limit
        unbounded = NONE
        for index in range(count):
            view = self.summands[index].view
            slack -= cython.cast(Wide, self.summands[index].coefficient) * store.lower(view)
            if is_unbounded(store, view ^ 1) and not store.is_fixed(view):
                if unbounded != NONE:
                    return True
                unbounded = index
        if slack < 0 and unbounded == NONE:
            return store.enforce_lazily(fails(self.condition), count)
        if not store.is_true(holds(self.condition)):
            return True
        for index in range(count):
            if unbounded == NONE or unbounded == index:
                summand = self.summands[index]
                upper = saturated(
                    store.lower(summand.view) + floor_divide(slack, summand.coefficient)
                )
                if not store.enforce_lazily(at_most(summand.view, upper), index):
                    return False
        return True

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        for index in range(cython.cast(cython.int, self.summands.size())):
            view = self.summands[index].view
            if index == token:
                store.because(holds(self.condition))
            else:
                store.because(make_atom(view, store.lower_at(view, position)))

    @cython.cfunc
    @cython.exceptval(-2, check=False)
    def explain_as_difference(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.int:
        store.because(holds(self.condition))
        return cite_as_difference(store, cython.address(self.summands), token, position)
