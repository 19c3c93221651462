"""Reads the objective as a weighted sum, and helps core-guided search to restate it."""

import cython
from cython.cimports.fzn_backend.engine.engine import Engine
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import Term, offset_of, view_of
from cython.cimports.fzn_backend.posting.sums import Sums
from cython.cimports.libcpp.vector import vector

# So that sums of the terms stay far from overflow.
MAGNITUDE_LIMIT = 2**50


def as_sum(objective: Term, sums: Sums) -> tuple[dict[int, int], int]:
    """Return positive weights by view, and a constant.

    A term is expanded in turn if exactly one other equation has it, with a coefficient of 1, and
    it varies as widely as the rest of that equation allows any one term to.
    """
    store = sums.store
    occurrences = vector[vector[cython.int]](store.variables.size())
    for equation in range(sums.equations.size()):
        for index in range(first_of(sums, equation), sums.equations[equation].first):
            occurrences[sums.equation_summands[index].view >> 1].push_back(equation)
    used = vector[cython.char](sums.equations.size(), 0)

    coefficients: dict[int, int] = {}
    constant = int(offset_of(objective))
    pending: list[tuple[int, int]] = [(view_of(objective), 1)]
    while pending:
        view, weight = pending.pop()
        equation = definition_of(
            sums, view, cython.address(occurrences[view >> 1]), cython.address(used)
        )
        if equation == NONE:
            coefficients[view & ~1] = coefficients.get(view & ~1, 0) + (
                -weight if view & 1 else weight
            )
            continue
        used[equation] = True
        summands = []
        for index in range(first_of(sums, equation), sums.equations[equation].first):
            summand = sums.equation_summands[index]
            summands.append((summand.view, summand.coefficient))
        # The equation is `own + rest + constant = 0`, where `own` is the view or its negative.
        flip = (view, 1) in summands
        constant += weight * sums.equations[equation].second * (-1 if flip else 1)
        pending += [
            (other ^ flip, weight * factor) for other, factor in summands if other >> 1 != view >> 1
        ]

    weights = {view + (weight < 0): abs(weight) for view, weight in coefficients.items() if weight}
    extent = sum(
        [weight * max(-store.lower(view), store.upper(view), 1) for view, weight in weights.items()]
    )
    if extent + abs(constant) > MAGNITUDE_LIMIT:
        return {}, 0
    return weights, constant


@cython.final
@cython.cclass
class Withdrawn(Propagator):
    """Keeps the place of a propagator that has been taken out, so that every index stays valid."""

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        return True


def withdraw(engine: Engine, propagators: list[Propagator]) -> None:
    """At a fixpoint at the root: take these out of the engine, and let their memory go."""
    propagator: Propagator
    for propagator in propagators:
        for place in range(engine.store.subscribers.size()):
            subscriptions = cython.address(engine.store.subscribers[place])
            for index in range(cython.cast(cython.int, subscriptions.size()) - 1, -1, -1):
                if subscriptions[0][index].propagator == cython.cast(cython.p_void, propagator):
                    subscriptions.erase(subscriptions.begin() + index)
        stand_in = Withdrawn()
        stand_in.index, stand_in.constraint = propagator.index, NONE
        engine.pointers[propagator.index] = cython.cast(cython.p_void, stand_in)
        engine.propagators[propagator.index] = stand_in


def aim_low(sums: Sums, views: list[int]) -> None:
    """Make the least value of each view its variable's first phase."""
    view: cython.int
    for view in views:
        lower: Value = sums.store.lower(view)
        # A Boolean starts false anyway, unless a constraint has suggested better.
        if view & 1 or sums.store.size(view) > 2:
            sums.store.phases[view >> 1] = -lower if view & 1 else lower


@cython.cfunc
def first_of(sums: Sums, equation: cython.int) -> cython.int:
    return sums.equations[equation - 1].first if equation else 0


@cython.cfunc
def definition_of(
    sums: Sums,
    view: cython.int,
    equations: cython.pointer[vector[cython.int]],
    used: cython.pointer[vector[cython.char]],
) -> cython.int:
    store = sums.store
    found = NONE
    if store.size(view) <= 2:
        return NONE
    for equation in equations[0]:
        if used[0][equation]:
            continue
        is_widest = True
        for index in range(first_of(sums, equation), sums.equations[equation].first):
            summand = sums.equation_summands[index]
            if summand.view >> 1 == view >> 1:
                is_widest = summand.coefficient == 1
            else:
                is_widest = store.size(summand.view) <= store.size(view)
            if not is_widest:
                break
        if is_widest and found != NONE:
            return NONE
        if is_widest:
            found = equation
    return found
