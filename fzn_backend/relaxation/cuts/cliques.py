"""Clique cuts: of 0/1 sides that exclude each other in pairs, at most one is 1."""

import cython
from cython.cimports.fzn_backend.relaxation.cuts.collecting import Cuts, Separator
from cython.cimports.fzn_backend.relaxation.program import Entry, Program, make_entry, rising_side
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

EFFORT_PER_ROUND = cython.declare(cython.long, 10_000_000)
Ranked = cython.typedef(pair[cython.double, cython.int])


@cython.final
@cython.cclass
class Cliques(Separator):
    groups: vector[vector[cython.int]]  # the cliques that single rows show
    groups_of: vector[vector[cython.int]]  # for each side
    stamps: vector[cython.int]
    stamp: cython.int

    def __init__(self, program: Program) -> None:
        self.groups_of.resize(2 * program.columns.size())
        self.stamps.resize(2 * program.columns.size())
        for index in range(program.rows.size()):
            row = program.rows[index]
            if row.is_exact and not row.premise.view:
                self.read(program, index, 0, row.upper)
                self.read(program, index, 1, -row.lower)

    @cython.cfunc
    def read(
        self, program: Program, row: cython.int, flip: cython.int, room: cython.double
    ) -> cython.int:
        """The heaviest items of a row are a clique as long as the lightest two do not fit."""
        items = vector[Ranked]()
        for entry in program.entries[row]:
            side = rising_side(entry) ^ flip
            used = abs(entry.coefficient) * program.root_lower(side)
            room -= used
            if not abs(used) + abs(room) < 1e15:
                return 0
            if program.is_binary(entry.column) and abs(program.root_lower(side)) <= 1:
                items.push_back(Ranked(-abs(entry.coefficient), side))
        sort(items.begin(), items.end())
        count: cython.size_t = 1
        while count < items.size() and -items[count - 1].first - items[count].first > room:
            count += 1
        if count > 1:
            self.groups.resize(self.groups.size() + 1)
            for index in range(count):
                self.groups.back().push_back(items[index].second)
                self.groups_of[items[index].second].push_back(self.groups.size() - 1)
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def separate(self, cuts: Cuts) -> cython.int:
        program = cuts.program
        shares = vector[cython.double](self.groups_of.size(), 0.0)
        starts = vector[Ranked]()
        for side in range(cython.cast(cython.int, shares.size())):
            if not self.groups_of[side].empty() and program.is_binary(side >> 1):
                value = cuts.workspace.values[side >> 1]
                shares[side] = (-value if side & 1 else value) - program.root_lower(side)
                if 1e-3 < shares[side] < 0.999 and self.groups_of[side].size() > 1:
                    starts.push_back(Ranked(-shares[side], side))
        sort(starts.begin(), starts.end())
        is_used = vector[cython.char](shares.size(), 0)
        end = cuts.effort + EFFORT_PER_ROUND
        for start in starts:
            if is_used[start.second] or cuts.effort > end:
                continue
            entries = vector[Entry]()
            limit = 1.0
            members = self.grow(cuts, start.second, cython.address(shares))
            for side in members:
                entries.push_back(make_entry(side >> 1, -1 if side & 1 else 1))
                limit += program.root_lower(side)
            if cuts.offer(cython.address(entries), limit):
                for side in members:
                    is_used[side] = True
        return 0

    @cython.cfunc
    def grow(
        self, cuts: Cuts, start: cython.int, shares: cython.pointer[vector[cython.double]]
    ) -> vector[cython.int]:
        """Take the side with the largest share again and again. Nothing if that cannot cut."""
        members = vector[cython.int](1, start)
        candidates = vector[Ranked]()
        self.stamp += 1
        for group in self.groups_of[start]:
            cuts.effort += self.groups[group].size()
            for side in self.groups[group]:
                if side >> 1 != start >> 1 and self.stamps[side] != self.stamp:
                    self.stamps[side] = self.stamp
                    if cuts.program.is_binary(side >> 1):
                        candidates.push_back(Ranked(shares[0][side], side))
        sort(candidates.begin(), candidates.end())
        total = shares[0][start]
        while not candidates.empty():
            best = candidates.back()
            candidates.pop_back()
            if best.first < 1e-6 and total < 1.001:
                return vector[cython.int]()
            members.push_back(best.second)
            total += best.first
            self.stamp += 1
            for group in self.groups_of[best.second]:
                cuts.effort += self.groups[group].size()
                for side in self.groups[group]:
                    self.stamps[side] = self.stamp
            kept: cython.size_t = 0
            for candidate in candidates:
                candidates[kept] = candidate
                kept += self.stamps[candidate.second] == self.stamp
            candidates.resize(kept)
        return members
