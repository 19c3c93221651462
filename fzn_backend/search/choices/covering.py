"""Local search for covers and packings, which keeps the cost below the best and weights the rows.

A row gains weight while it is violated, so the search leaves each local optimum. The scheme is
that of Gao, Yao, Weise and Li, "An Efficient Local Search Heuristic with Row Weighting for the
Unicost Set Covering Problem", with costs and with any coefficients.
"""

import cython
from cython.cimports.fzn_backend.engine.clock import Clock
from cython.cimports.fzn_backend.engine.numbers import Value, Word
from cython.cimports.fzn_backend.engine.randomness import random_below
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.vector import vector

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

Entry = cython.struct(index=cython.int, amount=cython.double)
# `lack` is what it needs less what it has. A plain row is a clause, and `witnesses` adds up the
# numbers of the columns that meet it.
Need = cython.struct(
    lack=cython.double,
    weight=cython.double,
    step=cython.double,
    largest=cython.double,
    witnesses=Value,
    place=cython.int,
    is_plain=cython.bint,
)
# With more columns taken than this, the one to leave is the best of a sample.
SAMPLE = cython.declare(cython.int, 150)
STEPS_PER_EFFORT = cython.declare(cython.int, 7)


@cython.final
@cython.cclass
class Covering:
    """A column is a group, and is *taken* while it has its dearer option."""

    clock: Clock
    random_state: Word
    dearer: vector[cython.int]  # for each column, that option
    costs: vector[cython.double]
    inverse_costs: vector[cython.double]
    scores: vector[cython.double]  # how much less weight would be violated after a flip
    places: vector[cython.int]  # among those taken, or -1
    flipped_at: vector[Value]
    is_fixed: vector[cython.char]
    rows_of: vector[vector[Entry]]
    columns_of: vector[vector[Entry]]
    needs: vector[Need]
    taken: vector[cython.int]
    violated: vector[cython.int]
    best: vector[cython.char]
    cost: cython.double
    record: cython.double
    has_news: cython.bint
    moves: Value
    steps: Value
    fewest_violations = cython.declare(cython.int, visibility="readonly")

    def __init__(self, view: "Any", seed: int, clock: Clock) -> None:
        self.clock, self.random_state, self.record = clock, seed, INFINITY
        signs: vector[cython.int] = view.signs()
        count: cython.int = signs.size()
        costs: vector[cython.double] = view.costs
        is_on = vector[cython.char](count, 0)
        for column in range(count):
            option: cython.int = 2 * column + (signs[column] > 0)
            self.dearer.push_back(option)
            self.is_fixed.push_back(max(costs[option], costs[option ^ 1]) == INFINITY)
            is_on[column] = costs[option ^ 1] == INFINITY
            self.costs.push_back(0 if self.is_fixed[column] else costs[option] - costs[option ^ 1])
            self.inverse_costs.push_back(1 / max(self.costs[column], 0.01))
        self.scores.resize(count)
        self.flipped_at.resize(count, -10)
        self.places.resize(count, -1)
        self.rows_of.resize(count)
        for row in view.rows:
            if row.lower > row.least:
                self.add_need(row.options, row.amounts, 1, row.lower)
            if row.upper < row.most:
                self.add_need(row.options, row.amounts, -1, -row.upper)
        self.weigh_alike()
        self.fewest_violations = self.violated.size()
        for column in range(count):
            if is_on[column]:
                self.flip(column)

    def work(self, effort: Value) -> int:
        self.steps = 0
        while self.steps < STEPS_PER_EFFORT * effort:
            self.clock.tick(50)
            self.steps += 300
            if self.violated.empty():
                if self.cost < self.record:
                    self.keep()
                self.shed(-1)
            else:
                self.mend()
        return self.steps // STEPS_PER_EFFORT

    def take_best(self) -> list[int] | None:
        if not self.has_news:
            return None
        self.has_news = False
        return [self.dearer[one] ^ (0 if self.best[one] else 1) for one in range(self.best.size())]

    def start_from(self, solution: vector[cython.int]) -> None:
        for column in range(solution.size()):
            if (solution[column] == self.dearer[column]) != (self.places[column] >= 0):
                self.flip(column)

    @cython.cfunc
    def add_need(
        self,
        options: vector[cython.int],
        amounts: vector[cython.double],
        sign: cython.int,
        lack: cython.double,
    ) -> cython.int:
        """The entries are those of the groups' second options."""
        row: cython.int = self.needs.size()
        self.columns_of.resize(row + 1)
        for index in range(options.size()):
            if self.dearer[options[index] >> 1] != options[index]:
                lack -= sign * amounts[index]
                amounts[index] = -amounts[index]
            amounts[index] *= sign
        need = Need(lack, 0, 0, 0, 0, -1, lack > 0)
        for index in range(options.size()):
            need.is_plain &= amounts[index] >= lack
        need.lack = 1 if need.is_plain else lack
        for index in range(options.size()):
            amount: cython.double = 1 if need.is_plain else amounts[index]
            self.columns_of[row].push_back(Entry(options[index] >> 1, amount))
            self.rows_of[options[index] >> 1].push_back(Entry(row, amount))
            need.largest = max(need.largest, abs(amount))
            need.step += abs(amount) / options.size()
        self.needs.push_back(need)
        return 0

    @cython.cfunc
    def weigh_alike(self) -> cython.int:
        """A row's weight counts for each unit that it lacks, so it goes by its mean coefficient."""
        largest: cython.double = 1
        for need in self.needs:
            largest = max(largest, need.step)
        for row in range(self.needs.size()):
            self.needs[row].step = cython.cast(
                Value, largest / max(self.needs[row].step, 1.0) + 0.5
            )
            self.add_weight(row, self.needs[row].step)
            self.list_row(row)
        return 0

    @cython.cfunc
    def mend(self) -> cython.int:
        """Flip the best column of a violated row, and then leave others until the cost is lower."""
        row = self.violated[random_below(cython.address(self.random_state), self.violated.size())]
        best: cython.int = -1
        highest: cython.double = -INFINITY
        self.steps += 3 * self.columns_of[row].size()
        for entry in self.columns_of[row]:
            column = entry.index
            merit: cython.double = self.scores[column] * self.inverse_costs[column]
            if merit < highest or (entry.amount > 0) == (self.places[column] >= 0):
                continue
            if self.is_fixed[column] or self.flipped_at[column] > self.moves - 3:
                continue
            if merit > highest or self.flipped_at[column] < self.flipped_at[best]:
                best, highest = column, merit
        self.moves += 1
        if best >= 0:
            self.flip(best)
        while self.cost >= self.record and self.shed(best):
            pass
        self.fewest_violations = min(self.fewest_violations, self.violated.size())
        # The first cover is built greedily.
        if self.record < INFINITY or self.moves > 2 * self.needs.size() + self.costs.size():
            for row in self.violated:
                self.add_weight(row, self.needs[row].step)
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def shed(self, spared: cython.int) -> cython.bint:
        """Leave the column that covers least for its cost. False if there is none."""
        count: cython.int = self.taken.size()
        best: cython.int = -1
        highest: cython.double = -INFINITY
        self.steps += 4 * min(count, SAMPLE)
        for index in range(min(count, SAMPLE)):
            place: cython.int = index
            if count > SAMPLE:
                place = random_below(cython.address(self.random_state), count)
            column = self.taken[place]
            merit: cython.double = self.scores[column] * self.inverse_costs[column]
            if merit < highest or column == spared or self.is_fixed[column]:
                continue
            if merit > highest or self.flipped_at[column] < self.flipped_at[best]:
                best, highest = column, merit
        if best >= 0:
            self.flip(best)
        return best >= 0

    @cython.cfunc
    def keep(self) -> cython.int:
        self.record, self.has_news, self.fewest_violations = self.cost, True, 0
        self.best.assign(self.costs.size(), 0)
        self.steps += self.taken.size() + self.costs.size() // 16
        for column in self.taken:
            self.best[column] = True
        return 0

    @cython.cfunc
    def flip(self, column: cython.int) -> cython.int:
        sign: cython.int = -1 if self.places[column] >= 0 else 1
        score = self.scores[column]
        if sign > 0:
            self.places[column] = self.taken.size()
            self.taken.push_back(column)
        else:
            self.taken[self.places[column]] = self.taken.back()
            self.places[self.taken.back()] = self.places[column]
            self.taken.pop_back()
            self.places[column] = -1
        self.cost += sign * self.costs[column]
        self.flipped_at[column] = self.moves
        self.steps += 8 * self.rows_of[column].size()
        for entry in self.rows_of[column]:
            need = cython.address(self.needs[entry.index])
            before: cython.double = need.lack
            need.lack -= sign * entry.amount
            if not need.is_plain:
                if max(before, need.lack) > -need.largest:
                    self.rescore(entry.index, before, -need.weight)
                    self.rescore(entry.index, need.lack, need.weight)
            elif max(before, need.lack) == 1:
                self.spread(entry.index, -sign * need.weight)
            elif max(before, need.lack) == 0:
                self.scores[need.witnesses - (column if sign < 0 else 0)] += sign * need.weight
            need.witnesses += sign * column
            if (before > 0) != (need.lack > 0):
                self.list_row(entry.index)
        self.scores[column] = -score
        return 0

    @cython.cfunc
    def add_weight(self, row: cython.int, weight: cython.double) -> cython.int:
        """To a row that is violated, or before any column has been taken."""
        self.needs[row].weight += weight
        if self.needs[row].is_plain:
            self.spread(row, weight)
        else:
            self.rescore(row, self.needs[row].lack, weight)
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def spread(self, row: cython.int, weight: cython.double) -> cython.void:
        scores = self.scores.data()
        self.steps += 2 * self.columns_of[row].size()
        for entry in self.columns_of[row]:
            scores[entry.index] += weight

    @cython.cfunc
    @cython.exceptval(check=False)
    def rescore(self, row: cython.int, lack: cython.double, weight: cython.double) -> cython.void:
        self.steps += 5 * self.columns_of[row].size()
        for entry in self.columns_of[row]:
            after: cython.double = lack + (
                entry.amount if self.places[entry.index] >= 0 else -entry.amount
            )
            self.scores[entry.index] += weight * (max(lack, 0.0) - max(after, 0.0))

    @cython.cfunc
    def list_row(self, row: cython.int) -> cython.int:
        need = cython.address(self.needs[row])
        if need.lack > 0:
            need.place = self.violated.size()
            self.violated.push_back(row)
        elif need.place >= 0:
            self.violated[need.place] = self.violated.back()
            self.needs[self.violated.back()].place = need.place
            self.violated.pop_back()
            need.place = -1
        return 0
