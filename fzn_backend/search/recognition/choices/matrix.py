"""Makes the view of a matrix of choices, and translates its solutions."""

from __future__ import annotations

from math import inf

from fzn_backend.search.choices.view import ChoiceView, Row
from fzn_backend.search.recognition.choices.algebra import Unreadable
from fzn_backend.search.recognition.choices.prices import price_list

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping

    from fzn_backend.search.recognition.choices.algebra import Algebra, Node, Sum
    from fzn_backend.search.recognition.choices.meanings import Requirement


class Matrix:
    """A group is one decision, or else 0/1 decisions of which one is 1, or perhaps none."""

    def __init__(
        self, algebra: Algebra, groups: list[list[int]], optional: Iterable[int] = ()
    ) -> None:
        """`optional` has the groups in which none need be 1. That is then their last option."""
        self._algebra, self._groups = algebra, groups
        sizes = [
            len(one) if len(one) > 1 else len(algebra.decisions[one[0]].values) for one in groups
        ]
        for number in optional:
            sizes[number] += 1
        if not all(sizes):
            raise Unreadable
        self.view = view = ChoiceView(sizes)
        self.decisions = [algebra.decisions[one].variable for group in groups for one in group]
        self.is_priced = self.is_relaxation = True
        self.left_out = self.unpriced = 0
        self._first: dict[int, int] = {}  # the first option of a decision that is a group
        self._option: dict[int, int] = {}  # the option of one that is in a group
        for start, group in zip(view.starts, groups, strict=False):
            for place, index in enumerate(group):
                (self._option if len(group) > 1 else self._first)[index] = start + place
                for option in algebra.decisions[index].banned:
                    if len(group) == 1 or option:
                        view.costs[start + (option if len(group) == 1 else place)] = inf
        self._rows: dict[frozenset[tuple[int, int]], Row] = {}

    def charge(self, cost: Sum) -> list[tuple[int, Node]]:
        """Enters what the options cost, and returns the weighted nodes."""
        options, amounts, constant, nodes = self._entries(cost)
        self.view.constant += constant
        for option, amount in zip(options, amounts, strict=True):
            self.view.costs[option] += amount
        return nodes

    def require(self, requirement: Requirement) -> None:
        options, amounts, constant, nodes = self._entries(requirement.total)
        if nodes:
            self.left_out += 1
            return
        ends = requirement.lower - constant, requirement.upper - constant
        row, sign = self._row(options, amounts)
        lower, upper = ends if sign > 0 else (-ends[1], -ends[0])
        row.confine(lower, upper)

    def price(self, weight: int, node: Node) -> None:
        """What cannot be priced counts as its least."""
        priced = price_list(self._algebra, node)
        if priced is None:
            self.unpriced += 1
            self.view.constant += weight * (node.lower if weight > 0 else node.upper)
            return
        base, least, prices = priced
        options, amounts, constant, _ = self._entries(base)
        row, sign = self._row(options, amounts)
        values = range(least - constant, least - constant + len(prices))
        row.add_prices(
            {sign * value: weight * price for value, price in zip(values, prices, strict=True)}
        )

    def write(self, solution: list[int]) -> list[tuple[int, int]]:
        decisions, values = self._algebra.decisions, []
        for group, start, option in zip(self._groups, self.view.starts, solution, strict=False):
            if len(group) == 1:
                values.append(
                    (decisions[group[0]].variable, decisions[group[0]].values[option - start])
                )
                continue
            for place, index in enumerate(group):
                values.append(
                    (decisions[index].variable, decisions[index].values[place == option - start])
                )
        return values

    def read(self, values: Mapping[int, int]) -> list[int]:
        solution = []
        for number, group in enumerate(self._groups):
            decisions, start = (
                [self._algebra.decisions[one] for one in group],
                self.view.starts[number],
            )
            own = [values.get(one.variable, one.lower) for one in decisions]
            if len(group) == 1:
                place = decisions[0].values.index(own[0]) if own[0] in decisions[0].values else 0
            else:
                raised = (one for one, value in enumerate(own) if value > decisions[one].lower)
                place = next(raised, self.view.starts[number + 1] - start - 1)
            solution.append(start + place)
        return solution

    def _entries(self, total: Sum) -> tuple[list[int], list[int], int, list[tuple[int, Node]]]:
        tables, nodes = self._algebra.split(total)
        options, amounts, constant = [], [], total.constant
        for index, table in tables.items():
            base = table[0] if len(table) == 2 or 0 not in table else 0
            constant += base
            first = self._first[index] if index in self._first else self._option[index] - 1
            for place, amount in enumerate(table):
                if amount != base:
                    options.append(first + place)
                    amounts.append(amount - base)
        return options, amounts, constant, nodes

    def _row(self, options: list[int], amounts: list[int]) -> tuple[Row, int]:
        """The row with these entries, or with their negatives, and which."""
        sign = -1 if amounts and amounts[options.index(min(options))] < 0 else 1
        amounts = amounts if sign > 0 else [-amount for amount in amounts]
        key = frozenset(zip(options, amounts, strict=True))
        if key not in self._rows:
            self._rows[key] = self.view.add_row(options, amounts)
        return self._rows[key], sign
