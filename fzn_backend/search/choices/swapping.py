"""Tabu search for a permutation with a cost on pairs, with the price of every swap kept up to date.

It follows Taillard, "Robust Taboo Search for the Quadratic Assignment Problem".
"""

import cython
from cython.cimports.fzn_backend.engine.clock import Clock
from cython.cimports.fzn_backend.engine.numbers import Value, Word
from cython.cimports.fzn_backend.engine.randomness import random_below, random_fraction
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.vector import vector

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

STEPS_PER_EFFORT = cython.declare(cython.int, 8)
# After so many swaps for each item without a gain, it kicks the round's best solution.
PATIENCE = cython.declare(cython.int, 60)
KICKS_PER_ROUND = cython.declare(cython.int, 150)


@cython.final
@cython.cclass
class Swapping:
    """Spare places get items without flows. A matrix that is not symmetric also comes transposed,
    so that the cost of the pairs is half the sum over all matrices."""

    clock: Clock
    random_state: Word
    size: cython.int
    item_count: cython.int
    flows: vector[vector[cython.double]]
    distances: vector[vector[cython.double]]
    costs: vector[cython.double]
    changes: vector[cython.double]  # for each pair of items, what their swap costs
    bans: vector[Value]  # for each item and place, until when it may not return there
    places: vector[cython.int]
    elite: vector[cython.int]
    best: vector[cython.int]
    flow_gaps: vector[cython.double]
    distance_gaps: vector[cython.double]
    cost: cython.double
    elite_cost: cython.double
    record: cython.double
    has_news: cython.bint
    swaps: Value
    gained_at: Value
    kicks: cython.int
    steps: Value
    fewest_violations = cython.declare(cython.int, visibility="readonly")

    def __init__(self, view: "Any", seed: int, clock: Clock) -> None:
        self.clock, self.random_state = clock, seed
        size = self.size = view.place_count
        self.item_count, self.fewest_violations = view.item_count, 1
        barrier = 1 + sum([abs(cost) for costs in view.costs for cost in costs if cost < INFINITY])
        for distances, flows in view.flows.items():
            barrier += 2 * sum(map(abs, flows.values())) * max(map(abs, distances))
            self.add_matrix(distances, flows)
        self.costs = [min(cost, barrier) for costs in view.costs for cost in costs]
        self.costs.resize(size * size)
        self.changes.resize(size * size)
        self.flow_gaps.resize(size)
        self.distance_gaps.resize(size)
        self.places = list(range(size))
        self.record = self.elite_cost = INFINITY
        self.kick(4 * size)

    def work(self, effort: Value) -> int:
        self.steps = 0
        while self.steps < STEPS_PER_EFFORT * effort:
            self.clock.tick(self.size * self.size // 8)
            self.step()
            if self.cost < self.elite_cost:
                self.elite, self.elite_cost, self.gained_at, self.kicks = (
                    self.places,
                    self.cost,
                    self.swaps,
                    0,
                )
                if self.cost < self.record:
                    self.best, self.record, self.has_news = self.places, self.cost, True
            elif self.swaps > self.gained_at + PATIENCE * self.size:
                self.places, self.kicks = self.elite, self.kicks + 1
                share: cython.double = 0.08 + 0.12 * random_fraction(
                    cython.address(self.random_state)
                )
                if self.kicks > KICKS_PER_ROUND:
                    self.elite_cost, share = INFINITY, 2
                self.kick(2 + cython.cast(cython.int, share * self.size))
        return self.steps // STEPS_PER_EFFORT

    def take_best(self) -> list[int] | None:
        if not self.has_news:
            return None
        self.has_news = False
        return [self.best[item] for item in range(self.item_count)]

    def start_from(self, solution: list[int]) -> None:
        self.places = [*solution, *sorted(set(range(self.size)) - set(solution))]
        self.kick(0)
        self.elite, self.elite_cost = self.places, self.cost

    @cython.cfunc
    def add_matrix(
        self, distances: vector[cython.double], flows: dict[tuple[int, int], int]
    ) -> cython.int:
        size = self.size
        forward, backward = vector[cython.double](size * size), vector[cython.double](size * size)
        transposed = vector[cython.double](size * size)
        for one in range(size):
            for other in range(size):
                transposed[one * size + other] = distances[other * size + one]
        is_symmetric: cython.bint = transposed == distances
        for (first, second), amount in flows.items():
            forward[first * size + second] += amount
            if is_symmetric:
                forward[second * size + first] += amount
            backward[second * size + first] += amount
        self.flows.push_back(forward)
        self.distances.push_back(distances)
        if not is_symmetric:
            self.flows.push_back(backward)
            self.distances.push_back(transposed)
        return 0

    @cython.cfunc
    def kick(self, count: cython.int) -> cython.int:
        """Make so many random swaps, and price everything anew."""
        size, places = self.size, self.places.data()
        for _ in range(count):
            one: cython.int = random_below(cython.address(self.random_state), size)
            other: cython.int = random_below(cython.address(self.random_state), size)
            places[one], places[other] = places[other], places[one]
        self.bans.assign(size * size, 0)
        self.cost, self.gained_at = 0, self.swaps
        for one in range(size):
            self.cost += self.costs[one * size + places[one]]
            for other in range(size):
                if one < other:
                    self.changes[one * size + other] = self.change(one, other)
                for matrix in range(self.flows.size()):
                    distance = self.distances[matrix][places[one] * size + places[other]]
                    self.cost += self.flows[matrix][one * size + other] * distance / 2
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def change(self, one: cython.int, other: cython.int) -> cython.double:
        size, places = self.size, self.places.data()
        here, there = places[one], places[other]
        total: cython.double = self.costs[one * size + there] - self.costs[one * size + here]
        total += self.costs[other * size + here] - self.costs[other * size + there]
        for matrix in range(self.flows.size()):
            own, others = (
                self.flows[matrix].data() + one * size,
                self.flows[matrix].data() + other * size,
            )
            old, new = (
                self.distances[matrix].data() + here * size,
                self.distances[matrix].data() + there * size,
            )
            for item in range(size):
                total += (own[item] - others[item]) * (new[places[item]] - old[places[item]])
            # The loop has taken the two for third parties.
            total += others[one] * (new[here] - old[here]) - own[other] * (new[there] - old[there])
            total += own[other] * (new[here] - old[there])
            self.steps += 2 * size
        return total

    @cython.cfunc
    def step(self) -> cython.int:
        size, places, bans = self.size, self.places.data(), self.bans.data()
        first: cython.int = -1
        second: cython.int = -1
        least: cython.double = INFINITY
        self.swaps += 1
        self.steps += 2 * size * size + 100
        for one in range(self.item_count):
            changes = self.changes.data() + one * size
            for other in range(one + 1, size):
                if changes[other] < least:
                    is_free: cython.bint = bans[one * size + places[other]] < self.swaps
                    is_free |= bans[other * size + places[one]] < self.swaps
                    if is_free or self.cost + changes[other] < self.elite_cost:
                        first, second, least = one, other, changes[other]
        if first < 0:
            return 0
        for side in range(2):
            item: cython.int = second if side else first
            draw: cython.double = random_fraction(cython.address(self.random_state))
            bans[item * size + places[item]] = (
                self.swaps + 1 + cython.cast(Value, 2 * size * draw * draw)
            )
        places[first], places[second] = places[second], places[first]
        self.cost += least
        return self.reprice(first, second)

    @cython.cfunc
    def reprice(self, first: cython.int, second: cython.int) -> cython.int:
        """A swap of two other items changes its price by one product for each matrix."""
        size, places = self.size, self.places.data()
        flow_gaps, distance_gaps = self.flow_gaps.data(), self.distance_gaps.data()
        for matrix in range(self.flows.size()):
            flows, distances = self.flows[matrix].data(), self.distances[matrix].data()
            for item in range(size):
                flow_gaps[item] = flows[first * size + item] - flows[second * size + item]
                distance_gaps[item] = distances[places[second] * size + places[item]]
                distance_gaps[item] -= distances[places[first] * size + places[item]]
            for one in range(size):
                changes = self.changes.data() + one * size
                flow, distance = flow_gaps[one], distance_gaps[one]
                for other in range(one + 1, size):
                    changes[other] += (flow - flow_gaps[other]) * (distance - distance_gaps[other])
            self.steps += size * size
        for item in range(size):
            for side in range(2):
                moved: cython.int = second if side else first
                if item != moved:
                    self.changes[min(item, moved) * size + max(item, moved)] = self.change(
                        item, moved
                    )
        return 0
