"""Posts the equations and disequalities that have propagators or clauses of their own."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Wide
from cython.cimports.fzn_backend.engine.terms import (
    Literal,
    Term,
    at_least,
    at_most,
    fails,
    holds,
    make_term,
    negative,
    offset_of,
    shifted,
    variable_of,
    view_of,
)
from cython.cimports.fzn_backend.posting.sums import Sums
from cython.cimports.fzn_backend.propagators.builtins.disequalities import Disequalities
from cython.cimports.fzn_backend.propagators.builtins.equation import new_equation
from cython.cimports.fzn_backend.propagators.builtins.linear_not_equal import LinearNotEqual

from fzn_backend.propagators.builtins.equal import Equal
from fzn_backend.propagators.builtins.not_equal import NotEqual


def post_same(sums: Sums, condition: Literal) -> None:
    """`condition -> sum = 0`, for a narrow difference."""
    first = make_term(sums.summands[0].view, sums.constant)
    sums.builder.add(Equal(first, sums.summands[1].view ^ 1, condition))


def post_short_equation(sums: Sums) -> None:
    sums.builder.add(new_equation(cython.address(sums.summands), -sums.constant))


def post_apart(sums: Sums, condition: Literal) -> None:
    """`condition -> sum != 0`, for at least two summands."""
    store, builder = sums.store, sums.builder
    for summand in sums.summands:
        builder.enumerate(summand.view, 512 if sums.summands.size() == 2 else 32)
    if not sums.is_difference():
        propagator = LinearNotEqual()
        propagator.summands = sums.summands
        propagator.forbidden = -sums.constant
        propagator.condition = condition
        builder.add(propagator)
        return
    first = make_term(sums.summands[0].view, sums.constant)
    second: Term = sums.summands[1].view ^ 1
    if store.has_values(first) and store.has_values(second) and store.is_true(holds(condition)):
        keep_apart(sums, first, second)
        keep_apart(sums, second, first)
    else:
        builder.add(NotEqual(first, second, condition))


def forbid_cases(sums: Sums, condition: Literal) -> None:
    """`condition -> sum != 0` for two views of two values each, as a clause against each zero."""
    store, builder = sums.store, sums.builder
    lowers = [store.lower(summand.view) for summand in sums.summands]
    case: cython.int
    for case in range(4):
        total: Wide = sums.constant
        for index in range(2):
            summand = sums.summands[index]
            lower: cython.longlong = lowers[index]
            is_raised: cython.bint = case >> index & 1
            total += cython.cast(Wide, summand.coefficient) * (lower + is_raised)
            other = at_most(summand.view, lower) if is_raised else at_least(summand.view, lower + 1)
            builder.atoms.push_back(other)
        if total == 0:
            builder.atoms.push_back(fails(condition))
            builder.end_clause()
        builder.atoms.clear()


@cython.cfunc
def keep_apart(sums: Sums, source: Term, other: Term) -> cython.int:
    """Once the source is fixed, remove its value from the other term."""
    variable = variable_of(source)
    if variable not in sums.disequalities:
        sums.disequalities[variable] = Disequalities(2 * variable)
        sums.builder.add(sums.disequalities[variable])
    other = shifted(other, -offset_of(source))
    propagator: Disequalities = sums.disequalities[variable]
    propagator.others.push_back(negative(other) if view_of(source) & 1 else other)
    propagator.constraints.push_back(sums.builder.constraint)
    return 0
