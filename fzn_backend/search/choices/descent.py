"""Gives each person in turn the best plan beside the others', until none gains."""

from __future__ import annotations

from math import inf

from fzn_backend.search.choices.people import BEAM

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from random import Random

    from fzn_backend.search.choices.people import Person, Plan
    from fzn_backend.search.choices.view import Row

_WIDEST_BEAM = 2000


class Descent:
    """A row may be violated, at the penalty for each unit."""

    def __init__(self, rows: list[Row], people: list[Person], penalty: float) -> None:
        self._rows, self._people, self._penalty = rows, people, penalty
        self._loads: list[int] = []
        self._duals: list[float] = []  # for each row, what a further amount of it would gain
        self._amounts = [min(row.amounts, key=abs, default=1) for row in rows]

    def run(self, plans: list[Plan], random: Random) -> Generator[int, None, list[Plan]]:
        """Yields its effort. It may start with no plans, and returns none if a person has none."""
        self._loads = [0] * len(self._rows)
        self._duals = list(map(self._dual, range(len(self._rows))))
        chosen = {plan.person: plan for plan in plans}
        for plan in plans:
            self._enter(plan, 1)
        has_gained = True
        while has_gained:
            has_gained = False
            for person in random.sample(self._people, len(self._people)):
                old = chosen.get(person)
                new = self._better(person, old)
                yield person.take_effort() + 3 * len(self._rows) + 300 * len(person.starts)
                if new is None:
                    return []
                chosen[person], has_gained = new, has_gained or new is not old
        return [chosen[person] for person in self._people]

    def _better(self, person: Person, old: Plan | None) -> Plan | None:
        limit = -self._enter(old, -1) - 1e-6 if old else inf
        found, width = person.cheapest(self._duals, limit, 1, BEAM), BEAM
        while not found and not old and (width := 4 * width) < _WIDEST_BEAM:
            found = person.cheapest(self._duals, limit, 1, width)
        for plan in found:
            if self._enter(plan, 1) < limit:
                return plan
            self._enter(plan, -1)
        if old:
            self._enter(old, 1)
        return old

    def _enter(self, plan: Plan, sign: int) -> float:
        """Or leave. Returns the change in cost."""
        change, loads = sign * plan.cost, self._loads
        for number, amount in zip(plan.rows[:-1], plan.amounts, strict=False):
            change -= self._price(number, loads[number])
            loads[number] += sign * amount
            change += self._price(number, loads[number])
            self._duals[number] = self._dual(number)
        return change

    def _dual(self, number: int) -> float:
        load, amount = self._loads[number], self._amounts[number]
        return (self._price(number, load) - self._price(number, load + amount)) / amount

    def _price(self, number: int, value: int) -> float:
        row = self._rows[number]
        inside = min(max(value, row.lower), row.upper)
        price = row.price(inside) if row.lower <= row.upper else 0
        return self._penalty * abs(value - inside) + price
