"""The plans that keep a block's rules, as the paths of a layered graph with no two nodes alike.

It is the product of the block's automata and of its *folded* counters. The other counters are
*carried*: the arcs say what they add, and whoever walks the graph keeps the totals.
"""

import cython
from cython.cimports.fzn_backend.engine.clock import Clock
from cython.cimports.fzn_backend.engine.numbers import Value, Word
from cython.cimports.fzn_backend.engine.randomness import scrambled
from cython.cimports.fzn_backend.search.choices.diagram import Arc
from cython.cimports.libcpp.unordered_map import unordered_map
from cython.cimports.libcpp.vector import vector

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

MIXER = cython.declare(Word, 0x2545F4914F6CDD1D)
# In a layer. Each state has a *slot* for each counter, then one for the cost, then the automata's.
Addition = cython.struct(slot=cython.int, first=cython.int)
Transition = cython.struct(slot=cython.int, channel=cython.int, weight=Value, first=cython.int)
Check = cython.struct(slot=cython.int, least=Value, most=Value, safe_least=Value, safe_most=Value)


class Diagram:
    first_arcs: vector[cython.int]
    arcs: vector[Arc]
    options: vector[cython.int]
    costs: vector[cython.double]
    amounts: vector[Value]
    steps: Value

    def __init__(
        self,
        block: "Any",
        allowed: list[list[bool]],
        carried: list[int],
        most_states: int,
        clock: Clock,
    ) -> None:
        """`allowed` has a truth for each option of each layer. It is not built if a layer would
        need more states. Without any path it has no root."""
        builder = Builder(self, block, carried)
        self.carried_count, self.layer_count = len(carried), len(allowed)
        first = 0
        for layer, truths in enumerate(allowed):
            clock.check()
            if builder.expand(layer, truths, first) > most_states:
                return
            first += len(truths)
        builder.reduce()
        self.is_built = True


@cython.final
@cython.cclass
class Rows:
    """Numbers rows of integers, with the same number for the same row."""

    cells: vector[Value]
    starts: vector[cython.int]
    numbers: unordered_map[Word, cython.int]

    def __init__(self) -> None:
        self.starts.push_back(0)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def number(self, row: cython.pointer[vector[Value]]) -> cython.int:
        key: Word = row.size()
        for cell in row[0]:
            key = (key + cell) * MIXER + (key >> 29)
        key = scrambled(key)
        while self.numbers.count(key):
            known: cython.int = self.numbers[key]
            is_same: cython.bint = self.starts[known + 1] - self.starts[known] == cython.cast(
                cython.int, row.size()
            )
            for index in range(row.size() if is_same else 0):
                is_same &= self.cells[self.starts[known] + index] == row[0][index]
            if is_same:
                return known
            key += 1
        known = self.starts.size() - 1
        self.numbers[key] = known
        self.cells.insert(self.cells.end(), row.begin(), row.end())
        self.starts.push_back(self.cells.size())
        return known


@cython.final
@cython.cclass
class Builder:
    diagram: Diagram
    cost_slot: cython.int
    carried: vector[cython.int]
    events: "dict[int, list[tuple[int, Any]]]"  # by layer: a slot, and its table or its step
    rests: "dict[int, list[Any]]"  # for each folded counter: its ends, and what may yet be added
    last_layers: dict[int, int]
    active: list[int]
    states: Rows
    scratch: vector[Value]
    layers: vector[vector[Arc]]  # with an arc of kind -1 after those of each state

    def __init__(self, diagram: Diagram, block: "Any", carried: list[int]) -> None:
        self.diagram, self.carried, self.cost_slot = diagram, carried, len(block.counters)
        self.events, self.last_layers, self.active, self.states = {}, {}, [], Rows()
        self.rests = {
            one: [each.lower, each.upper, 0, 0] for one, each in enumerate(block.counters)
        }
        for slot, counter in enumerate(block.counters):
            for layer, table in counter.tables.items():
                self.expect(layer, slot, table, slot, min(table), max(table))
        for slot, machine in enumerate(block.machines, self.cost_slot + 1):
            channel = machine.channel % (self.cost_slot + 1)
            for layer, (targets, amounts) in zip(machine.layers, machine.steps, strict=True):
                ends = [machine.weight * pick(amounts, default=0) for pick in (min, max)]
                self.expect(
                    layer,
                    slot,
                    (targets, amounts, channel, machine.weight),
                    channel,
                    min(ends),
                    max(ends),
                )
        for slot in carried:
            del self.rests[slot]
        self.scratch.resize(self.cost_slot + 1 + len(block.machines))
        row = vector[Value]()
        self.states.number(cython.address(row))

    def expect(
        self, layer: int, slot: int, event: "Any", channel: int, least: int, most: int
    ) -> None:
        self.events.setdefault(layer, []).append((slot, (event, channel, least, most)))
        for one in (slot, channel):
            self.last_layers[one] = max(self.last_layers.get(one, 0), layer)
        if channel in self.rests:
            self.rests[channel][2] += least
            self.rests[channel][3] += most

    def expand(self, layer: int, allowed: vector[cython.char], first_option: cython.int) -> int:
        """Returns the number of states after the layer."""
        additions, transitions, checks = vector[Addition](), vector[Transition](), vector[Check]()
        numbers, touched = vector[Value](), set()
        for slot, (event, channel, least, most) in self.events.get(layer, ()):
            touched |= {slot, channel}
            if slot < self.cost_slot:
                additions.push_back(Addition(slot, numbers.size()))
                for amount in event:
                    numbers.push_back(amount)
            else:
                transitions.push_back(Transition(slot, channel, event[3], numbers.size()))
                for target, amount in zip(event[0], event[1], strict=True):
                    numbers.push_back(target)
                    numbers.push_back(amount)
            if channel in self.rests:
                self.rests[channel][2] -= least
                self.rests[channel][3] -= most
        for slot in touched & self.rests.keys():
            lower, upper, least, most = self.rests[slot]
            checks.push_back(Check(slot, lower - most, upper - least, lower - least, upper - most))
        kept = [
            one for one in touched.union(self.active) if one in self.rests or one > self.cost_slot
        ]
        before: vector[cython.int] = self.active
        fresh: vector[cython.int] = [
            *touched.difference(self.active),
            *list(self.carried),
            self.cost_slot,
        ]
        self.active = sorted([one for one in kept if self.last_layers[one] > layer])
        after: vector[cython.int] = self.active
        states, kinds, following = self.states, Rows(), Rows()
        first_kind: cython.int = self.diagram.options.size()
        size: cython.int = allowed.size()
        slots, row, arcs = self.scratch.data(), vector[Value](), vector[Arc]()
        for state in range(states.starts.size() - 1):
            for option in range(size):
                is_possible: cython.bint = allowed[option]
                for index in range(before.size()):
                    slots[before[index]] = states.cells[state * before.size() + index]
                for place in fresh:
                    slots[place] = 0
                for addition in additions:
                    slots[addition.slot] += numbers[addition.first + option]
                for transition in transitions:
                    cell: Value = transition.first + 2 * (slots[transition.slot] * size + option)
                    slots[transition.channel] += transition.weight * numbers[cell + 1]
                    slots[transition.slot] = numbers[cell]
                    is_possible &= numbers[cell] >= 0
                for check in checks:
                    is_possible &= check.least <= slots[check.slot] <= check.most
                    if check.safe_least <= slots[check.slot] <= check.safe_most:
                        slots[check.slot] = check.safe_least  # All that cannot fail are alike.
                self.diagram.steps += 10 + 4 * before.size()
                if not is_possible:
                    continue
                row.clear()
                for place in after:
                    row.push_back(slots[place])
                target_state: cython.int = following.number(cython.address(row))
                row.clear()
                row.push_back(first_option + option)
                row.push_back(slots[self.cost_slot])
                for place in self.carried:
                    row.push_back(slots[place])
                arcs.push_back(Arc(first_kind + kinds.number(cython.address(row)), target_state))
                self.diagram.steps += 80
            arcs.push_back(Arc(-1, 0))
        self.layers.push_back(arcs)
        self.keep_kinds(kinds)
        self.states = following
        self.diagram.steps += 3000 + 300 * len(touched) + 20 * numbers.size()
        return following.starts.size() - 1

    @cython.cfunc
    def keep_kinds(self, kinds: Rows) -> cython.int:
        for kind in range(kinds.starts.size() - 1):
            cells = kinds.cells.data() + kinds.starts[kind]
            self.diagram.options.push_back(cells[0])
            self.diagram.costs.push_back(cells[1])
            for index in range(self.carried.size()):
                self.diagram.amounts.push_back(cells[2 + index])
        return 0

    def reduce(self) -> None:
        """From the end: drop the states that lead nowhere, and merge those with the same arcs."""
        diagram = self.diagram
        nodes, row = vector[cython.int](self.states.starts.size() - 1, 0), vector[Value]()
        diagram.first_arcs.assign(2, 0)
        for layer in range(cython.cast(cython.int, self.layers.size()) - 1, -1, -1):
            known, earlier = Rows(), vector[cython.int]()
            first: cython.int = diagram.first_arcs.size() - 1
            for arc in self.layers[layer]:
                if arc.kind >= 0:
                    if nodes[arc.target] >= 0:
                        row.push_back(arc.kind)
                        row.push_back(nodes[arc.target])
                    continue
                node: cython.int = -1
                if not row.empty():
                    node = first + known.number(cython.address(row))
                earlier.push_back(node)
                if node == cython.cast(cython.int, diagram.first_arcs.size()) - 1:
                    for index in range(0, row.size(), 2):
                        diagram.arcs.push_back(Arc(row[index], row[index + 1]))
                    diagram.first_arcs.push_back(diagram.arcs.size())
                row.clear()
            nodes = earlier
