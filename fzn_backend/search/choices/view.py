"""The problems that these searches solve. `cost_of` is the plain oracle for each."""

from __future__ import annotations

from bisect import bisect_right
from itertools import accumulate, compress
from math import inf

# For each state and then each option: the next state or -1, and the amount.
Step = tuple[list[int], list[int]]
# The channel of an automaton whose amounts are costs. Any other is the number of a counter.
COST = -1
# A cover may have this part of its rows, and one more, that a further column can violate.
_IMPURE_PART = 0.1


class Row:
    """The chosen options' amounts add up to a value from `lower` to `upper`, which has a price."""

    def __init__(self, options: list[int], amounts: list[int], lower: int, upper: int) -> None:
        self.options, self.amounts = options, amounts
        self.least, self.most = self.lower, self.upper = lower, upper  # those that could be reached
        self.prices: list[int] = []  # for each value from `least` to `most`, if it has any

    def confine(self, lower: float, upper: float) -> None:
        self.lower, self.upper = int(max(self.lower, lower)), int(min(self.upper, upper))

    def add_prices(self, prices: dict[int, int]) -> None:
        known = self.prices or [0] * (self.most - self.least + 1)
        self.prices = [
            price + prices.get(self.least + place, 0) for place, price in enumerate(known)
        ]

    def price(self, value: int) -> float:
        if not self.lower <= value <= self.upper:
            return inf
        return self.prices[value - self.least] if self.prices else 0


class Counter:
    """Within a block. `tables` has, for some layers, what each option adds."""

    def __init__(self, tables: dict[int, list[int]], lower: int, upper: int) -> None:
        self.tables, self.lower, self.upper = tables, lower, upper
        self.prices: list[int] = []  # for each value from `lower` on, if it has any


class Machine:
    """An automaton that starts in state 0, takes a step in each of its layers, and adds amounts."""

    def __init__(self, layers: list[int], steps: list[Step], channel: int, weight: int) -> None:
        self.layers, self.steps, self.channel, self.weight = layers, steps, channel, weight


class Block:
    """The groups from `first` to before `end`, which are its *layers*, with rules of their own."""

    def __init__(self, first: int, end: int) -> None:
        self.first, self.end = first, end
        self.counters: list[Counter] = []
        self.machines: list[Machine] = []

    def price(self, plan: list[int], sizes: list[int]) -> float:
        """The plan has the place of each layer's option."""
        totals = [
            sum(table[plan[layer]] for layer, table in one.tables.items()) for one in self.counters
        ]
        totals.append(0)
        for machine in self.machines:
            state = 0
            for layer, (targets, amounts) in zip(machine.layers, machine.steps, strict=True):
                cell = state * sizes[layer] + plan[layer]
                totals[machine.channel] += machine.weight * amounts[cell]
                if (state := targets[cell]) < 0:
                    return inf
        for counter, total in zip(self.counters, totals, strict=False):
            if not counter.lower <= total <= counter.upper:
                return inf
            totals[COST] += counter.prices[total - counter.lower] if counter.prices else 0
        return totals[COST]


class ChoiceView:
    """Each *group* takes one of its *options*, which are numbered through all groups.

    A solution has each group's option. One that costs infinitely much is banned.
    """

    def __init__(self, sizes: list[int]) -> None:
        self.sizes, self.group_count = sizes, len(sizes)
        self.starts = [0, *accumulate(sizes)]
        self.costs: list[float] = [0] * self.starts[-1]
        self.constant = 0
        self.rows: list[Row] = []
        self.blocks: list[Block] = []  # if it has any, they hold all the groups

    def add_row(self, options: list[int], amounts: list[int]) -> Row:
        if self.starts[-1] == 2 * self.group_count:
            least = sum(amount for amount in amounts if amount < 0)
            most = sum(amounts) - least
        else:
            parts: dict[int, list[int]] = {}
            for option, amount in zip(options, amounts, strict=True):
                parts.setdefault(self.group_of(option), []).append(amount)
            for group, own in parts.items():
                own += [0] * (len(own) < self.sizes[group])
            least, most = sum(map(min, parts.values())), sum(map(max, parts.values()))
        self.rows.append(Row(options, amounts, least, most))
        return self.rows[-1]

    def group_of(self, option: int) -> int:
        return bisect_right(self.starts, option) - 1

    def extent(self) -> float:
        """A bound on the size of any cost, or of any row's value."""
        sizes = [sum(abs(cost) for cost in self.costs if cost < inf), abs(self.constant)]
        sizes += [max(-row.least, row.most, *map(abs, row.prices)) for row in self.rows]
        for block in self.blocks:
            sizes += [max(-one.lower, one.upper, *map(abs, one.prices)) for one in block.counters]
            sizes += [
                abs(one.weight) * max(map(abs, one.steps[-1][1]), default=0)
                for one in block.machines
            ]
        return max(sizes)

    def signs(self) -> list[int]:
        """For groups of two options: 1 if the second is the dearer, or else the more useful."""
        costs, votes = self.costs, [0] * self.group_count
        for row in self.rows:
            sign = (row.lower > row.least) - (row.upper < row.most)
            for option, amount in zip(row.options, row.amounts, strict=True):
                votes[option >> 1] += sign if amount > 0 else -sign
        rises = [
            costs[2 * one + 1] - costs[2 * one] or votes[one] for one in range(self.group_count)
        ]
        return [-1 if rise < 0 else 1 for rise in rises]

    def is_cover(self) -> bool:
        """Whether taking the dearer option helps nearly every row. A packing is that too."""
        signs, impure = self.signs(), 0
        for row in self.rows:
            rises = {
                signs[one >> 1] * amount > 0
                for one, amount in zip(row.options, row.amounts, strict=True)
            }
            impure += (row.lower > row.least and False in rises) or (
                row.upper < row.most and True in rises
            )
        return impure <= _IMPURE_PART * len(self.rows) + 1 and impure < len(self.rows)

    def is_assignment(self) -> bool:
        """Whether the groups are real choices, which few rows tie together."""
        is_few = len(self.rows) <= 2 * self.group_count
        is_few &= (
            sum(row.least < row.lower == row.upper for row in self.rows) <= self.group_count / 2
        )
        return self.starts[-1] > 2.5 * self.group_count and is_few

    def cost_of(self, solution: list[int]) -> float:
        is_chosen = [False] * self.starts[-1]
        for option in solution:
            is_chosen[option] = True
        cost = self.constant + sum(map(self.costs.__getitem__, solution))
        for row in self.rows:
            cost += row.price(sum(compress(row.amounts, map(is_chosen.__getitem__, row.options))))
        for block in self.blocks:
            plan = [solution[one] - self.starts[one] for one in range(block.first, block.end)]
            cost += block.price(plan, self.sizes[block.first : block.end])
        return cost


class PairView:
    """Each item takes a place of its own. A solution has each item's place.

    Besides what the places cost, a pair of items costs its flow times the distance of their places,
    for each matrix of distances.
    """

    def __init__(self, item_count: int, place_count: int) -> None:
        self.item_count, self.place_count = item_count, place_count
        self.costs: list[list[float]] = [[0] * place_count for _ in range(item_count)]
        # By the distances, which are listed row by row.
        self.flows: dict[tuple[int, ...], dict[tuple[int, int], int]] = {}
        self._known: dict[int, dict[tuple[int, int], int]] = {}

    def add_flow(self, distances: tuple[int, ...], first: int, second: int, amount: int) -> None:
        """The distances must outlive the last call."""
        if id(distances) not in self._known:
            self._known[id(distances)] = self.flows.setdefault(distances, {})
        flows = self._known[id(distances)]
        flows[first, second] = flows.get((first, second), 0) + amount

    def cost_of(self, solution: list[int]) -> float:
        if len(set(solution)) < self.item_count:
            return inf
        cost = sum(costs[place] for costs, place in zip(self.costs, solution, strict=True))
        for distances, flows in self.flows.items():
            for (first, second), amount in flows.items():
                cost += amount * distances[solution[first] * self.place_count + solution[second]]
        return cost
