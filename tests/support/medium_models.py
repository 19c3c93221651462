"""Seeded models with a planted solution, too large for brute force and quick to prove.

They have what the later modes of the search need: conflicts, a sum to optimise, arrays to relax,
and a part that shares no variable with the rest.
"""

import itertools
import random

from fzn_backend.check.meanings import meaning
from tests.support.models import array, flatzinc
from tests.support.random_models import EVERY_SHAPE, Draw, literal, substitute

GOALS = ("minimize", "maximize", "satisfy")


class MediumModel:
    """`planted` maps each name to its value, and `objective` is None if there is no goal."""

    def __init__(self, seed, goal=None, size=17):
        self._random = random.Random(seed)
        self._domains, self._constraints, self.planted = {}, [], {}
        self.goal = goal or GOALS[seed % 2]
        colours = self._colouring("x", size, 5, density=0.4)
        self._colouring("apart", 8, 4, density=0.5)
        starts = self._schedule(5)
        self._mix(
            colours, [self._declare(f"b{index}", "bool", index % 2 == 0) for index in range(4)]
        )
        self.objective = None if self.goal == "satisfy" else self._sum(colours + starts[:2])
        choice = self._random.choice(("indomain_min", "indomain_max", "indomain_split"))
        search = f":: int_search({array(colours + starts)},first_fail,{choice},complete)"
        item = f"solve {search * (seed % 3 > 0)} {self.goal} {'cost' * (self.goal != 'satisfy')}"
        self.text = flatzinc(self._domains, self._constraints, item)

    def is_no_worse_than_planted(self, objective):
        sign = 1 if self.goal == "minimize" else -1
        return sign * objective <= sign * self.objective

    def _declare(self, name, domain, value):
        self._domains[name], self.planted[name] = domain, value
        return name

    def _post(self, name, *arguments):
        """Only what the planted solution satisfies."""
        holds = meaning(name)(*substitute(list(arguments), self.planted))
        if holds:
            self._constraints.append(f"{name}({','.join(map(literal, arguments))})")
        return holds

    def _colouring(self, prefix, size, colours, density):
        names = [
            self._declare(f"{prefix}{index}", f"1..{colours}", self._random.randint(1, colours))
            for index in range(size)
        ]
        for pair in itertools.combinations(names, 2):
            if self._random.random() < density:
                self._post("int_ne", *pair)
        return names

    def _schedule(self, size):
        durations = [self._random.randint(1, 3) for _ in range(size)]
        times = [0, *itertools.accumulate(durations)]
        starts = [self._declare(f"s{task}", f"0..{times[-1]}", times[task]) for task in range(size)]
        demands = [self._random.randint(1, 3) for _ in starts]
        self._post("fzn_cumulative", starts, durations, demands, 3)
        self._post("fzn_disjunctive", starts[::2], durations[::2])
        return starts

    def _mix(self, integers, booleans):
        draw = Draw(self._random, integers, booleans)
        loose = ["int_lin_ne", "int_lin_le_reif", "int_eq_reif", "int_lin_le", "bool_clause"]
        for name in self._random.sample(sorted(EVERY_SHAPE), 3) + self._random.choices(loose, k=6):
            for _ in range(20):
                if self._post(name, *EVERY_SHAPE[name](draw)):
                    break

    def _sum(self, names):
        weights = [self._random.randint(1, 5) for _ in names]
        total = sum(
            weight * self.planted[name] for weight, name in zip(weights, names, strict=True)
        )
        self._post(
            "int_lin_eq", [*weights, -1], [*names, self._declare("cost", "0..999", total)], 0
        )
        return total
