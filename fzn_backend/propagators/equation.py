"""`sum(coefficient * view) = total` for a few views, on bounds, for sums within 61 bits."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value, Word, lowest_bit
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import Store
from cython.cimports.fzn_backend.engine.terms import Atom, make_atom
from cython.cimports.fzn_backend.propagators.equation import TOKEN_LIMIT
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
        # A constant length lets the compiler unroll the loops for the commonest case.
        count: cython.int = self.summands.size()
        return prune(self, store, 3) if count == 3 else prune(self, store, count)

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
def prune(equation: Equation, store: Store, count: cython.int) -> cython.bint:
    """Uses the old bounds throughout. A reason may cite newer ones, which say more."""
    bounds = store.bounds.data()
    summands = equation.summands.data()
    # For each of the two inequalities, its slack; and for each token, the old bound that it uses.
    slacks = cython.declare(Value[2])
    old_bounds = cython.declare(Value[TOKEN_LIMIT])
    above, below = equation.total, -equation.total
    index: cython.int
    for index in range(count):
        old_bounds[2 * index] = bounds[summands[index].view]
        old_bounds[2 * index + 1] = bounds[summands[index].view ^ 1]
        above -= summands[index].coefficient * old_bounds[2 * index]
        below -= summands[index].coefficient * old_bounds[2 * index + 1]
    if (above | below) < 0:
        return store.enforce_lazily(make_atom(0, 1), 2 * count + (above >= 0))
    slacks[0], slacks[1] = above, below

    # Which bounds move is unpredictable, so they are collected as bits, without branching.
    tokens: Word = 0
    for index in range(count):
        span = summands[index].coefficient * (-old_bounds[2 * index + 1] - old_bounds[2 * index])
        tokens |= ((span > above) | (span > below) << 1) << 2 * index
    while tokens:
        token = lowest_bit(tokens)
        tokens &= tokens - 1
        summand = summands + (token >> 1)
        steps = slacks[token & 1]
        if summand.coefficient != 1:
            steps //= summand.coefficient
        atom = make_atom(summand.view ^ 1 ^ (token & 1), -old_bounds[token] - steps)
        if not store.enforce_lazily(atom, token):
            return False
    return True
