"""Gives the simplex the rows that bound a nonlinear model, however shallow they are."""

from __future__ import annotations

import cython
from cython.cimports.fzn_backend.relaxation.cuts.collecting import Cuts, Separator
from cython.cimports.fzn_backend.relaxation.program import (
    CUT,
    WAITING,
    Entry,
    Program,
    Standing,
    make_entry,
)
from cython.cimports.fzn_backend.relaxation.workspace import STEPS_PER_UNIT
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.vector import vector

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


@cython.final
@cython.cclass
class Tangents(Separator):
    outline = cython.declare(object, visibility="readonly")

    def __init__(self, rows: Any, outline: Any) -> None:
        """The outline finds the rows. This must be made before the simplex is."""
        self.outline, self.runs_in_tree = outline, True
        program: Program = rows.program
        for coefficients, limit in outline.attach(rows):
            add_row(program, coefficients, limit, WAITING)
        for column in outline.columns():
            program.columns[column].is_curved = True

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def separate(self, cuts: Cuts) -> cython.int:
        outline: Any = self.outline
        at_root: bool = cuts.program.store.level == 0
        for coefficients, limit in outline.separate(cuts.workspace.values, at_root):
            cuts.workspace.enter(add_row(cuts.program, coefficients, limit, CUT))
            cuts.entered += 1
        cuts.effort += STEPS_PER_UNIT * (outline.effort + 500 + 2 * cuts.workspace.values.size())
        outline.effort = 0
        return 0


@cython.cfunc
def add_row(
    program: Program, coefficients: dict[int, float], limit: cython.double, standing: Standing
) -> cython.int:
    entries = vector[Entry]()
    for column, coefficient in coefficients.items():
        entries.push_back(make_entry(column, coefficient))
    return program.add_row(cython.address(entries), -INFINITY, limit, standing)
