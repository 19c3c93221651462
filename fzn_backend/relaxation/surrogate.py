"""Gives a relaxation that has no objective its tightest long sum for one.

A model that asks for any solution within a budget is an optimisation in all but name. With the sum
as its objective, the simplex prunes by reduced costs and the search has pseudo-costs to go by.
"""

import cython
from cython.cimports.fzn_backend.engine.store import NONE
from cython.cimports.fzn_backend.relaxation.program import (
    NEEDED,
    REAL,
    WHOLE,
    Program,
    make_entry,
    rising_side,
)
from cython.cimports.libc.math import INFINITY, hypot, isinf

FEWEST_TERMS = cython.declare(cython.size_t, 6)
# A sum is a budget if it lets its terms use less than this share of their ranges.
LOOSEST = cython.declare(cython.double, 0.5)


def adopt_objective(program: Program) -> int:
    """Returns the side to minimise, or NONE. It is a float that stands for the sum, or else a new
    column that is 0 and at least the sum's excess."""
    for side in range(2 * program.columns.size()):
        if isinf(program.root_lower(side)):
            return NONE
    best: cython.int = NONE
    best_sign: cython.double = 1
    highest: cython.double = 0
    for index in range(program.rows.size()):
        for is_lower in range(2):
            sign: cython.double = -1 if is_lower else 1
            merit = merit_of(program, index, sign)
            if merit > highest:
                best, best_sign, highest = index, sign, merit
    if best == NONE:
        return NONE
    row = cython.address(program.rows[best])
    if row.lower == row.upper and not row.is_exact:
        return total_of(program, best, best_sign)
    # An equation's other side is left to propagation, or else every point would cost the same.
    row.upper = row.upper if best_sign > 0 else -row.lower
    row.lower = -INFINITY
    for place in range(program.entries[best].size()):
        program.entries[best][place].coefficient *= best_sign
    column = program.add_column(0, WHOLE, 0)
    program.entries[best].push_back(make_entry(column, -1))
    program.size += 1
    row.length = hypot(row.length, 1)
    return 2 * column


@cython.cfunc
def total_of(program: Program, index: cython.int, sign: cython.double) -> cython.int:
    """The widest float that only this equation has, on the side that grows with the sum."""
    rows_of = program.occurrences()
    found: cython.int = NONE
    widest: cython.double = 0
    for entry in program.entries[index]:
        entry.coefficient *= sign
        side = rising_side(entry)
        span = abs(entry.coefficient) * (program.root_upper(side) - program.root_lower(side))
        is_own = program.columns[entry.column].kind == REAL and rows_of[entry.column].size() == 1
        if is_own and span > widest:
            found, widest = side ^ 1, span
    return found


@cython.cfunc
def merit_of(program: Program, index: cython.int, sign: cython.double) -> cython.double:
    """Of the row's upper side, or with a sign of -1 of its lower one. 0 if that is no budget."""
    row = cython.address(program.rows[index])
    count = program.entries[index].size()
    if row.standing != NEEDED or row.premise.view or count < FEWEST_TERMS:
        return 0
    slack: cython.double = row.upper if sign > 0 else -row.lower
    total: cython.double = 0
    widest: cython.double = 0
    heavy: cython.int = 0
    for entry in program.entries[index]:
        entry.coefficient *= sign
        side = rising_side(entry)
        size: cython.double = abs(entry.coefficient)
        span: cython.double = size * (program.root_upper(side) - program.root_lower(side))
        slack -= size * program.root_lower(side)
        total += span
        widest = max(widest, span)
        heavy += size > 1 or span > 1
    # The widest term may only stand for the sum, and a count of Booleans is no cost.
    if heavy < 2 or slack >= LOOSEST * (total - widest):
        return 0
    return count * (1 - slack / (total - widest))
