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
        multiples = vector[Multiple]()
        for candidate in ranked:
            if not workspace.simplex.inverse_row(candidate.second, cython.address(multipliers)):
                break
            multiples.clear()
            for place in range(multipliers.size()):
                index = workspace.active[place]
                if abs(multipliers[place]) * program.rows[index].largest > 1e-9:
                    at_upper: cython.bint = not isinf(program.rows[index].upper)
                    if program.rows[index].lower == program.rows[index].upper:
                        at_upper = multipliers[place] > 0
                    multiples.push_back(Multiple(multipliers[place], index, at_upper))
            rounding.cut_from(cython.address(multiples), 1)
        return 0
