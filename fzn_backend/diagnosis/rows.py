"""Lets the tests read the columns and rows of a relaxation."""

import cython
from cython.cimports.fzn_backend.relaxation.program import CUT, FORGOTTEN, Program

_KINDS = ("whole", "real", "threshold", "hidden")


def columns_of(program: Program) -> list[tuple[str, int, int]]:
    """The kind, the engine's variable and the threshold of each."""
    return [(_KINDS[one.kind], one.variable, one.threshold) for one in program.columns]


def rows_of(program: Program) -> list[tuple[int, tuple[int, int], bool]]:
    """The number of each, its premise as a view and a bound, and whether it is a cut."""
    found = []
    for index in range(cython.cast(cython.int, program.rows.size())):
        row = program.rows[index]
        if row.standing != FORGOTTEN:
            found.append((index, (row.premise.view, row.premise.bound), row.standing == CUT))
    return found
