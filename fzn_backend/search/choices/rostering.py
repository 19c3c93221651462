"""Generates whole plans for the blocks of a roster, and dives from their relaxation to solutions.

The linear program mixes each block's plans, and its duals price the options for new ones. A dive
fixes what the mixture is surest of, and prices again. Later dives keep a part of the best solution.
"""

from __future__ import annotations

import random
from math import ceil, inf

from fzn_backend.search.choices.descent import Descent
from fzn_backend.search.choices.linking import Linking
from fzn_backend.search.choices.mixture import Mixture
from fzn_backend.search.choices.people import BEAM, Person

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from fzn_backend.engine.clock import Clock
    from fzn_backend.search.choices.people import Plan
    from fzn_backend.search.choices.view import ChoiceView

    # Each step yields its effort.
    Steps = Iterator[int]

_PLANS_PER_PRICING = 2
# The duals swing widely, so plans are first sought under this much of the earlier ones.
_SMOOTHING = 0.7
# A step of a dive fixes this part of what is mixed: in the first dive, and in later ones.
_FIRST_PACE, _PACES = 0.2, (0.05, 0.15)
# Each pricing moves the multipliers of the counters toward a better bound.
_SHARPENING_ROUNDS = 8
_EXACT_SCALE, _EXACT_LIMIT = 1024, 2**50
# A dive prices again until a round gains less than this part of the gap that is left to the best.
_TAIL = 0.01


class Rostering:
    def __init__(self, view: ChoiceView, seed: int, clock: Clock) -> None:
        self._view, self._clock, self._random = view, clock, random.Random(seed)
        self._linking = Linking(view, clock)
        self._people: list[Person] = []
        self._best: list[Plan] = []
        self._current: list[Plan] = []
        self._record, self._has_news = inf, False
        self._offered: list[int] | None = None
        self._duals: list[float] = []  # of the whole relaxation
        self._shares: list[list[float]] = []  # and each option's share there
        self.bound = -inf  # no solution of the view costs less
        self.fewest_violations = len(view.rows)
        self.is_stuck = False
        self._steps = self._search()

    def work(self, effort: int) -> int:
        spent = 0
        while spent < effort and not self.is_stuck:
            step = next(self._steps, None)
            self.is_stuck, spent = step is None, spent + (step or effort)
        return spent

    def take_best(self) -> list[int] | None:
        has_news, self._has_news = self._has_news, False
        return (
            [one.person.first + option for one in self._best for option in one.options]
            if has_news
            else None
        )

    def start_from(self, solution: list[int]) -> None:
        self._offered = solution

    def _search(self) -> Steps:
        view = self._view
        entries: list[list[tuple[int, int]]] = [[] for _ in view.costs]
        for number, row in enumerate(view.rows):
            for option, amount in zip(row.options, row.amounts, strict=True):
                entries[option].append((number, amount))
        for number in range(len(view.blocks)):
            self._people.append(person := Person(view, number, entries, self._clock))
            yield person.take_effort()
            if not person.has_pricer:
                return
        self._descent = Descent(view.rows, self._people, self._linking.penalty)
        yield from self._descend([])
        if not self._current:
            return
        mixture = Mixture(self._linking, self._current, [0.0] * (self._people[-1].row + 1))
        yield from self._settle(mixture, is_root=True)
        self._duals, self._shares = mixture.duals, mixture.shares()
        yield from self._prove()
        yield from self._dive(mixture, _FIRST_PACE)
        sizes = dict.fromkeys((self._keep_people, self._keep_days, self._keep_agreement), 0.25)
        while self._record > self.bound:
            self._listen()
            keep, record = self._random.choice(list(sizes)), self._record
            for person in self._people:
                person.pricer.release()
            keep(sizes[keep])
            mixture = Mixture(self._linking, self._current, self._duals)
            if is_promising := (yield from self._settle(mixture)):
                yield from self._dive(mixture, self._random.uniform(*_PACES))
            if self._record == record:
                sizes[keep] = min(max(sizes[keep] * (0.95 if is_promising else 1.15), 0.05), 1.0)

    def _listen(self) -> None:
        if self._offered is not None:
            self._consider([person.plan_in(self._offered) for person in self._people])
            self._offered = None

    def _keep_people(self, free: float) -> None:
        for plan in self._random.sample(self._current, int((1 - free) * len(self._current))):
            for layer, option in enumerate(plan.options):
                plan.person.pricer.fix(layer, option)

    def _keep_days(self, free: float) -> None:
        start = min(max(self._random.uniform(-0.1, 1.1 - free), 0), 1 - free)
        for plan in self._current:
            for layer, option in enumerate(plan.options):
                if not start <= (layer + 0.5) / len(plan.options) <= start + free:
                    plan.person.pricer.fix(layer, option)

    def _keep_agreement(self, free: float) -> None:
        """Keep the options that the whole relaxation favours too."""
        for plan, shares in zip(self._current, self._shares, strict=True):
            ranks = [shares[option] + 0.5 * self._random.random() for option in plan.options]
            least = sorted(ranks)[min(int((0.3 + 0.7 * free) * len(ranks)), len(ranks) - 1)]
            for layer, option in enumerate(plan.options):
                if ranks[layer] > least:
                    plan.person.pricer.fix(layer, option)

    def _settle(self, mixture: Mixture, *, is_root: bool = False) -> Generator[int, None, bool]:
        """Add plans while that pays. False once the mixture cannot reach the best cost."""
        previous, keeps_point, smooth = inf, False, mixture.duals
        while True:
            is_solved = mixture.solve(keeps_point=keeps_point)
            yield mixture.take_effort()
            if not is_solved:
                return False
            cost, duals, keeps_point = mixture.cost, mixture.duals, True
            gap = min(self._aim() - max(cost, self.bound), 0.01 * abs(cost))
            if not is_root and previous - cost < _TAIL * gap:
                return True
            previous = cost
            smooth = [
                _SMOOTHING * old + (1 - _SMOOTHING) * new
                for old, new in zip(smooth, duals, strict=True)
            ]
            if (yield from self._price(mixture, smooth, inf))[0]:
                continue
            count, bound = yield from self._price(mixture, duals, -1e-4)
            if not count or cost - bound < 1e-4 * abs(cost) + 0.01 or bound > self._aim():
                return cost <= self._aim()

    def _price(
        self, mixture: Mixture, duals: list[float], limit: float
    ) -> Generator[int, None, tuple[int, float]]:
        """Add the plans that are best under these duals, if they would enter the mixture.

        Returns their number, and a bound that holds if the duals are its own.
        """
        count, bound = 0, mixture.cost
        for person in mixture.open_people():
            own = duals[person.row]
            for plan in person.cheapest(duals, own + limit, _PLANS_PER_PRICING, BEAM):
                count += plan.reduced_cost(mixture.duals) < -1e-4 and mixture.add(plan)
            bound += min(person.pricer.bound - own, 0)
            yield person.take_effort()
        return count, bound

    def _aim(self) -> float:
        """What a dive must be able to reach."""
        return self._record - 1 + 1e-6

    def _prove(self) -> Steps:
        """Any duals give a bound. These are rounded so that every sum is an integer."""
        view = self._view
        for person in self._people * _SHARPENING_ROUNDS:
            person.cheapest(self._duals, inf, 1, BEAM)
        duals = [float(round(_EXACT_SCALE * dual)) for dual in self._duals]
        size = (len(view.rows) + view.group_count) * view.extent()
        if duals and size * max(_EXACT_SCALE * 1e4, *map(abs, duals)) < _EXACT_LIMIT:
            total = self._linking.least_price(duals, _EXACT_SCALE)
            total += sum(person.pricer.exact_bound(duals, _EXACT_SCALE) for person in self._people)
            self.bound = ceil(total / _EXACT_SCALE) if total < inf else -inf
        yield sum(person.take_effort() for person in self._people)

    def _dive(self, mixture: Mixture, pace: float) -> Steps:
        while mixed := mixture.mixed():
            mixed.sort(key=lambda one: -one[0] - 0.05 * self._random.random())
            fixings = mixed[: ceil(pace * len(mixed))]
            mixture.fix([one[1:] for one in fixings])
            if not (yield from self._settle(mixture)):
                break
        for person in self._people:
            person.pricer.release()
        if plans := mixture.heaviest():
            yield from self._descend(plans)

    def _descend(self, plans: list[Plan]) -> Steps:
        if plans := (yield from self._descent.run(plans, self._random)):
            self._consider(plans)

    def _consider(self, plans: list[Plan]) -> None:
        """Until there is a solution, the search goes on from the plans that violate least."""
        rows = self._view.rows
        loads = [0] * (len(rows) + len(self._people))
        for plan in plans:
            for number, amount in zip(plan.rows, plan.amounts, strict=True):
                loads[number] += amount
        prices = [row.price(load) for row, load in zip(rows, loads, strict=False)]
        cost = self._view.constant + sum(prices) + sum(plan.cost for plan in plans)
        if cost <= self._record and prices.count(inf) <= self.fewest_violations:
            self._current, self.fewest_violations = plans, prices.count(inf)
        if cost < self._record:
            self._best, self._record, self._has_news = plans, cost, True
