"""Spells the objective out as a cost for each column.

A model's objective is mostly defined by a sum, whose terms are defined in turn. The simplex does
better without those equations, so they are added to its sums afterwards.
"""

import cython
from cython.cimports.fzn_backend.engine.store import NONE
from cython.cimports.fzn_backend.relaxation.combination import Multiple, make_multiple
from cython.cimports.fzn_backend.relaxation.program import DEFINING, REAL, Program, rising_side
from cython.cimports.libc.math import isinf
from cython.cimports.libcpp.vector import vector


class Costs:
    """The objective is the column's side `side`, or NONE, and equals `costs * columns + offset`."""

    costs: vector[cython.double]
    substitutions: vector[Multiple]  # each before those of the terms that it brings in
    defined: vector[cython.int]  # the column that each of them takes out

    def __init__(self, program: Program, side: cython.int) -> None:
        self.program, self.side, self.offset = program, side, 0.0
        self.costs.resize(program.columns.size())
        if side == NONE:
            return
        self.costs[side >> 1] = 1 - 2 * (side & 1)
        rows_of = program.occurrences()
        if rows_of[side >> 1].size() != 1 or program.columns[side >> 1].is_curved:
            return
        row = rows_of[side >> 1].front()
        is_surrogate: cython.bint = program.columns[side >> 1].variable == 0
        if program.rows[row].lower != program.rows[row].upper and not is_surrogate:
            return
        self.substitute(side >> 1, row)
        # The cutoff stands in for the objective's upper bound, but nothing for a float's lower one.
        may_leave: cython.bint = program.columns[side >> 1].kind != REAL or self.follows_from(
            side, row
        )
        for other in range(2 * program.columns.size()):
            may_leave &= other >> 1 == side >> 1 or not isinf(program.root_lower(other))
        done: cython.size_t = 0
        while may_leave and done < self.substitutions.size():
            parent = self.substitutions[done].row
            program.rows[parent].standing = DEFINING
            for entry in program.entries[parent]:
                column = entry.column
                if column == self.defined[done] or rows_of[column].size() != 2:
                    continue
                row = rows_of[column][0] + rows_of[column][1] - parent
                if program.rows[row].standing == DEFINING or program.columns[column].is_curved:
                    continue
                if program.rows[row].lower != program.rows[row].upper:
                    continue
                if program.rows[row].defines == column or self.is_implied(column, row):
                    self.substitute(column, row)
                    program.rows[row].standing = DEFINING
            done += 1

    def substitute(self, column: cython.int, row: cython.int) -> cython.int:
        multiplier = -self.costs[column] / self.coefficient_in(row, column)
        for entry in self.program.entries[row]:
            self.costs[entry.column] += multiplier * entry.coefficient
        self.costs[column] = 0
        self.offset -= multiplier * self.program.rows[row].upper
        self.substitutions.push_back(make_multiple(row, multiplier))
        self.defined.push_back(column)
        return 0

    def is_implied(self, column: cython.int, row: cython.int) -> cython.bint:
        """Whether the equation says all there is to say of the column: its bounds, and that it is
        whole."""
        program = self.program
        if program.columns[column].kind != REAL:
            if not program.rows[row].is_exact or abs(self.coefficient_in(row, column)) != 1:
                return False
        return self.follows_from(2 * column, row) and self.follows_from(2 * column + 1, row)

    def follows_from(self, side: cython.int, row: cython.int) -> cython.bint:
        """Whether the equation and the bounds of its other columns give the side its bound."""
        program = self.program
        own = self.coefficient_in(row, side >> 1) * (-1 if side & 1 else 1)
        least: cython.double = program.rows[row].upper / own
        for entry in program.entries[row]:
            if entry.column != side >> 1:
                entry.coefficient /= -own
                least += abs(entry.coefficient) * program.root_lower(rising_side(entry))
        return least >= program.root_lower(side) - 1e-9 * abs(least)

    def coefficient_in(self, row: cython.int, column: cython.int) -> cython.double:
        for entry in self.program.entries[row]:
            if entry.column == column:
                return entry.coefficient
        return 0

    def complete(self, values: cython.pointer[cython.double]) -> None:
        """Work out the columns that the simplex does not know."""
        for index in range(cython.cast(cython.int, self.defined.size()) - 1, -1, -1):
            row, column = self.substitutions[index].row, self.defined[index]
            if self.program.rows[row].standing == DEFINING:
                values[column] = 0
                rest = self.program.rows[row].upper - self.program.activity(row, values)
                values[column] = rest / self.coefficient_in(row, column)
