"""Writes what a model computes as sums over the options of its decisions.

A function of one decision is a sum over its options, whatever it is spelt with. A function of
several is a *node*, which a sum can hold as well.
"""

from __future__ import annotations

from bisect import bisect_left
from operator import add

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Hashable, Iterable, Sequence
    from typing import Any

    # For each decision, what each of its options adds.
    Tables = dict[int, list[int]]

# A decision with more values than this has no options, and can only be a slack.
MOST_OPTIONS = 1000
_LINEAR = -1


class Unreadable(Exception):
    """It cannot be said over options."""


class Decision:
    def __init__(self, variable: int, domain: list[tuple[int, int]], atom: int) -> None:
        self.atom = atom  # of its value
        self.variable, self.lower, self.upper = variable, domain[0][0], domain[-1][1]
        is_small = sum(last - first + 1 for first, last in domain) <= MOST_OPTIONS
        self.values = [one for a, b in domain for one in range(a, b + 1)] if is_small else []
        self.has_holes = len(domain) > 1
        self.banned: set[int] = set()  # options
        self.first_atom = -1  # of its options, once one is needed


class Sum:
    """A constant, plus a weight for each *atom*: a decision's value, an option or a node."""

    __slots__ = ("constant", "weights")

    def __init__(self, constant: int = 0, weights: dict[int, int] | None = None) -> None:
        self.constant, self.weights = constant, weights or {}


class Node:
    """`function(*operands)`. Nodes with equal keys have the same function."""

    def __init__(
        self,
        key: Hashable,
        function: Callable[..., int],
        operands: Sequence[Sum],
        ends: Sequence[int],
    ) -> None:
        self.key, self.function, self.operands = key, function, operands
        self.lower, self.upper = min(ends), max(ends)
        self.support: frozenset[int] = frozenset()
        self.automaton: Any = None  # if it reads its operands as a word, and has no function


class Algebra:
    def __init__(self) -> None:
        self.decisions: list[Decision] = []
        # For each atom: its decision, or else its node; and its option, or _LINEAR.
        self._owners: list[Any] = []
        self._options: list[int] = []
        self.node_count = 0
        self.cells = 0  # of the tables and the nodes that have been worked out

    def decide(self, variable: int, domain: list[tuple[int, int]]) -> Sum:
        atom = self._new_atom(len(self.decisions))
        self.decisions.append(Decision(variable, domain, atom))
        return Sum(0, {atom: 1})

    def node(self, atom: int) -> Node | None:
        owner = self._owners[atom]
        return owner if type(owner) is Node else None

    def linear_decision(self, atom: int) -> int | None:
        """The decision whose value it is."""
        return (
            self._owners[atom] if self._options[atom] == _LINEAR and not self.node(atom) else None
        )

    def total(self, parts: Iterable[tuple[int, Sum]], constant: int = 0) -> Sum:
        weights: dict[int, int] = {}
        for factor, part in parts:
            constant += factor * part.constant
            for atom, weight in part.weights.items():
                weights[atom] = weights.get(atom, 0) + factor * weight
        if not all(weights.values()):
            weights = {atom: weight for atom, weight in weights.items() if weight}
        return Sum(constant, weights)

    def support(self, total: Sum) -> set[int]:
        owners = set(map(self._owners.__getitem__, total.weights))
        for node in [owner for owner in owners if type(owner) is Node] if self.node_count else ():
            owners.remove(node)
            owners |= node.support
        return owners

    def split(self, total: Sum) -> tuple[Tables, list[tuple[int, Node]]]:
        """Into what the options add, and the weighted nodes. The constant is left out."""
        tables: Tables = {}
        nodes = []
        for atom, weight in total.weights.items():
            owner, option = self._owners[atom], self._options[atom]
            if type(owner) is Node:
                nodes.append((weight, owner))
                continue
            values = self.decisions[owner].values
            if not values:
                raise Unreadable
            if option == _LINEAR:
                table = [weight * value for value in values]
                tables[owner] = list(map(add, tables[owner], table)) if owner in tables else table
            else:
                if owner not in tables:
                    tables[owner] = [0] * len(values)
                tables[owner][option] += weight
        return tables, nodes

    def bounds(self, total: Sum) -> tuple[int, int]:
        lower = upper = total.constant
        chosen: dict[int, list[int]] = {}
        for atom, weight in total.weights.items():
            owner = self._owners[atom]
            if self._options[atom] != _LINEAR:
                chosen.setdefault(owner, []).append(weight)
                continue
            ranged = owner if type(owner) is Node else self.decisions[owner]
            lower += weight * (ranged.lower if weight > 0 else ranged.upper)
            upper += weight * (ranged.upper if weight > 0 else ranged.lower)
        for owner, weights in chosen.items():
            weights += [0] * (len(weights) < len(self.decisions[owner].values))
            lower, upper = lower + min(weights), upper + max(weights)
        return lower, upper

    def apply(
        self,
        key: Hashable,
        function: Callable[..., int],
        operands: Sequence[Sum],
        ends: Sequence[int],
    ) -> Sum:
        """`ends` has the least and the greatest that the result can be."""
        support = set().union(*map(self.support, operands))
        if not support:
            return Sum(function(*(operand.constant for operand in operands)))
        if len(support) == 1 and self.decisions[decision := min(support)].values:
            self.cells += len(self.decisions[decision].values)
            columns = [self.table(operand, decision) for operand in operands]
            return self.from_table(decision, list(map(function, *columns)))
        return self.add_node(Node(key, function, operands, ends))

    def add_node(self, node: Node) -> Sum:
        node.support = frozenset().union(*map(self.support, node.operands))
        self.node_count += 1
        self.cells += len(node.support) + len(node.operands)
        return Sum(0, {self._new_atom(node): 1})

    def table(self, total: Sum, decision: int) -> list[int]:
        """Of a sum that rests on no other decision."""
        tables, nodes = self.split(total)
        if nodes:
            raise Unreadable
        table = tables.get(decision) or [0] * len(self.decisions[decision].values)
        return [total.constant + one for one in table] if total.constant else table

    def from_table(self, index: int, table: list[int]) -> Sum:
        """A function of a decision with two adjacent values is a multiple of it."""
        decision = self.decisions[index]
        if decision.upper - decision.lower == 1:
            slope = table[1] - table[0]
            return Sum(table[0] - slope * decision.lower, {decision.atom: slope} if slope else {})
        base = min(table)
        return Sum(
            base,
            {
                self._atom(index, option): one - base
                for option, one in enumerate(table)
                if one != base
            },
        )

    def equals(self, total: Sum, value: int) -> Sum | None:
        """A short cut for the sum that is 1 just then, if the total is one wide decision."""
        if len(total.weights) != 1:
            return None
        ((atom, weight),) = total.weights.items()
        index = self.linear_decision(atom)
        if index is None or abs(weight) != 1 or len(values := self.decisions[index].values) <= 2:
            return None
        place = bisect_left(values, wanted := (value - total.constant) * weight)
        is_possible = place < len(values) and values[place] == wanted
        return Sum(0, {self._atom(index, place): 1}) if is_possible else Sum()

    def cases(self, total: Sum) -> dict[int, Sum]:
        """For each value of a sum on at most one decision, the sum that is 1 just then."""
        support = self.support(total)
        if len(support) > 1:
            raise Unreadable
        if not support:
            return {total.constant: Sum(1)}
        table = self.table(total, decision := support.pop())
        if len(table) == 2:
            return {
                value: self.from_table(decision, [int(one == value) for one in table])
                for value in table
            }
        cases: dict[int, Sum] = {}
        for option, value in enumerate(table):
            cases.setdefault(value, Sum()).weights[self._atom(decision, option)] = 1
        return cases

    def _atom(self, index: int, option: int) -> int:
        decision = self.decisions[index]
        if decision.first_atom < 0:
            decision.first_atom = len(self._owners)
            self._owners += [index] * len(decision.values)
            self._options += range(len(decision.values))
        return decision.first_atom + option

    def _new_atom(self, owner: int | Node) -> int:
        self._owners.append(owner)
        self._options.append(_LINEAR)
        return len(self._owners) - 1
