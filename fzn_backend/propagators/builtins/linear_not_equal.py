"""`condition -> sum(coefficient * view) != forbidden`. Acts once at most one view is open."""

import cython
from cython.cimports.fzn_backend.engine.numbers import LIMIT, Value, Wide, magnitude
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import Literal, fails, holds
from cython.cimports.fzn_backend.propagators.builtins.linear import Summand
from cython.cimports.libcpp.vector import vector


@cython.cclass
class LinearNotEqual(Propagator):
    summands: vector[Summand]
    forbidden: Wide
    condition: Literal

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        for summand in self.summands:
            if store.has_values(summand.view):
                self.watch_fix(store, summand.view)
            else:
                self.watch_bounds(store, summand.view)
        self.watch_lower(store, self.condition)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return self.summands.size()

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        if store.is_false(holds(self.condition)):
            return self.retire(store)
        rest: Wide = self.forbidden
        open_summand = Summand(0, 0, NONE)
        for summand in self.summands:
            if store.is_fixed(summand.view):
                rest -= cython.cast(Wide, summand.coefficient) * store.lower(summand.view)
            elif open_summand.view == NONE:
                open_summand = summand
            else:
                return True
        if open_summand.view == NONE:
            if rest != 0:
                return True
            self.cite_fixed(store)
            return store.enforce(fails(self.condition))
        value: Wide = rest // open_summand.coefficient
        if value * open_summand.coefficient != rest or magnitude(value) > LIMIT:
            return self.retire(store)
        if not store.is_true(holds(self.condition)):
            return True
        self.cite_fixed(store)
        store.because(holds(self.condition))
        return store.remove(open_summand.view, value)

    def cite_fixed(self, store: Store) -> cython.int:
        for summand in self.summands:
            if store.is_fixed(summand.view):
                store.because_fixed(summand.view)
        return 0
