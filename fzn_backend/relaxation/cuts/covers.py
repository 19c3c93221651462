"""Lifted cover inequalities of integer rows.

A cover is a set of 0/1 items that cannot all be taken. The lifting is that of Letchford and Souli,
"On Lifted Cover Inequalities: A New Lifting Procedure with Unusual Properties", and needs no
minimal cover.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value, Wide
from cython.cimports.fzn_backend.relaxation.cuts.collecting import Cuts, Separator
from cython.cimports.fzn_backend.relaxation.cuts.covers import Item
from cython.cimports.fzn_backend.relaxation.program import CUT, Entry, make_entry, rising_side
from cython.cimports.libc.math import isinf
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector


@cython.final
@cython.cclass
class Covers(Separator):
    items: vector[Item]
    capacity: Wide

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def separate(self, cuts: Cuts) -> cython.int:
        for index in cuts.workspace.active:
            row = cython.address(cuts.program.rows[index])
            if not row.is_exact or row.premise.view or row.largest == 1 or row.standing == CUT:
                continue
            for sign in range(1, -2, -2):
                limit = row.upper if sign > 0 else -row.lower
                if not isinf(limit) and self.read(cuts, index, sign, limit):
                    for order in range(2):
                        self.cover(cuts, order)
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def read(
        self, cuts: Cuts, row: cython.int, sign: cython.int, limit: cython.double
    ) -> cython.bint:
        """Read the row as a knapsack, with all other columns at their least."""
        program = cuts.program
        self.items.clear()
        self.capacity = cython.cast(Value, limit)
        cuts.effort += 10 * program.entries[row].size()
        for entry in program.entries[row]:
            side: cython.int = rising_side(entry) ^ (sign < 0)
            lower = program.root_lower(side)
            if isinf(lower):
                return False
            weight = cython.cast(Value, abs(entry.coefficient))
            self.capacity -= cython.cast(Wide, weight) * cython.cast(Value, lower)
            if program.is_binary(entry.column):
                value = cuts.workspace.values[entry.column] * (-1 if side & 1 else 1) - lower
                self.items.push_back(Item(0, value, weight, side))
        return self.items.size() > 2 and self.capacity > 0

    @cython.cfunc
    def cover(self, cuts: Cuts, order: cython.int) -> cython.int:
        for index in range(self.items.size()):
            item = cython.address(self.items[index])
            item.rank = (
                (1.001 - item.value) / item.weight if order else 1e-9 / item.weight - item.value
            )
        sort(self.items.begin(), self.items.end(), ranks_earlier)
        weights = vector[Value]()
        total: Wide = 0
        for item_taken in self.items:
            if total > self.capacity or item_taken.value < 1e-6:
                break
            weights.push_back(item_taken.weight)
            total += item_taken.weight
        if total <= self.capacity:
            return 0
        sort(weights.begin(), weights.end())
        # Cut the heaviest down to one weight, `share / heavy`, at which the cover fits exactly.
        share, heavy = self.capacity, cython.cast(Value, weights.size())
        for weight in weights:
            if cython.cast(Wide, weight) * heavy > share:
                break
            share -= weight
            heavy -= 1
        # The sums of the heaviest, times `heavy`.
        sums = vector[Wide](1, 0)
        for place in range(cython.cast(cython.int, weights.size()) - 1, -1, -1):
            sums.push_back(sums.back() + min(cython.cast(Wide, weights[place]) * heavy, share))
        entries = vector[Entry]()
        limit = weights.size() - 1.0
        for index in range(self.items.size()):
            item = cython.address(self.items[index])
            scaled = cython.cast(Wide, item.weight) * heavy
            lifted: cython.size_t = 0
            while lifted + 1 < sums.size() and scaled > sums[lifted + 1]:
                lifted += 1
            coefficient: cython.double = max(lifted, 1) if index < weights.size() else lifted
            if coefficient:
                limit += coefficient * cuts.program.root_lower(item.side)
                entries.push_back(
                    make_entry(item.side >> 1, -coefficient if item.side & 1 else coefficient)
                )
        cuts.effort += 20 * self.items.size()
        if abs(limit) < 1e15:
            cuts.offer(cython.address(entries), limit)
        return 0


@cython.cfunc
@cython.exceptval(check=False)
def ranks_earlier(first: Item, second: Item) -> cython.bint:
    return first.rank < second.rank or (first.rank == second.rank and first.side < second.side)
