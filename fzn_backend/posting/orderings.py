"""Adds a clause for two conditions whose limits on the same difference contradict each other.

Propagation would find that out only by moving both variables' bounds until they cross.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.store import NONE
from cython.cimports.fzn_backend.engine.terms import Term, fails, offset_of, view_of
from cython.cimports.fzn_backend.posting.sums import Ordering, Sums
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

# Each limit is set against this many of those that it contradicts, the weakest ones.
NEAREST = cython.declare(cython.int, 3)
# Of a variable: the number of an `all_different`, and the term by which it is in there.
Membership = cython.typedef(pair[cython.int, Term])


def link_orderings(sums: Sums) -> None:
    orderings = cython.address(sums.orderings)
    memberships = vector[vector[Membership]](sums.store.variables.size() if sums.distinct else 0)
    for number, terms in enumerate(sums.distinct):
        for term in terms:
            memberships[view_of(term) >> 1].push_back(Membership(number, term))
    sort(orderings.begin(), orderings.end(), precedes)
    sums.builder.constraint = NONE
    first: cython.size_t = 0
    middle: cython.size_t = 0
    for end in range(1, orderings.size() + 1):
        last = orderings[0][end - 1]
        middle += not last.is_lower
        if end == orderings.size() or orderings[0][end].pair_of_views != last.pair_of_views:
            link(sums, first, middle, end, cython.address(memberships))
            first = middle = end


@cython.cfunc
def link(
    sums: Sums,
    first: cython.size_t,
    middle: cython.size_t,
    end: cython.size_t,
    memberships: cython.pointer[vector[vector[Membership]]],
) -> cython.int:
    """The upper limits of one sum of two views come before `middle`, and its lower limits after."""
    place = middle
    for index in range(first, middle):
        upper = sums.orderings[index]
        while place < end and sums.orderings[place].limit < upper.limit:
            place += 1
        for other in range(place, min(place + NEAREST, end)):
            lower = sums.orderings[other]
            if lower.limit > upper.limit or is_forbidden(upper, memberships):
                sums.builder.atoms.push_back(fails(upper.condition))
                sums.builder.atoms.push_back(fails(lower.condition))
                sums.builder.end_clause()
    return 0


@cython.cfunc
@cython.exceptval(check=False)
def is_forbidden(
    ordering: Ordering, memberships: cython.pointer[vector[vector[Membership]]]
) -> cython.bint:
    """Whether an `all_different` keeps the sum of the two views from being the limit itself."""
    if memberships.empty():
        return False
    first: cython.int = ordering.pair_of_views >> 32
    second: cython.int = ordering.pair_of_views & 0x7FFFFFFF
    for one in memberships[0][first >> 1]:
        for other in memberships[0][second >> 1]:
            flip = view_of(one.second) ^ first
            if one.first == other.first and view_of(other.second) == second ^ flip ^ 1:
                gap: Value = offset_of(other.second) - offset_of(one.second)
                if ordering.limit == (-gap if flip else gap):
                    return True
    return False


@cython.cfunc
@cython.exceptval(check=False)
def precedes(first: Ordering, second: Ordering) -> cython.bint:
    if first.pair_of_views != second.pair_of_views:
        return first.pair_of_views < second.pair_of_views
    if first.is_lower != second.is_lower:
        return second.is_lower
    if first.limit != second.limit:
        return first.limit < second.limit
    return first.condition < second.condition
