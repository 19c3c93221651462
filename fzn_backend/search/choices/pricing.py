"""Finds a block's cheapest plans under the prices of the rows, by dynamic programming.

The first carried counter is part of the state. Each other one has a multiplier, which leaves a
bound, and a beam that this bound guides keeps them all.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value, Word, common_divisor, floor_divide
from cython.cimports.fzn_backend.engine.randomness import scrambled
from cython.cimports.fzn_backend.search.choices.diagram import Diagram
from cython.cimports.libc.math import INFINITY, rint
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

Entry = cython.struct(row=cython.int, amount=cython.double)
# A path so far. `total` is that of the first counter, and `key` tells apart those of the others.
Label = cython.struct(
    cost=cython.double, key=Word, total=Value, node=cython.int, parent=cython.int, kind=cython.int
)
Ranked = cython.typedef(pair[cython.double, cython.int])

FAR = cython.declare(Value, 1 << 60)
# Scratch space that all blocks share: for each node and each total, the least cost to the end.
rests = cython.declare(vector[cython.double])
labels = cython.declare(vector[Label])
found = cython.declare(vector[Label])  # those that may join the next layer
totals = cython.declare(vector[Value])  # for each label, of the counters


@cython.final
@cython.cclass
class Pricer:
    diagram: Diagram
    count: cython.int  # of the counters
    root: cython.int
    layer_starts: vector[cython.int]
    costs: vector[cython.double]  # for each option
    entries: vector[vector[Entry]]
    is_allowed: vector[cython.char]
    lowers: vector[Value]
    uppers: vector[Value]
    final_prices: vector[vector[cython.double]]
    multipliers: vector[cython.double]
    least_rests: vector[Value]  # for each node and counter, of what is yet to be added
    most_rests: vector[Value]
    unit: Value  # of the first counter, or 0 if it is not part of the state
    shifts: vector[Value]  # for each kind, in that unit
    keys: vector[Word]
    lows: vector[Value]  # for each node, the least total that it can have
    offsets: vector[Value]  # and where its costs begin
    prices: vector[cython.double]  # for each kind
    steps = cython.declare(Value, visibility="public")
    bound = cython.declare(cython.double, visibility="readonly")  # by the last call of `plans`

    def __init__(
        self, diagram: Diagram, counters: "list[Any]", sizes: list[int], most_cells: Value
    ) -> None:
        self.diagram, self.count, self.root = diagram, len(counters), diagram.first_arcs.size() - 2
        self.layer_starts.push_back(0)
        for size in sizes:
            self.layer_starts.push_back(self.layer_starts.back() + size)
        self.release()
        for counter in counters:
            self.lowers.push_back(counter.lower)
            self.uppers.push_back(counter.upper)
            self.final_prices.push_back(counter.prices)
        self.multipliers.resize(self.count)
        self.prices.resize(diagram.options.size())
        self.measure_rests()
        for kind in range(diagram.options.size() if self.count else 0):
            self.unit = common_divisor(self.unit, abs(diagram.amounts[kind * self.count]))
        self.lay_out()
        if self.offsets.back() > most_cells:
            self.unit = 0
            self.lay_out()

    def link(self, costs: list[float], entries: list[list[tuple[int, int]]]) -> None:
        """For each option: its cost, and its amount in each row."""
        self.costs = costs
        self.entries.resize(len(entries))
        for option, own in enumerate(entries):
            for row, amount in own:
                self.entries[option].push_back(Entry(row, amount))

    def release(self) -> None:
        self.is_allowed.assign(self.layer_starts.back(), 1)

    def fix(self, layer: cython.int, option: cython.int) -> None:
        for other in range(self.layer_starts[layer], self.layer_starts[layer + 1]):
            self.is_allowed[other] &= other == option

    def is_fixed(self) -> bool:
        count: cython.int = 0
        for is_allowed in self.is_allowed:
            count += is_allowed
        return count <= self.diagram.layer_count

    def allows(self, plan: vector[cython.int]) -> bool:
        for option in plan:
            if not self.is_allowed[option]:
                return False
        return True

    def exact_bound(self, duals: vector[cython.double], scale: cython.double) -> float:
        """With the costs scaled, and duals that are integers. No sum may pass 2^53."""
        multipliers = self.multipliers
        for index in range(self.count):
            self.multipliers[index] = rint(scale * min(max(multipliers[index], -1e4), 1e4))
        bound: cython.double = self.look_back(cython.address(duals), scale)
        self.multipliers = multipliers
        return bound

    def plans(
        self,
        duals: vector[cython.double],
        limit: cython.double,
        most: cython.int,
        width: cython.int,
    ) -> list[tuple[float, float, tuple[int, ...]]]:
        """The best that are found below the limit: each one's reduced cost, cost and options."""
        self.bound = self.look_back(cython.address(duals), 1)
        if not self.bound < limit:
            return []
        self.walk(1, False)
        last: cython.int = labels.size() - 1
        slopes = vector[cython.double](self.count, 0.0)
        first_side: cython.int = self.unit != 0
        for index in range(first_side, self.count):
            slopes[index] = totals[last * self.count + index] - self.best_total(
                index, 1, totals[last * self.count + index]
            )
        ends = vector[Ranked](1, Ranked(self.value_of(last), last))
        if most > 1 or ends[0].first > self.bound + 1e-9:
            ends.clear()
            first: cython.int = self.walk(width if self.count > first_side else 2 * most, True)
            for label in range(first, labels.size()):
                ends.push_back(Ranked(self.value_of(label), label))
            sort(ends.begin(), ends.end())
        self.adapt(cython.address(slopes), INFINITY if ends.empty() else ends[0].first)
        ends.resize(min(ends.size(), cython.cast(cython.size_t, most)))
        return [(end.first, *self.plan_of(end.second)) for end in ends if end.first < limit]

    @cython.cfunc
    def measure_rests(self) -> cython.int:
        diagram, count = self.diagram, self.count
        self.least_rests.assign((self.root + 1) * count, FAR)
        self.most_rests.assign((self.root + 1) * count, -FAR)
        for index in range(count):
            self.least_rests[index] = self.most_rests[index] = 0
        for node in range(1, self.root + 1):
            for place in range(diagram.first_arcs[node], diagram.first_arcs[node + 1]):
                arc = diagram.arcs[place]
                for index in range(count):
                    amount, own, other = (
                        diagram.amounts[arc.kind * count + index],
                        node * count + index,
                        arc.target * count + index,
                    )
                    self.least_rests[own] = min(
                        self.least_rests[own], amount + self.least_rests[other]
                    )
                    self.most_rests[own] = max(
                        self.most_rests[own], amount + self.most_rests[other]
                    )
        self.steps += 4 * diagram.arcs.size() * (count + 4)
        return 0

    @cython.cfunc
    def lay_out(self) -> cython.int:
        """A node has a cell for each total that a path to it can have, and that can end well."""
        diagram, count, unit = self.diagram, self.count, self.unit
        self.shifts.clear()
        self.keys.clear()
        for kind in range(diagram.options.size()):
            self.shifts.push_back(diagram.amounts[kind * count] // unit if unit else 0)
            key: Word = 0
            for index in range(count):
                key += scrambled(index + 1) * diagram.amounts[kind * count + index]
            self.keys.push_back(key)
        self.lows.assign(self.root + 1, FAR)
        highs = vector[Value](self.root + 1, -FAR)
        self.lows[self.root] = highs[self.root] = 0
        for node in range(self.root, -1, -1):
            if unit:
                self.lows[node] = max(
                    self.lows[node],
                    -floor_divide(self.most_rests[node * count] - self.lowers[0], unit),
                )
                highs[node] = min(
                    highs[node], floor_divide(self.uppers[0] - self.least_rests[node * count], unit)
                )
            for place in range(diagram.first_arcs[node], diagram.first_arcs[node + 1]):
                arc = diagram.arcs[place]
                if self.lows[node] <= highs[node]:
                    self.lows[arc.target] = min(
                        self.lows[arc.target], self.lows[node] + self.shifts[arc.kind]
                    )
                    highs[arc.target] = max(highs[arc.target], highs[node] + self.shifts[arc.kind])
        self.offsets.assign(1, 0)
        for node in range(self.root + 1):
            self.offsets.push_back(
                min(self.offsets.back() + max(highs[node] - self.lows[node] + 1, 0), FAR)
            )
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=True)
    def look_back(
        self, duals: cython.pointer[vector[cython.double]], scale: cython.double
    ) -> cython.double:
        """Fill in the least costs to the end. Returns a bound on the reduced cost of any plan."""
        diagram, count = self.diagram, self.count
        first_side: cython.int = self.unit != 0
        for kind in range(self.prices.size()):
            option = diagram.options[kind]
            price: cython.double = scale * (self.costs[option] + diagram.costs[kind])
            for entry in self.entries[option]:
                price -= duals[0][entry.row] * entry.amount
            for index in range(first_side, count):
                price += self.multipliers[index] * diagram.amounts[kind * count + index]
            self.prices[kind] = price if self.is_allowed[option] else INFINITY
        rests.assign(self.offsets.back(), INFINITY)
        for cell in range(self.offsets[1]):
            rests[cell] = (
                scale * self.final_price(0, (self.lows[0] + cell) * self.unit) if self.unit else 0.0
            )
        lows, offsets, cells = self.lows.data(), self.offsets.data(), rests.data()
        steps: Value = 10 * self.prices.size() + self.offsets.back() // 2
        for node in range(1, self.root + 1):
            own = cells + offsets[node]
            width: Value = offsets[node + 1] - offsets[node]
            for place in range(
                diagram.first_arcs[node], diagram.first_arcs[node + 1] if width else 0
            ):
                arc = diagram.arcs[place]
                price = self.prices[arc.kind]
                steps += 2
                if price == INFINITY:
                    continue
                shift: Value = lows[node] + self.shifts[arc.kind] - lows[arc.target]
                first: Value = max(-shift, 0)
                end: Value = min(width, offsets[arc.target + 1] - offsets[arc.target] - shift)
                if first < end:
                    relax(
                        own + first,
                        cells + (offsets[arc.target] + shift + first),
                        end - first,
                        price,
                    )
                    steps += 8 + (end - first) // 2
        self.steps += steps + 1000
        if self.root == 0 or offsets[self.root + 1] == offsets[self.root]:
            return INFINITY
        bound: cython.double = cells[offsets[self.root]]
        for index in range(first_side, count):
            total: Value = self.best_total(index, scale, self.lowers[index])
            bound += scale * self.final_price(index, total) - self.multipliers[index] * total
        return bound

    @cython.cfunc
    @cython.exceptval(check=False)
    def best_total(self, index: cython.int, scale: cython.double, near: Value) -> Value:
        """Where a counter's price less its multiplier is least, and then nearest to a total."""
        multiplier = self.multipliers[index]
        best: Value = min(max(near, self.lowers[index]), self.uppers[index])
        if self.final_prices[index].empty():
            return (
                best
                if multiplier == 0
                else self.uppers[index]
                if multiplier > 0
                else self.lowers[index]
            )
        for total in range(self.lowers[index], self.uppers[index] + 1):
            if scale * (
                self.final_price(index, total) - self.final_price(index, best)
            ) < multiplier * (total - best):
                best = total
        return best

    @cython.cfunc
    @cython.exceptval(check=False)
    def final_price(self, index: cython.int, total: Value) -> cython.double:
        if not self.lowers[index] <= total <= self.uppers[index]:
            return INFINITY
        return (
            0.0
            if self.final_prices[index].empty()
            else self.final_prices[index][total - self.lowers[index]]
        )

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def walk(self, width: cython.int, keeps_limits: cython.bint) -> cython.int:
        """Keep so many of the best paths in each layer. Returns the first that is whole."""
        diagram, count = self.diagram, self.count
        labels.assign(1, Label(0, 0, 0, self.root, -1, -1))
        totals.assign(count, 0)
        ranked = vector[Ranked]()
        begin: cython.int = 0
        for _ in range(diagram.layer_count):
            ranked.clear()
            found.clear()
            end: cython.int = labels.size()
            for parent in range(begin, end):
                label = labels[parent]
                for place in range(
                    diagram.first_arcs[label.node], diagram.first_arcs[label.node + 1]
                ):
                    arc = diagram.arcs[place]
                    total: Value = label.total + self.shifts[arc.kind]
                    cell: Value = self.offsets[arc.target] + total - self.lows[arc.target]
                    cost: cython.double = label.cost + self.prices[arc.kind]
                    if (
                        self.offsets[arc.target] <= cell < self.offsets[arc.target + 1]
                        and cost + rests[cell] < INFINITY
                    ):
                        ranked.push_back(Ranked(cost + rests[cell], found.size()))
                        found.push_back(
                            Label(
                                cost,
                                label.key + self.keys[arc.kind],
                                total,
                                arc.target,
                                parent,
                                arc.kind,
                            )
                        )
            sort(ranked.begin(), ranked.end())
            self.steps += 50 * ranked.size()
            begin = end
            for candidate in ranked:
                if cython.cast(cython.int, labels.size()) - begin == width:
                    break
                self.admit(candidate.second, begin, keeps_limits)
        return begin

    @cython.cfunc
    def admit(self, place: cython.int, begin: cython.int, keeps_limits: cython.bint) -> cython.int:
        count, label = self.count, found[place]
        amounts, before = self.diagram.amounts.data() + label.kind * count, label.parent * count
        self.steps += 10 + 2 * count + labels.size() - begin
        for index in range(count if keeps_limits else 0):
            total: Value = totals[before + index] + amounts[index]
            if total + self.least_rests[label.node * count + index] > self.uppers[index]:
                return 0
            if total + self.most_rests[label.node * count + index] < self.lowers[index]:
                return 0
        for other in range(begin, labels.size() if label.node else 0):
            if labels[other].key == label.key and labels[other].node == label.node:
                return 0
        labels.push_back(label)
        for index in range(count):
            total = totals[before + index] + amounts[index]
            totals.push_back(total)
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def value_of(self, label: cython.int) -> cython.double:
        """The reduced cost of a whole path."""
        value: cython.double = labels[label].cost
        for index in range(self.count):
            total: Value = totals[label * self.count + index]
            value += self.final_price(index, total) - self.multipliers[index] * total
        return value

    @cython.cfunc
    def adapt(
        self, slopes: cython.pointer[vector[cython.double]], reached: cython.double
    ) -> cython.int:
        """One subgradient step. A multiplier that would change its sign stops at 0."""
        length: cython.double = 0
        for slope in slopes[0]:
            length += slope * slope
        gap: cython.double = (
            reached - self.bound if reached < INFINITY else 1 + 0.1 * abs(self.bound)
        )
        for index in range(self.count if length else 0):
            moved: cython.double = self.multipliers[index] + 0.7 * gap * slopes[0][index] / length
            self.multipliers[index] = moved if moved * self.multipliers[index] >= 0 else 0.0
        return 0

    @cython.cfunc
    def plan_of(self, label: cython.int) -> tuple[float, tuple[int, ...]]:
        cost: cython.double = 0
        for index in range(self.count):
            cost += self.final_price(index, totals[label * self.count + index])
        options = []
        while label:
            kind = labels[label].kind
            options.append(self.diagram.options[kind])
            cost += self.diagram.costs[kind] + self.costs[self.diagram.options[kind]]
            label = labels[label].parent
        return cost, tuple(reversed(options))


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def relax(
    own: cython.p_double, other: cython.p_double, count: Value, price: cython.double
) -> cython.void:
    for index in range(count):
        cost: cython.double = other[index] + price
        known: cython.double = own[index]
        own[index] = cost if cost < known else known
