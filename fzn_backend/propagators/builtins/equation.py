"""`sum(coefficient * view) = total` for a few views, on bounds, for sums within 61 bits."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value, Word, lowest_bit
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import LAZY, Store
from cython.cimports.fzn_backend.engine.terms import Atom, make_atom
from cython.cimports.fzn_backend.propagators.builtins.equation import LONGEST_EQUATION, TOKEN_LIMIT
from cython.cimports.fzn_backend.propagators.builtins.linear import (
    Summand,
    cite_as_difference,
    cite_sum,
)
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
        # Constant arguments let the compiler unroll the loops and drop the products.
        count: cython.int = self.summands.size()
        if not self.idempotent:
            return prune(self, store, count, False)
        if count == 3:
            return prune(self, store, 3, True)
        if count == 4:
            return prune(self, store, 4, True)
        if count == 5:
            return prune(self, store, 5, True)
        return prune(self, store, count, True)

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


@cython.cfunc
@cython.inline
@cython.exceptval(-1, check=False)
def prune(equation: Equation, store: Store, count: cython.int, is_unit: cython.bint) -> cython.bint:
    """Uses the old bounds throughout. A reason may cite newer ones, which say more."""
    bounds = store.bounds.data()
    summands = equation.summands.data()
    # For each of the two inequalities, its slack; and for each token, the old bound that it uses.
    slacks = cython.declare(Value[2])
    old_bounds = cython.declare(Value[TOKEN_LIMIT])
    spans = cython.declare(Value[LONGEST_EQUATION])
    above = equation.total
    width: Value = 0
    widest: Value = 0
    index: cython.int
    for index in range(count):
        coefficient: Value = 1 if is_unit else summands[index].coefficient
        old_bounds[2 * index] = lower = bounds[summands[index].view]
        old_bounds[2 * index + 1] = opposite = bounds[summands[index].view ^ 1]
        spans[index] = span = coefficient * (-opposite - lower)
        above -= coefficient * lower
        width += span
        widest = max(widest, span)
    below = width - above
    if widest <= min(above, below):
        return True
    if (above | below) < 0:
        return store.enforce_lazily(make_atom(0, 1), 2 * count + (above >= 0))
    slacks[0], slacks[1] = above, below

    # Which bounds move is unpredictable, so they are collected as bits, without branching.
    tokens: Word = 0
    for index in range(count - 1, -1, -1):
        tokens = 4 * tokens + 2 * (spans[index] > below) + (spans[index] > above)
    while tokens:
        token = lowest_bit(tokens)
        tokens &= tokens - 1
        summand = summands + (token >> 1)
        steps = slacks[token & 1] if is_unit else slacks[token & 1] // summand.coefficient
        atom = make_atom(summand.view ^ 1 ^ (token & 1), -old_bounds[token] - steps)
        if is_unit:
            # Only rounding can make the two new bounds of a view cross.
            store.record(atom, equation.index, token, LAZY)
        elif not store.enforce_lazily(atom, token):
            return False
    return True
