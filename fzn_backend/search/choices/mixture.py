"""The linear program that mixes the plans of each block."""

from __future__ import annotations

from math import inf

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_backend.search.choices.linking import Linking
    from fzn_backend.search.choices.people import Person, Plan

_KNOWN_PLANS = 15  # of each person, to begin with
# Each pivot looks at every plan, so beyond so many for each row, a third of them go.
_PLANS_PER_ROW = 3


class Mixture:
    """It has only plans that the pricers allow."""

    def __init__(self, linking: Linking, plans: list[Plan], duals: list[float]) -> None:
        """It starts with this plan of each person, and the known ones that the duals favour."""
        self._linking, self._people = linking, [plan.person for plan in plans]
        self.master = linking.program(len(plans))
        self._first = self.master.count
        self._plans: dict[Plan, bool] = {}  # in the order of their columns: whether it is allowed
        self._weights: dict[Plan, float] = {}
        self.cost, self.duals = inf, duals
        self.effort = 300 * self.master.count  # that has not been reported
        for plan in plans:
            person = plan.person
            allowed = [one for one in person.plans.values() if person.pricer.allows(one.options)]
            allowed.sort(key=lambda one: one.reduced_cost(duals))
            self.effort += 30 * len(person.plans) + 150 * len(allowed)
            for one in [plan, *allowed[:_KNOWN_PLANS]]:
                self.add(one)

    def add(self, plan: Plan) -> bool:
        """Whether it is new."""
        if plan in self._plans:
            return False
        self.master.add(plan.cost, inf, plan.rows, plan.amounts)
        self._plans[plan] = True
        return True

    def solve(self, *, keeps_point: bool) -> bool:
        master = self.master
        if not master.solve(keeps_point=keeps_point):
            return False
        self.cost, self.duals = self._linking.constant + master.cost(), master.duals()
        plans, first = list(self._plans), self._first
        values = master.values()
        self._weights = {plans[one - first]: values[one] for one in values if one >= first}
        self.effort += 5 * len(plans) + 10_000
        most = int(_PLANS_PER_ROW * len(self.duals))
        if len(plans) > most or not keeps_point:
            idle = master.idle_columns(first)
            lost = [one for one in idle if not self._plans[plans[one - first]]]
            if len(plans) - len(lost) > most:
                lost = list({*lost, *idle[: len(plans) - len(lost) - 2 * most // 3]})
            master.remove(lost)
            for column in lost:
                del self._plans[plans[column - first]]
            self.effort += 30 * len(plans)
        return True

    def take_effort(self) -> int:
        effort, self.effort = self.effort + self.master.take_effort(), 0
        return effort

    def open_people(self) -> list[Person]:
        return [person for person in self._people if not person.pricer.is_fixed()]

    def shares(self) -> list[list[float]]:
        """For each person, of each option."""
        shares = {person: [0.0] * len(person.entries) for person in self._people}
        for plan, weight in self._weights.items():
            own = shares[plan.person]
            for option in plan.options:
                own[option] += weight
            self.effort += 4 * len(plan.options)
        return list(shares.values())

    def mixed(self) -> list[tuple[float, Plan, int]]:
        """Where a heaviest plan is not all there is: the option's share, the plan and the layer."""
        return [
            (shares[option], plan, layer)
            for plan, shares in zip(self.heaviest(), self.shares(), strict=False)
            for layer, option in enumerate(plan.options)
            if shares[option] < 1 - 1e-5
        ]

    def heaviest(self) -> list[Plan]:
        plans = {plan.person: plan for plan in sorted(self._weights, key=self._weights.__getitem__)}
        return [plans[person] for person in self._people] if len(plans) == len(self._people) else []

    def fix(self, fixings: list[tuple[Plan, int]]) -> None:
        """Hold each layer to the plan's option."""
        for plan, layer in fixings:
            plan.person.pricer.fix(layer, plan.options[layer])
        touched, lost = {plan.person for plan, _ in fixings}, []
        for column, plan in enumerate(self._plans, self._first):
            if plan.person in touched and not plan.person.pricer.allows(plan.options):
                self._plans[plan] = False
                lost.append(column)
        self.effort += 30 * len(self._plans)
        self.master.forbid(lost)
