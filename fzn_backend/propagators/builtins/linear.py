"""`condition -> sum(coefficient * view) <= limit`, bounds consistent, for sums within 61 bits.

The engine charges every rise of a summand to the propagator's budget, so the slack is always known
and the propagator wakes only when it may have something to prune. Cardinality and pseudo-Boolean
sums are the case of 0/1 views.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.propagator import ON_LOWER, Propagator
from cython.cimports.fzn_backend.engine.store import LAZY, NONE, Store
from cython.cimports.fzn_backend.engine.terms import Atom, Literal, fails, holds, make_atom
from cython.cimports.fzn_backend.propagators.builtins.linear import Summand
from cython.cimports.libcpp.algorithm import stable_sort
from cython.cimports.libcpp.vector import vector

# Scratch space for explanations: the summands that have risen since the root, with their bound
# in place of the span.
risen = cython.declare(vector[Summand])


def new_linear(
    summands: cython.pointer[vector[Summand]], limit: Value, condition: Literal
) -> Propagator:
    linear: Linear = Linear.__new__(Linear)
    linear.summands = summands[0]
    linear.limit = limit
    linear.condition = condition
    linear.reserve = -1
    linear.idempotent = True
    return linear


@cython.final
@cython.cclass
class Linear(Propagator):
    # Trailed: the slack is `budget + reserve`, and no summand can vary by more than the reserve.
    reserve: Value
    condition: Literal
    summands: vector[Summand]  # the widest first
    limit: Value

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        for summand in self.summands:
            self.watch(store, summand.view, ON_LOWER, summand.coefficient)
        if self.summands.size() > 3:
            self.watch_upper(store, self.condition)
        self.watch_lower(store, self.condition)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return self.summands.size()

    @cython.cfunc
    def start(self, store: Store) -> None:
        self.reserve = 0
        self.budget = self.limit
        for index in range(self.summands.size()):
            summand = cython.address(self.summands[index])
            lower = store.lower(summand.view)
            summand.span = summand.coefficient * (store.upper(summand.view) - lower)
            self.budget -= summand.coefficient * lower
        stable_sort(self.summands.begin(), self.summands.end(), is_wider)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        if self.reserve < 0:
            self.start(store)
        condition = holds(self.condition)
        if store.is_false(condition):
            return self.retire(store)
        slack = self.budget + self.reserve
        if slack < 0:
            return store.enforce_lazily(
                fails(self.condition), self.summands.size()
            ) and self.retire(store)
        if not store.is_true(condition):
            return True

        reserve: Value = 0
        bounds = store.bounds.data()
        summands = self.summands.data()
        for index in range(self.summands.size()):
            summand = summands + index
            if summand.span <= slack:
                reserve = max(reserve, summand.span)
                break
            lower = bounds[summand.view]
            span = summand.coefficient * (-bounds[summand.view ^ 1] - lower)
            if span > slack:
                room = slack if summand.coefficient == 1 else slack // summand.coefficient
                store.record(make_atom(summand.view ^ 1, -lower - room), self.index, index, LAZY)
                span = summand.coefficient * room
            reserve = max(reserve, span)
        if reserve != self.reserve:
            store.save(cython.address(self.budget), slack - reserve)
            store.save(cython.address(self.reserve), reserve)
        return True

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        if token < cython.cast(cython.int, self.summands.size()):
            store.because(holds(self.condition))
        cite_sum(store, cython.address(self.summands), self.limit, token, atom, position)

    @cython.cfunc
    @cython.exceptval(-2, check=False)
    def explain_as_difference(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.int:
        store.because(holds(self.condition))
        return cite_as_difference(store, cython.address(self.summands), token, position)


def cite_sum(
    store: Store,
    summands: cython.pointer[vector[Summand]],
    limit: Value,
    pruned: cython.int,
    atom: Atom,
    position: cython.int,
) -> cython.int:
    """Cite the lower bounds, weakened by as much as they exceed what is needed."""
    excess = -limit - 1
    risen.clear()
    for index in range(cython.cast(cython.int, summands.size())):
        summand = summands[0][index]
        if index == pruned:
            excess += summand.coefficient * (1 - atom.bound)
            continue
        lower = store.lower_at(summand.view, position)
        excess += summand.coefficient * lower
        if lower > store.cited[summand.view]:
            risen.push_back(summands[0][index])
            risen.back().span = lower
        else:
            store.because(make_atom(summand.view, lower))

    # First drop as many as possible, narrowest first; then weaken those that stay.
    for index in range(cython.cast(cython.int, risen.size()) - 1, -1, -1):
        summand = risen[index]
        cost = summand.coefficient * (summand.span - store.cited[summand.view])
        if cost <= excess:
            excess -= cost
            risen[index].span = store.cited[summand.view]
    for summand in risen:
        if summand.coefficient <= excess and summand.span > store.cited[summand.view]:
            summand.span -= excess // summand.coefficient
            excess %= summand.coefficient
        store.because(make_atom(summand.view, summand.span))
    return 0


def cite_as_difference(
    store: Store,
    summands: cython.pointer[vector[Summand]],
    pruned: cython.int,
    position: cython.int,
) -> cython.int:
    """Return the last to rise of the views that weigh as much as the pruned one; cite the rest."""
    if pruned == cython.cast(cython.int, summands.size()):
        return NONE
    driver = NONE
    latest = NONE
    for index in range(cython.cast(cython.int, summands.size())):
        summand = summands[0][index]
        if index != pruned and summand.coefficient == summands[0][pruned].coefficient:
            cause = store.position_of(
                make_atom(summand.view, store.lower_at(summand.view, position))
            )
            if cause > latest:
                driver, latest = summand.view, cause
    for summand in summands[0]:
        if summand.view != driver and summand.view != summands[0][pruned].view:
            store.because(make_atom(summand.view, store.lower_at(summand.view, position)))
    return driver


@cython.cfunc
@cython.exceptval(check=False)
def is_wider(first: Summand, second: Summand) -> cython.bint:
    return first.span > second.span
