"""Writes the rules and the prices within one person's row as counters and small automata."""

from __future__ import annotations

from math import inf

from fzn_backend.search.choices.view import COST, Block, Counter, Machine
from fzn_backend.search.recognition.choices.algebra import Unreadable
from fzn_backend.search.recognition.choices.blocks import SHORT
from fzn_backend.search.recognition.choices.prices import price_list

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Hashable
    from typing import Any

    from fzn_backend.search.choices.view import Step
    from fzn_backend.search.recognition.choices.algebra import Algebra, Node, Sum

_MOST_STATES = 4000


class Rules:
    """People share the automaton of a rule that is the same for them."""

    def __init__(self, algebra: Algebra) -> None:
        self._algebra = algebra
        self._known: dict[Hashable, list[Step]] = {}

    def require(
        self, block: Block, layer_of: dict[int, int], total: Sum, lower: float, upper: float
    ) -> None:
        """Raises Unreadable, and then leaves the block as it was."""
        tables, nodes = self._algebra.split(total)
        is_open = (lower, upper) == (-inf, inf)
        channel = len(block.counters)
        machines = [
            self._machine(node, layer_of, channel, weight * (not is_open)) for weight, node in nodes
        ]
        least, most = self._algebra.bounds(total)
        ends = (
            (0, 0)
            if is_open
            else (max(lower, least) - total.constant, min(upper, most) - total.constant)
        )
        counter = Counter({layer_of[one]: table for one, table in tables.items()}, *map(int, ends))
        block.counters.append(counter)
        block.machines += machines

    def charge(self, block: Block, layer_of: dict[int, int], weight: int, node: Node) -> None:
        """A price on one long sum goes with its counter, where an automaton would be too large."""
        if (
            node.automaton is None
            and len(node.support) > SHORT
            and (priced := price_list(self._algebra, node, SHORT))
        ):
            base, least, prices = priced
            self.require(block, layer_of, base, least, least + len(prices) - 1)
            block.counters[-1].prices = [weight * price for price in prices]
        else:
            block.machines.append(self._machine(node, layer_of, COST, weight))

    def _machine(self, node: Node, layer_of: dict[int, int], channel: int, weight: int) -> Machine:
        order = sorted(node.support, key=layer_of.__getitem__)
        if not order:
            raise Unreadable
        steps = self._word(node, order) if node.automaton else self._function(node, order)
        return Machine([layer_of[one] for one in order], steps, channel, weight)

    def _word(self, node: Node, order: list[int]) -> list[Step]:
        """Each symbol must rest on decisions of its own, which come after those of the last."""
        algebra, automaton = self._algebra, node.automaton
        symbols: list[tuple[int, dict[int, list[int]]]] = []
        for operand in node.operands:
            tables, nodes = algebra.split(operand)
            if nodes:
                raise Unreadable
            symbols.append((operand.constant, tables))
        if [one for _, tables in symbols for one in sorted(tables, key=order.index)] != order:
            raise Unreadable
        steps: list[Step] = []
        # A state is the automaton's, the symbol so far, and what fixed symbols before it have cost.
        place, states = 0, {(automaton.start, 0): 0}
        for decision in order:
            first = place
            while decision not in symbols[place][1]:
                place += 1
            constant, tables = symbols[place]
            is_whole = decision == max(tables, key=order.index)
            before = [symbols[one][0] for one in range(first, place)]
            after = [one for one, _ in symbols[place + 1 :]] * (decision == order[-1])
            following: dict[tuple[int, int], int] = {}
            targets, amounts = [], []
            for state, partial in states:
                for part in tables[decision]:
                    now, cost = state, 0
                    for symbol in [*before, *[constant + partial + part] * is_whole, *after]:
                        now, price = automaton.step(now, symbol) if now else (0, 0)
                        cost += price
                    if decision == order[-1]:
                        now = int(now in automaton.finals)
                    key = now, (partial + part) * (not is_whole)
                    targets.append(following.setdefault(key, len(following)) if now else -1)
                    amounts.append(cost)
            steps.append((targets, amounts))
            place, states = place + is_whole, following
            if len(states) > _MOST_STATES:
                raise Unreadable
        return steps

    def _function(self, node: Node, order: list[int]) -> list[Step]:
        leaves: list[dict[int, list[int]]] = []
        key, value_of = self._compile(node, leaves)
        sizes = [len(self._algebra.decisions[one].values) for one in order]
        moves = tuple(
            tuple(zip(*(leaf.get(one) or [0] * size for leaf in leaves), strict=True))
            for one, size in zip(order, sizes, strict=True)
        )
        if (key, moves) not in self._known:
            self._known[key, moves] = _least_machine(moves, value_of)
        return self._known[key, moves]

    def _compile(
        self, node: Node, leaves: list[dict[int, list[int]]]
    ) -> tuple[Hashable, Callable[[Any], int]]:
        """A *leaf* is what the options add to an operand. The function takes the leaves' values."""
        if node.automaton or len(leaves) > 40:
            raise Unreadable
        keys, operands = [], []
        for operand in node.operands:
            tables, nodes = self._algebra.split(operand)
            place = len(leaves)
            leaves.append(tables)
            inner = [(weight, *self._compile(one, leaves)) for weight, one in nodes]
            keys.append((operand.constant, *((weight, key) for weight, key, _ in inner)))
            operands.append((operand.constant, place, inner))

        def value_of(values: Any) -> int:
            return node.function(
                *(
                    constant + values[place] + sum(weight * own(values) for weight, _, own in inner)
                    for constant, place, inner in operands
                )
            )

        return (node.key, *keys), value_of


def _least_machine(moves: tuple[Any, ...], value_of: Callable[[Any], int]) -> list[Step]:
    """Its states are the leaves' values so far, merged where all that follows is the same."""
    states: list[tuple[int, ...]] = [(0,) * len(moves[0][0])]
    layers: list[list[int]] = []
    for options in moves:
        following: dict[tuple[int, ...], int] = {}
        sums = (tuple(map(int.__add__, state, move)) for state in states for move in options)
        layers.append([following.setdefault(one, len(following)) for one in sums])
        states = list(following)
        if len(states) > _MOST_STATES:
            raise Unreadable
    names = list(map(value_of, states))
    steps: list[Step] = []
    for targets, options in zip(layers[::-1], moves[::-1], strict=True):
        rows = zip(*[iter([names[target] for target in targets])] * len(options), strict=False)
        merged: dict[tuple[int, ...], int] = {}
        names = [merged.setdefault(row, len(merged)) for row in rows]
        cells = [cell for row in merged for cell in row]
        steps.append((cells, [0] * len(cells)) if steps else ([0] * len(cells), cells))
    return steps[::-1]
