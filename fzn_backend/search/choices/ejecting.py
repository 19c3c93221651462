"""Annealing for assignments, by chains in which each move makes room for the one before.

The relaxation's prices pick the *kernel* of options that are tried, and start the penalties. See
Yagiura, Ibaraki and Glover, "An Ejection Chain Approach for the Generalized Assignment Problem".
"""

import cython
from cython.cimports.fzn_backend.engine.clock import Clock
from cython.cimports.fzn_backend.engine.numbers import Value, Word
from cython.cimports.fzn_backend.engine.randomness import random_below, random_fraction
from cython.cimports.libc.math import INFINITY, exp2, log
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

Entry = cython.struct(index=cython.int, amount=Value)
Load = cython.struct(
    value=Value, lower=Value, upper=Value, least=Value, penalty=cython.double, floor=cython.double
)

LONGEST_CHAIN = cython.declare(cython.int, 6)
MOST_TRIED = cython.declare(cython.int, 120)
STEPS_PER_EFFORT = cython.declare(cython.int, 4)
# The first round makes so many chains for each group, and each is half as long again as the last.
FIRST_ROUND, LONGEST_ROUND = 100, 20_000


@cython.final
@cython.cclass
class Ejecting:
    clock: Clock
    random_state: Word
    starts: vector[cython.int]
    groups: vector[cython.int]  # for each option
    costs: vector[cython.double]
    rows_of: vector[vector[Entry]]
    loads: vector[Load]
    prices: vector[vector[cython.double]]
    ranked: vector[pair[cython.double, cython.int]]  # the options by their reduced costs
    kernel: vector[cython.int]
    kernel_of: vector[vector[cython.int]]  # for each group
    members: vector[vector[Entry]]  # for each row, the options of the kernel
    chosen: vector[cython.int]
    best: vector[cython.int]
    chain: vector[cython.int]  # the options that it has left
    cost: cython.double
    record: cython.double
    scale: cython.double
    heat: cython.double
    violations: cython.int
    has_news: cython.bint
    chains: Value  # in this round
    length: Value
    steps: Value
    fewest_violations = cython.declare(cython.int, visibility="readonly")

    def __init__(self, view: "Any", duals: vector[cython.double], seed: int, clock: Clock) -> None:
        self.clock, self.random_state, self.record = clock, seed, INFINITY
        self.starts, self.costs = view.starts, view.costs
        self.groups = [group for group, size in enumerate(view.sizes) for _ in range(size)]
        self.rows_of.resize(self.costs.size())
        for number, row in enumerate(view.rows):
            self.loads.push_back(Load(0, row.lower, row.upper, row.least, 0, 0))
            self.prices.push_back(row.prices)
            for option, amount in zip(row.options, row.amounts, strict=True):
                self.rows_of[option].push_back(Entry(number, amount))
        self.rank(duals)
        for number, row in enumerate(view.rows):
            typical: cython.double = sum(map(abs, row.amounts)) / max(len(row.amounts), 1)
            self.loads[number].floor = 0.01 * self.scale / max(typical, 1.0)
            self.loads[number].penalty = 1.5 * abs(duals[number]) + 30 * self.loads[number].floor
        self.start_from(self.chosen)
        self.fewest_violations = self.violations
        self.length = FIRST_ROUND * self.chosen.size() * 2 // 3
        self.begin_round()

    def work(self, effort: Value) -> int:
        self.steps = 0
        while self.steps < STEPS_PER_EFFORT * effort:
            self.clock.tick(1000)
            temperature = self.scale * self.heat * exp2(-2.0 * self.chains / self.length)
            feasible: cython.int = 0
            for _ in range(64):
                self.eject(
                    -temperature * log(1 - random_fraction(cython.address(self.random_state)))
                )
                feasible += self.violations == 0
            self.adapt(feasible)
            self.chains += 64
            if self.chains > self.length:
                self.begin_round()
        return self.steps // STEPS_PER_EFFORT

    def take_best(self) -> list[int] | None:
        if not self.has_news:
            return None
        self.has_news = False
        return list(self.best)

    def start_from(self, solution: vector[cython.int]) -> None:
        self.chosen, self.cost, self.violations = solution, 0, 0
        for row in range(self.loads.size()):
            self.loads[row].value = 0
        for option in solution:
            self.cost += self.costs[option]
            for entry in self.rows_of[option]:
                self.loads[entry.index].value += entry.amount
        for row in range(self.loads.size()):
            self.cost += self.price(row)
            self.violations += excess_of(cython.address(self.loads[row])) > 0
        self.note()

    @cython.cfunc
    def rank(self, duals: vector[cython.double]) -> cython.int:
        """The *scale* is what a group's second best option typically costs beyond its best."""
        regrets = vector[cython.double]()
        for group in range(self.starts.size() - 1):
            first: cython.size_t = self.ranked.size()
            for option in range(self.starts[group], self.starts[group + 1]):
                reduced: cython.double = min(self.costs[option], 1e300)
                for entry in self.rows_of[option]:
                    reduced -= duals[entry.index] * entry.amount
                self.ranked.push_back(pair[cython.double, cython.int](reduced, option))
            sort(self.ranked.begin() + first, self.ranked.end())
            self.chosen.push_back(self.ranked[first].second)
            least: cython.double = self.ranked[first].first
            while self.ranked.size() > first + 1 and self.ranked.back().first > 1e200:
                self.ranked.pop_back()
            for place in range(first, self.ranked.size()):
                noise: cython.double = 1e-6 * random_fraction(cython.address(self.random_state))
                self.ranked[place].first += noise * (place > first) - least
            for place in range(first + 1, self.ranked.size()):
                if self.ranked[place].first > 1e-5:
                    regrets.push_back(self.ranked[place].first)
                    break
        sort(regrets.begin(), regrets.end())
        sort(self.ranked.begin(), self.ranked.end())
        self.scale = 1.0 if regrets.empty() else max(regrets[regrets.size() // 2], 1.0)
        return 0

    @cython.cfunc
    def begin_round(self) -> cython.int:
        """Each has a heat and a kernel of its own, and most start from the best solution."""
        count: cython.size_t = self.chosen.size()
        self.chains, self.length = 0, min(self.length * 3 // 2, LONGEST_ROUND * count)
        self.heat = 0.04 * exp2(3 * random_fraction(cython.address(self.random_state)))
        size: cython.size_t = cython.cast(
            cython.size_t, count * (1.7 + 2.5 * random_fraction(cython.address(self.random_state)))
        )
        if self.record == INFINITY:
            size *= self.length // (FIRST_ROUND * count) + 1
        else:
            self.start_from(self.best)
        self.kernel.clear()
        self.kernel_of.assign(count, vector[cython.int]())
        self.members.assign(self.loads.size(), vector[Entry]())
        for place in range(self.ranked.size()):
            option = self.ranked[place].second
            if (
                place < size
                or self.ranked[place].first < 1e-5
                or self.chosen[self.groups[option]] == option
            ):
                self.kernel.push_back(option)
                self.kernel_of[self.groups[option]].push_back(option)
                for entry in self.rows_of[option]:
                    self.members[entry.index].push_back(Entry(option, entry.amount))
        self.steps += 20 * self.ranked.size()
        return 0

    @cython.cfunc
    def adapt(self, feasible: cython.int) -> cython.int:
        """A row's penalty settles where it is violated a small part of the time."""
        count: cython.double = self.loads.size()
        self.steps += 4 * self.loads.size()
        for row in range(self.loads.size()):
            load = cython.address(self.loads[row])
            if excess_of(load) > 0:
                load.penalty = min(1.02 * load.penalty, 1e15)
            else:
                load.penalty = max(
                    load.penalty * (1 - 0.02 / count * (1 + (feasible > 0))), load.floor
                )
        self.fewest_violations = min(self.fewest_violations, self.violations)
        return 0

    @cython.cfunc
    def eject(self, allowed: cython.double) -> cython.int:
        """Try one chain, and keep its best beginning if that costs no more than is allowed."""
        option: cython.int = self.kernel[
            random_below(cython.address(self.random_state), self.kernel.size())
        ]
        total: cython.double = 0
        least: cython.double = allowed
        kept: cython.size_t = 0
        self.steps += 30
        self.chain.clear()
        if self.chosen[self.groups[option]] == option:
            return 0
        for _ in range(LONGEST_CHAIN):
            left = self.chosen[self.groups[option]]
            total += self.move(option)
            self.chain.push_back(left)
            self.note()
            if total < least:
                least, kept = total, self.chain.size()
            option = self.relief(left, option)
            if option < 0:
                break
        while self.chain.size() > kept:
            self.move(self.chain.back())
            self.chain.pop_back()
        return 0

    @cython.cfunc
    @cython.exceptval(-2, check=False)
    def relief(self, left: cython.int, taken: cython.int) -> cython.int:
        """The best move for the row that suffers most from the last one, or -1."""
        row: cython.int = -1
        worst: cython.double = 0
        sign: cython.int = 0
        for side in range(2):
            for entry in self.rows_of[left if side else taken]:
                load = cython.address(self.loads[entry.index])
                harm: cython.double = self.burden(entry.index)
                load.value -= -entry.amount if side else entry.amount
                harm -= self.burden(entry.index)
                load.value += -entry.amount if side else entry.amount
                if harm > worst:
                    row, worst, sign = entry.index, harm, 1 if (entry.amount > 0) != side else -1
        if row < 0:
            return -1
        best: cython.int = -1
        least: cython.double = INFINITY
        count: cython.int = self.members[row].size()
        offset: cython.int = random_below(cython.address(self.random_state), count + 1)
        tried: cython.int = 0
        for index in range(count):
            member = self.members[row][(index + offset) % count]
            group = self.groups[member.index]
            is_chosen: cython.bint = self.chosen[group] == member.index
            self.steps += 3
            if is_chosen != (sign * member.amount > 0) or self.has_moved(group):
                continue
            for option in self.kernel_of[group]:
                if (option != member.index) == is_chosen:
                    tried += 1
                    change: cython.double = self.change(option)
                    if change < least:
                        best, least = option, change
            if tried > MOST_TRIED:
                break
        return best

    @cython.cfunc
    @cython.exceptval(check=False)
    def has_moved(self, group: cython.int) -> cython.bint:
        for option in self.chain:
            if self.groups[option] == group:
                return True
        return False

    @cython.cfunc
    @cython.exceptval(check=False)
    def change(self, option: cython.int) -> cython.double:
        """What taking the option would cost, penalties included."""
        left = self.chosen[self.groups[option]]
        total: cython.double = self.costs[option] - self.costs[left]
        for entry in self.rows_of[left]:
            total -= self.burden(entry.index)
            self.loads[entry.index].value -= entry.amount
            total += self.burden(entry.index)
        for entry in self.rows_of[option]:
            total -= self.burden(entry.index)
            self.loads[entry.index].value += entry.amount
            total += self.burden(entry.index)
            self.loads[entry.index].value -= entry.amount
        for entry in self.rows_of[left]:
            self.loads[entry.index].value += entry.amount
        self.steps += 4 + 4 * (self.rows_of[left].size() + self.rows_of[option].size())
        return total

    @cython.cfunc
    @cython.exceptval(check=False)
    def move(self, option: cython.int) -> cython.double:
        total: cython.double = self.change(option)
        left = self.chosen[self.groups[option]]
        self.chosen[self.groups[option]] = option
        self.cost += self.costs[option] - self.costs[left]
        for side in range(2):
            for entry in self.rows_of[left if side else option]:
                load = cython.address(self.loads[entry.index])
                self.cost -= self.price(entry.index)
                self.violations -= excess_of(load) > 0
                load.value += -entry.amount if side else entry.amount
                self.cost += self.price(entry.index)
                self.violations += excess_of(load) > 0
                self.steps += 6
        return total

    @cython.cfunc
    def note(self) -> cython.int:
        if self.violations == 0 and self.cost < self.record:
            self.best, self.record, self.has_news = self.chosen, self.cost, True
            self.steps += self.chosen.size() // 4
        return 0

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def burden(self, row: cython.int) -> cython.double:
        return self.price(row) + self.loads[row].penalty * excess_of(
            cython.address(self.loads[row])
        )

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def price(self, row: cython.int) -> cython.double:
        if self.prices[row].empty():
            return 0
        last: Value = self.prices[row].size() - 1
        return self.prices[row][min(max(self.loads[row].value - self.loads[row].least, 0), last)]


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def excess_of(load: cython.pointer[Load]) -> Value:
    return max(load.value - load.upper, load.lower - load.value, 0)
