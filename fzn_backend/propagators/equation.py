"""`sum(coefficient * view) = total` for a few views, on bounds, for sums within 61 bits."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import LAZY, Store
from cython.cimports.fzn_backend.engine.terms import Atom, make_atom
from cython.cimports.fzn_backend.propagators.linear import Summand, cite_as_difference, cite_sum
from cython.cimports.libcpp.vector import vector


def new_equation(summands: cython.pointer[vector[Summand]], total: Value) -> Propagator:
    equation: Equation = Equation.__new__(Equation)
    equation.total = total
    # With unit coefficients nothing is rounded, and one pass is a fixpoint.
    equation.idempotent = True
    for summand in summands[0]:
        equation.summands.push_back(summand)
        equation.negatives.push_back(Summand(summand.coefficient, 0, summand.view ^ 1))
        equation.idempotent &= summand.coefficient == 1
    return equation


@cython.final
@cython.cclass
class Equation(Propagator):
    """A token is twice the index of a summand, plus 1 for the inequality over the negatives."""

    summands: vector[Summand]
    total: Value
    negatives: vector[Summand]

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        for summand in self.summands:
            self.watch_bounds(store, summand.view)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return self.summands.size() + 1

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        bounds = store.bounds.data()
        summands = self.summands.data()
        count: cython.int = self.summands.size()
        room_above, room_below = self.total, -self.total
        widest: Value = 0
        for index in range(count):
            least = summands[index].coefficient * bounds[summands[index].view]
            negated_most = summands[index].coefficient * bounds[summands[index].view ^ 1]
            room_above -= least
            room_below -= negated_most
            widest = max(widest, -negated_most - least)
        if widest <= room_above and widest <= room_below:
            return True
        if room_above < 0 or room_below < 0:
            return store.enforce_lazily(make_atom(0, 1), 2 * count + (room_above >= 0))

        # This uses the old bounds throughout. A reason may cite newer ones, which say more.
        for index in range(count):
            view, coefficient = summands[index].view, summands[index].coefficient
            lower, upper = bounds[view], -bounds[view ^ 1]
            span = coefficient * (upper - lower)
            if span > room_above:
                steps = room_above if coefficient == 1 else room_above // coefficient
                store.record(make_atom(view ^ 1, -lower - steps), self.index, 2 * index, LAZY)
            if span > room_below:
                steps = room_below if coefficient == 1 else room_below // coefficient
                if not store.enforce_lazily(make_atom(view, upper - steps), 2 * index + 1):
                    return False
        return True

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        limit = -self.total if token & 1 else self.total
        cite_sum(store, self.side(token), limit, token >> 1, atom, position)

    @cython.cfunc
    @cython.exceptval(-2, check=False)
    def explain_as_difference(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.int:
        return cite_as_difference(store, self.side(token), token >> 1, position)

    @cython.cfunc
    @cython.exceptval(check=False)
    def side(self, token: cython.int) -> cython.pointer[vector[Summand]]:
        return cython.address(self.negatives) if token & 1 else cython.address(self.summands)
