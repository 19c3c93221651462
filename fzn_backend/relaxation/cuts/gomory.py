"""Gomory's mixed-integer cuts: the rounding of a row of the simplex's tableau."""

import cython
from cython.cimports.fzn_backend.relaxation.combination import Multiple
from cython.cimports.fzn_backend.relaxation.cuts.collecting import Cuts, Separator
from cython.cimports.fzn_backend.relaxation.cuts.mixed_rounding import MixedRounding
from cython.cimports.fzn_backend.relaxation.program import REAL
from cython.cimports.fzn_backend.relaxation.rounding import fraction_of
from cython.cimports.libc.math import isinf
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

ROWS_PER_ROUND = cython.declare(cython.size_t, 50)


@cython.final
@cython.cclass
class Gomory(Separator):
    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def separate(self, cuts: Cuts) -> cython.int:
        workspace, program = cuts.workspace, cuts.program
        basis = workspace.simplex.basis()
        ranked = vector[pair[cython.double, cython.int]]()
        for position in range(basis.size()):
            column = basis[position]
            if column >= 0 and program.columns[column].kind != REAL:
                distance = abs(fraction_of(workspace.values[column]) - 0.5)
                if distance < 0.48:
                    ranked.push_back(pair[cython.double, cython.int](distance, position))
        sort(ranked.begin(), ranked.end())
        ranked.resize(min(ranked.size(), ROWS_PER_ROUND))
        rounding = MixedRounding(cuts)
        multipliers = vector[cython.double]()
        for candidate in ranked:
            if not workspace.simplex.inverse_row(candidate.second, cython.address(multipliers)):
                break
            round_sum(rounding, cython.address(multipliers), 1)
        # The row of the costs. Where those are nearly equal, it counts the columns that are needed.
        multipliers.clear()
        for dual in workspace.simplex.duals:
            multipliers.push_back(-dual)
        return round_sum(rounding, cython.address(multipliers), 0)


@cython.cfunc
@cython.exceptval(-1, check=False)
def round_sum(
    rounding: MixedRounding,
    multipliers: cython.pointer[vector[cython.double]],
    divisor: cython.double,
) -> cython.int:
    workspace, program = rounding.cuts.workspace, rounding.program
    multiples = vector[Multiple]()
    for place in range(min(multipliers.size(), workspace.active.size())):
        index, multiplier = workspace.active[place], multipliers[0][place]
        if abs(multiplier) * program.rows[index].largest > 1e-9:
            at_upper: cython.bint = not isinf(program.rows[index].upper)
            if program.rows[index].lower == program.rows[index].upper:
                at_upper = multiplier > 0
            multiples.push_back(Multiple(multiplier, index, at_upper))
    rounding.cut_from(cython.address(multiples), divisor)
    return 0
