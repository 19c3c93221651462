"""Asks the separators for cuts, and gives the simplex the deepest that point different ways."""

from __future__ import annotations

import cython
from cython.cimports.fzn_backend.relaxation.combination import Combination
from cython.cimports.fzn_backend.relaxation.cuts.collecting import Candidate
from cython.cimports.fzn_backend.relaxation.program import CUT, Entry, make_entry
from cython.cimports.fzn_backend.relaxation.workspace import Workspace
from cython.cimports.libc.math import INFINITY, sqrt
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

LEAST_DEPTH = cython.declare(cython.double, 1e-4)
# The cosine of the angle between two cuts of one round is at most this.
MOST_ALIKE = cython.declare(cython.double, 0.9)
CUTS_PER_ROUND = cython.declare(cython.size_t, 150)


class Separator:
    """Its cuts rest on the root's bounds alone, so they hold everywhere."""

    runs_in_tree: cython.bint

    def separate(self, cuts: Cuts) -> cython.int:
        raise NotImplementedError


class Cuts:
    candidates: vector[Candidate]
    entries: vector[vector[Entry]]  # for each candidate
    dense: vector[cython.double]  # all zero between uses

    def __init__(
        self, workspace: Workspace, combination: Combination, separators: list[Separator]
    ) -> None:
        self.workspace, self.program, self.combination = workspace, workspace.program, combination
        self.separators = separators
        self.effort = self.count = 0
        self.dense.resize(self.program.columns.size())

    def separate(self, in_tree: cython.bint) -> cython.int:
        """After an optimal solve. Returns the number of cuts that were added."""
        separator: Separator
        self.entered = 0
        for separator in self.separators:
            if separator.runs_in_tree or not in_tree:
                separator.separate(self)
                self.workspace.clock.check()
        self.count += self.entered
        return self.entered + self.choose()

    def offer(self, entries: cython.pointer[vector[Entry]], limit: cython.double) -> cython.bint:
        """`sum(entries) <= limit`. The coefficients are integers, and a column may repeat."""
        merged = vector[Entry]()
        for entry in entries[0]:
            self.dense[entry.column] += entry.coefficient
        excess, length = -limit, 0.0
        for entry in entries[0]:
            coefficient = self.dense[entry.column]
            if coefficient:
                merged.push_back(make_entry(entry.column, coefficient))
                excess += coefficient * self.workspace.values[entry.column]
                length += coefficient * coefficient
                self.dense[entry.column] = 0
        self.effort += 4 * entries.size()
        length = sqrt(length)
        if not excess > LEAST_DEPTH * length > 0:
            return False
        self.candidates.push_back(Candidate(excess / length, length, limit))
        self.entries.push_back(merged)
        return True

    def choose(self) -> cython.int:
        order = vector[pair[cython.double, cython.int]]()
        for index in range(self.candidates.size()):
            order.push_back(pair[cython.double, cython.int](-self.candidates[index].depth, index))
        sort(order.begin(), order.end())
        chosen = vector[cython.int]()
        # Dense cuts slow every later solve.
        room = 1000 + 2 * self.dense.size() + self.workspace.simplex.size // 8
        for ranked in order:
            index = ranked.second
            entries = cython.address(self.entries[index])
            if chosen.size() == CUTS_PER_ROUND or entries.size() > room:
                continue
            for entry in entries[0]:
                self.dense[entry.column] = entry.coefficient / self.candidates[index].length
            is_new: cython.bint = True
            for other in chosen:
                product = 0.0
                for entry in self.entries[other]:
                    product += entry.coefficient * self.dense[entry.column]
                self.effort += self.entries[other].size()
                if product > MOST_ALIKE * self.candidates[other].length:
                    is_new = False
                    break
            for entry in entries[0]:
                self.dense[entry.column] = 0
            if is_new:
                chosen.push_back(index)
                room -= entries.size()
                limit = self.candidates[index].limit
                self.workspace.enter(self.program.add_row(entries, -INFINITY, limit, CUT))
        self.candidates.clear()
        self.entries.clear()
        self.count += chosen.size()
        return chosen.size()
