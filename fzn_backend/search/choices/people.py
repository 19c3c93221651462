"""One block of a roster: its diagram, its pricer, and the plans that have been found for it."""

from __future__ import annotations

from math import gcd, inf

from fzn_backend.search.choices.diagram import Diagram
from fzn_backend.search.choices.pricing import Pricer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_backend.engine.clock import Clock
    from fzn_backend.search.choices.view import Block, ChoiceView

BEAM = 16  # the paths that a pricer usually keeps in each layer
_MOST_STATES, _MOST_CELLS = 3000, 1_000_000
# Long counters are folded into the diagram while their totals have at most so many combinations.
_MOST_FOLDED = 30
_STEPS_PER_EFFORT = 10


class Plan:
    """`options` are counted within the block. The last of its `rows` is the block's own."""

    __slots__ = ("amounts", "cost", "options", "person", "rows")

    def __init__(self, person: Person, cost: float, options: tuple[int, ...]) -> None:
        self.person, self.cost, self.options = person, cost, options
        totals: dict[int, int] = {}
        for option in options:
            for row, amount in person.entries[option]:
                totals[row] = totals.get(row, 0) + amount
        self.rows, self.amounts = [*totals, person.row], [*totals.values(), 1]

    def reduced_cost(self, duals: list[float]) -> float:
        return self.cost - sum(map(float.__mul__, map(duals.__getitem__, self.rows), self.amounts))


class Person:
    def __init__(
        self, view: ChoiceView, number: int, entries: list[list[tuple[int, int]]], clock: Clock
    ) -> None:
        """`entries` has the rows of each of the view's options."""
        self.block = block = view.blocks[number]
        self.first, end = view.starts[block.first], view.starts[block.end]
        self.row = len(view.rows) + number
        self.entries, self._costs = entries[self.first : end], view.costs[self.first : end]
        self._sizes = view.sizes[block.first : block.end]
        self.starts = [start - self.first for start in view.starts[block.first : block.end + 1]]
        self.plans: dict[tuple[int, ...], Plan] = {}
        self.has_pricer = False  # Its diagram may be too large.
        self._steps = 0
        allowed = [
            [cost < inf for cost in self._costs[a:b]]
            for a, b in zip(self.starts, self.starts[1:], strict=False)
        ]
        for longest, most_folded in (
            (len(allowed) // 3 + 1, _MOST_FOLDED),
            (len(allowed) // 8 + 1, 1),
        ):
            carried = _carried(block, longest, most_folded)
            diagram = Diagram(block, allowed, carried, _MOST_STATES, clock)
            self._steps += diagram.steps
            if diagram.is_built:
                counters = [block.counters[one] for one in carried]
                self.pricer = Pricer(diagram, counters, self._sizes, _MOST_CELLS)
                self.pricer.link(self._costs, self.entries)
                self.has_pricer = True
                break

    def cheapest(self, duals: list[float], limit: float, most: int, width: int) -> list[Plan]:
        """Plans whose reduced cost is below the limit, without the dual of the block's own row."""
        found = self.pricer.plans(duals, limit, most, width)
        self._steps += 8000 * len(found)
        return [self._plan(cost, options) for _, cost, options in found]

    def plan_in(self, solution: list[int]) -> Plan:
        options = tuple(one - self.first for one in solution[self.block.first : self.block.end])
        places = [option - start for option, start in zip(options, self.starts, strict=False)]
        cost = sum(map(self._costs.__getitem__, options)) + self.block.price(places, self._sizes)
        return self._plan(cost, options)

    def take_effort(self) -> int:
        steps, self._steps = self._steps, 0
        if self.has_pricer:
            steps, self.pricer.steps = steps + self.pricer.steps, 0
        return steps // _STEPS_PER_EFFORT

    def _plan(self, cost: float, options: tuple[int, ...]) -> Plan:
        if options not in self.plans:
            self.plans[options] = Plan(self, cost, options)
        return self.plans[options]


def _carried(block: Block, longest: int, most_folded: int) -> list[int]:
    """The counters that span more layers, but for some small ones. The widest comes first."""
    layers = [set(counter.tables) for counter in block.counters]
    amounts = [
        {one for table in counter.tables.values() for one in table} for counter in block.counters
    ]
    for machine in block.machines:
        if machine.channel >= 0:
            layers[machine.channel].update(machine.layers)
            amounts[machine.channel].update(
                machine.weight * one for _, step in machine.steps for one in step
            )
    sizes = {}
    for number, counter in enumerate(block.counters):
        is_long = layers[number] and max(layers[number]) - min(layers[number]) >= longest
        if counter.prices or (is_long and any(amounts[number])):
            width = max(counter.upper, 0) - min(counter.lower, 0)
            sizes[number] = width // (gcd(*amounts[number]) or 1) + 1
    combinations = 1
    # A count of something that spans several layers, as a weekend does, suits no multiplier.
    for number in sorted(sizes, key=lambda one: (bool(block.counters[one].tables), sizes[one])):
        if combinations * sizes[number] <= most_folded and not block.counters[number].prices:
            combinations *= sizes.pop(number)
    return sorted(sizes, key=lambda one: -sizes[one])
