"""Adds rows up into one inequality, `sum(parts) <= limit`, that holds whatever the multipliers.

The multipliers are scaled and rounded to integers. Integer rows are then added in 128 bits, and
float rows with a record of every rounding error (Neumaier and Shcherbina, "Safe Bounds in Linear
and Mixed-Integer Linear Programming").
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value, Wide
from cython.cimports.fzn_backend.engine.terms import Atom
from cython.cimports.fzn_backend.relaxation.combination import Multiple, Part
from cython.cimports.fzn_backend.relaxation.program import Program
from cython.cimports.fzn_backend.relaxation.rounding import (
    Estimate,
    add_product,
    at_the_least,
    at_the_most,
    exactly,
    scale_for,
    uncertainty_of,
)
from cython.cimports.libc.math import isfinite, rint
from cython.cimports.libcpp.vector import vector

# No product has more bits than this, which leaves room to add 2^26 of them.
PRODUCT_BITS = cython.declare(cython.int, 100)


class Combination:
    # For each column, what the integer rows and the float rows have given it so far.
    whole: vector[Wide]
    real: vector[Estimate]
    is_touched: vector[cython.char]
    touched: vector[cython.int]
    parts: vector[Part]
    premises: vector[Atom]  # the inequality holds if all of these do

    def __init__(self, program: Program) -> None:
        self.program = program
        self.whole.resize(program.columns.size())
        self.real.resize(program.columns.size())
        self.is_touched.resize(program.columns.size())
        self.effort = 0

    def add_column(self, column: cython.int, coefficient: cython.double) -> cython.int:
        """Put this on the left of the next sum."""
        touch(self, column)
        add_product(cython.address(self.real[column]), coefficient, 1)
        return 0

    def add_up(self, multiples: cython.pointer[vector[Multiple]], limit: Estimate) -> cython.bint:
        """Each multiplier is replaced by the one that was used. False if the sum is of no use."""
        program = self.program
        largest: cython.double = 1e-200
        for index in range(multiples.size()):
            multiple = cython.address(multiples[0][index])
            row = cython.address(program.rows[multiple.row])
            side = row.upper if multiple.at_upper else row.lower
            size = abs(multiple.multiplier) * max(row.largest, abs(side), 1.0)
            if size < 1e200 and program.store.is_true(row.premise):
                largest = max(largest, size)
            else:
                multiple.multiplier = 0  # which is also the fate of one that is not a number
        scale = scale_for(largest, PRODUCT_BITS)
        whole_limit: Wide = 0
        self.premises.clear()
        for index in range(multiples.size()):
            multiple = cython.address(multiples[0][index])
            scaled = rint(multiple.multiplier * scale)
            multiple.multiplier = factor = scaled / scale
            if not scaled:
                continue
            row = cython.address(program.rows[multiple.row])
            side = row.upper if multiple.at_upper else row.lower
            if row.premise.view:
                self.premises.push_back(row.premise)
            self.effort += 3 * program.entries[multiple.row].size()
            if row.is_exact:
                integer = cython.cast(Wide, scaled)
                whole_limit += integer * cython.cast(Value, side)
                for entry in program.entries[multiple.row]:
                    touch(self, entry.column)
                    self.whole[entry.column] += integer * cython.cast(Value, entry.coefficient)
                continue
            add_product(cython.address(limit), factor, side)
            limit.error += 2 * abs(factor) * row.doubt
            for entry in program.entries[multiple.row]:
                touch(self, entry.column)
                add_product(cython.address(self.real[entry.column]), factor, entry.coefficient)
                self.real[entry.column].error += abs(factor) * uncertainty_of(entry.coefficient)
        self.limit = at_the_most(with_whole(limit, whole_limit, scale))
        self.collect(scale)
        return isfinite(self.limit)

    def collect(self, scale: cython.double) -> cython.int:
        self.parts.clear()
        self.effort += 8 * self.touched.size()
        for column in self.touched:
            total = with_whole(self.real[column], self.whole[column], scale)
            if total.value or total.error:
                self.parts.push_back(Part(at_the_least(total), at_the_most(total), column))
            self.whole[column], self.real[column] = 0, exactly(0)
            self.is_touched[column] = False
        self.touched.clear()
        return 0


@cython.cfunc
@cython.inline
@cython.exceptval(-1, check=False)
def touch(combination: Combination, column: cython.int) -> cython.int:
    if not combination.is_touched[column]:
        combination.is_touched[column] = True
        combination.touched.push_back(column)
    return 0


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def with_whole(total: Estimate, whole: Wide, scale: cython.double) -> Estimate:
    if whole:
        rounded = cython.cast(cython.double, whole)
        if total.value:
            add_product(cython.address(total), rounded / scale, 1)
        else:
            total.value = rounded / scale
        if cython.cast(Wide, rounded) != whole:
            total.error += abs(rounded / scale) * 2.0**-51
    return total
