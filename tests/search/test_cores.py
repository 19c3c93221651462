"""Core-guided search on weighted coverings, against a search that does not learn."""

import os
import random
from unittest import mock

from fzn_backend.search.modes.complete import CompleteSearch
from fzn_backend.search.modes.cores import CoreSearch
from fzn_backend.search.reading import values_in
from tests.support.models import array, flatzinc
from tests.support.rehearsal import every_mode_at_once
from tests.support.running import load

MODELS = int(os.environ.get("PYFZN_MODELS", "30"))
ITEMS = 22


def covering(draw):
    """Each group needs some of its items."""
    weights = [draw.choice((1, 5, 5, 5, 8, 8)) + draw.randint(0, 1) for _ in range(ITEMS)]
    groups = [
        (draw.sample(range(ITEMS), draw.randint(4, 7)), draw.randint(1, 3)) for _ in range(30)
    ]
    names = [f"x{item}" for item in range(ITEMS)]
    constraints = [
        f"int_lin_le({[-1] * len(group)},{array([names[item] for item in group])},{-need})"
        for group, need in groups
    ]
    constraints.append(f"int_lin_eq({[*weights, -1]},{array([*names, 'cost'])},0)")
    variables = {"cost": "0..999", **dict.fromkeys(names, "0..1")}
    return flatzinc(variables, constraints, "solve minimize cost")


def holding_back(turns):
    """Complete search finds a first solution, and then leaves the cores time to do the rest."""
    return lambda self: self._explorer.tree.incumbent.cost is None or len(turns) > 200


def test_minimised_cores_keep_the_optimum_and_lose_no_solution():
    minimised, shortened = CoreSearch._minimised, []

    def watched(self, core, limits):
        incumbent = self._tree.incumbent
        kept = yield from minimised(self, core, limits)
        shortened.append(len(kept) < len(core))
        assert set(kept) <= set(core)
        # A solution that was met on the way must have been reported.
        assert values_in(incumbent, [self._explorer.problem.objective]) == [incumbent.cost]
        return kept

    for seed in range(MODELS):
        text = covering(random.Random(seed))
        least = [solution.objective for solution in load(text, method="mac").solutions()][-1]
        with (
            every_mode_at_once() as turns,
            mock.patch.object(CoreSearch, "_minimised", watched),
            mock.patch.object(CompleteSearch, "is_ready", holding_back(turns)),
        ):
            run = load(text, free_search=True, relaxation="off", lns=False, local_search=False)
            costs = [solution.objective for solution in run.solutions()]
        assert (costs[-1], run.is_complete) == (least, True), text
    assert sum(shortened) >= MODELS // 2
