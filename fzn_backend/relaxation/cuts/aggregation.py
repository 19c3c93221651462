"""Finds sums of a few rows that are worth rounding, by cancelling the columns that are far from
their bounds. This yields the cuts of flows with fixed charges, among others."""

import cython
from cython.cimports.fzn_backend.engine.store import NONE
from cython.cimports.fzn_backend.relaxation.combination import Multiple
from cython.cimports.fzn_backend.relaxation.cuts.collecting import Cuts, Separator
from cython.cimports.fzn_backend.relaxation.cuts.mixed_rounding import MixedRounding
from cython.cimports.fzn_backend.relaxation.program import (
    CUT,
    REAL,
    Entry,
    Program,
    make_entry,
    rising_side,
)
from cython.cimports.libcpp.vector import vector

LONGEST_PATH = cython.declare(cython.int, 6)
# An integer with more values than this is cancelled like a float.
WIDE = cython.declare(cython.double, 8)
MOST_SLACK = cython.declare(cython.double, 0.1)
EFFORT_PER_ROUND = cython.declare(cython.long, 20_000_000)

# A row that bounds a wide column by a multiple of a narrow one, and how far off the point is.
Link = cython.struct(distance=cython.double, coefficient=cython.double, row=cython.int)


@cython.final
@cython.cclass
class Aggregation(Separator):
    cuts: Cuts
    program: Program
    rounding: MixedRounding
    links: vector[Link]  # for each side, its nearest lower bound, with no row if that is plain
    tight: vector[vector[Entry]]  # for each wide column, the rows and its coefficients in them
    dense: vector[cython.double]
    columns: vector[cython.int]
    multiples: vector[Multiple]
    next_row: cython.size_t

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def separate(self, cuts: Cuts) -> cython.int:
        self.cuts, self.program, self.rounding = cuts, cuts.program, MixedRounding(cuts)
        self.dense.resize(self.program.columns.size())
        starts = self.survey()
        end = cuts.effort + cuts.combination.effort + EFFORT_PER_ROUND
        for _ in range(starts.size()):
            self.next_row = (self.next_row + 1) % starts.size()
            row = starts[self.next_row]
            self.follow(row, 1)
            self.follow(row, -1)
            if cuts.effort + cuts.combination.effort > end:
                break
        self.cuts = self.rounding = None  # They would keep each other alive.
        return 0

    @cython.cfunc
    def survey(self) -> vector[cython.int]:
        """Fill in the links and the tight rows, and return the rows to start from."""
        program, workspace = self.program, self.cuts.workspace
        self.links.clear()
        self.tight.assign(program.columns.size(), vector[Entry]())
        for column in range(program.columns.size()):
            value = workspace.values[column]
            below, above = program.root_lower(2 * column), program.root_upper(2 * column)
            self.links.push_back(Link(value - below, 0, NONE))
            self.links.push_back(Link(above - value, 0, NONE))
        starts = vector[cython.int]()
        for row in range(cython.cast(cython.int, program.rows.size())):
            entries = cython.address(program.entries[row])
            state = cython.address(program.rows[row])
            is_pair: cython.bint = entries.size() == 2 and state.lower != state.upper
            if state.premise.view or (state.place == NONE and not is_pair):
                continue
            self.cuts.effort += 4 * entries.size()
            slack = -workspace.violation(row)
            if is_pair and self.is_wide(entries.front().column) != self.is_wide(
                entries.back().column
            ):
                entry = entries.front() if self.is_wide(entries.front().column) else entries.back()
                distance = slack * state.length / abs(entry.coefficient)
                side = rising_side(entry) ^ 1
                if distance <= self.links[side].distance + 1e-6:
                    self.links[side] = Link(distance, entry.coefficient, row)
            elif slack <= MOST_SLACK and state.place != NONE and state.standing != CUT:
                starts.push_back(row)
                for entry in entries[0]:
                    if self.is_wide(entry.column):
                        self.tight[entry.column].push_back(make_entry(row, entry.coefficient))
        return starts

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_wide(self, column: cython.int) -> cython.bint:
        span = self.program.root_upper(2 * column) - self.program.root_lower(2 * column)
        return span > WIDE or self.program.columns[column].kind == REAL

    @cython.cfunc
    def follow(self, row: cython.int, sign: cython.double) -> cython.int:
        self.add(row, sign)
        for _ in range(LONGEST_PATH):
            if self.round(False) or self.round(True) or not self.cancel_farthest():
                break
        for column in self.columns:
            self.dense[column] = 0
        self.columns.clear()
        self.multiples.clear()
        return 0

    @cython.cfunc
    def add(self, row: cython.int, multiplier: cython.double) -> cython.int:
        self.multiples.push_back(self.multiple_of(row, multiplier))
        for entry in self.program.entries[row]:
            if not self.dense[entry.column]:
                self.columns.push_back(entry.column)
            # Never quite 0, which marks a column as unlisted.
            self.dense[entry.column] += multiplier * entry.coefficient
            if not self.dense[entry.column]:
                self.dense[entry.column] = 1e-300
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def multiple_of(self, row: cython.int, multiplier: cython.double) -> Multiple:
        is_equation: cython.bint = self.program.rows[row].lower == self.program.rows[row].upper
        return Multiple(multiplier, row, multiplier > 0 or not is_equation)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def round(self, drops_all: cython.bint) -> cython.bint:
        """Measure a wide column from its nearer bound, or from the one that lets it drop out."""
        differs: cython.bint = not drops_all
        multiples = self.multiples
        has_fraction: cython.bint = False
        for column in self.columns:
            if abs(self.dense[column]) < 1e-9:
                continue
            side: cython.int = 2 * column + (self.dense[column] < 0)
            link = self.links[side]
            if self.links[side ^ 1].distance < link.distance - 1e-6:
                if drops_all and self.is_wide(column):
                    differs = True
                else:
                    link = self.links[side ^ 1]
            if link.row != NONE:
                multiplier = -self.dense[column] / link.coefficient
                multiples.push_back(self.multiple_of(link.row, multiplier))
            is_whole: cython.bint = self.program.columns[column].kind != REAL
            has_fraction |= link.row != NONE or (is_whole and link.distance > 1e-6)
        self.cuts.effort += 2 * self.columns.size()
        return differs and has_fraction and self.rounding.cut_from(cython.address(multiples), 0)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def cancel_farthest(self) -> cython.bint:
        farthest, best, multiplier = 1e-6, NONE, 0.0
        for column in self.columns:
            distance = min(self.links[2 * column].distance, self.links[2 * column + 1].distance)
            if abs(self.dense[column]) < 1e-9 or distance <= farthest:
                continue
            shortest: cython.size_t = 1000
            for occurrence in self.tight[column]:
                row = occurrence.column
                is_new: cython.bint = self.program.entries[row].size() < shortest
                for multiple in self.multiples:
                    is_new &= multiple.row != row
                if is_new:
                    farthest, shortest = distance, self.program.entries[row].size()
                    best, multiplier = row, -self.dense[column] / occurrence.coefficient
        if best != NONE:
            self.add(best, multiplier)
        return best != NONE
