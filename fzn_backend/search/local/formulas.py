"""Writes expressions into a network.

An operand is a node, a factor and an offset, so constants, negations and shifts need no node.
"""

from __future__ import annotations

from fzn_backend.search.local.network import Network, Operation

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

Operand = tuple[int, int, int]

NO_BOUND = float("inf")
ZERO, ONE = (0, 0, 0), (0, 0, 1)
# Up to this many values, a set is tested value by value.
_FEW_VALUES = 64


class TooLarge(Exception):
    """The network has outgrown its allowance, or its numbers have outgrown doubles."""


def scaled(operand: Operand, factor: int, offset: int = 0) -> Operand:
    return operand[0], operand[1] * factor, operand[2] * factor + offset


def negation(operand: Operand) -> Operand:
    return scaled(operand, -1, 1)


class Formulas:
    def __init__(self, allowance: int) -> None:
        self.network = Network()
        self._allowance = allowance
        # By identity. The list is kept, so that no other can take its place.
        self._stored: dict[int, tuple[int, list[int]]] = {}

    def reserve(self, size: int) -> None:
        if self.network.size() + size > self._allowance:
            raise TooLarge

    def apply(
        self,
        operation: int,
        operands: list[Operand],
        data: list[int] | None = None,
        least: float = 0,
        most: float = 0,
    ) -> Operand:
        node = self.network.add(operation, operands)
        self.network.give_range(node, least, most)
        if data:
            if id(data) not in self._stored:
                self._stored[id(data)] = self.network.store(data), data
            self.network.give_data(node, self._stored[id(data)][0], len(data))
        return node, 1, 0

    def total(self, operands: list[Operand], cases: Sequence[Operand] = ()) -> Operand:
        return self.network.add(Operation.SUM, operands, cases), 1, 0

    def difference(self, left: Operand, right: Operand) -> Operand:
        if not right[0]:
            return scaled(left, 1, -right[2])
        return self.total([left, scaled(right, -1)])

    def test(self, operands: list[Operand], least: float, most: float) -> Operand:
        """Whether the sum is within these bounds."""
        varying = [operand for operand in operands if operand[0]]
        if least == most and len(varying) == 1:
            value = int(least) - sum(operand[2] for operand in operands if not operand[0])
            result = self.tally([(varying[0], 1)], [value])
        else:
            result = self.apply(Operation.TEST, operands, None, least, most)
        self.network.bound(result[0], 0, 1)
        return result

    def tally(self, weighted: Iterable[tuple[Operand, int]], values: Sequence[int]) -> Operand:
        """The total weight of the operands that have one of the values."""
        cases, constant = [], 0
        for (node, factor, offset), weight in weighted:
            for value in values:
                if not node or not factor:
                    constant += weight * (value == offset)
                elif (value - offset) % factor == 0:
                    cases.append((node, weight, (value - offset) // factor))
        self.reserve(0)
        return self.network.add(Operation.SUM, [], cases, constant), 1, 0

    def count(self, operands: list[Operand], value: int) -> Operand:
        return self.tally([(operand, 1) for operand in operands], [value])

    def is_in(self, operand: Operand, ranges: list[tuple[int, int]]) -> Operand:
        size = sum(upper - lower + 1 for lower, upper in ranges)
        if size > max(_FEW_VALUES, 4 * len(ranges)):
            return self.total([self.test([operand], *span) for span in ranges])
        values = [value for lower, upper in ranges for value in range(lower, upper + 1)]
        return self.tally([(operand, 1)], values)

    def maximum(self, operands: list[Operand]) -> Operand:
        return self.apply(Operation.MAXIMUM, operands)

    def minimum(self, operands: list[Operand]) -> Operand:
        return scaled(self.maximum([scaled(operand, -1) for operand in operands]), -1)

    def require(self, operand: Operand, least: float, most: float) -> None:
        node, factor, offset = operand
        if node and factor:
            ends = (least - offset) / factor, (most - offset) / factor
            self.network.bound(node, *(ends if factor > 0 else ends[::-1]))
        elif not least <= offset <= most:
            self.require(self.total([operand]), least, most)

    def bounds(self, operand: Operand) -> tuple[float, float]:
        """Those that hold whenever nothing is violated."""
        node, factor, offset = operand
        if not node or not factor:
            return offset, offset
        one, other = (factor * end + offset for end in self.network.bounds(node))
        return min(one, other), max(one, other)
