"""Matrices of choices in every spelling, against the same search without specialists."""

import os
import random

import pytest

from tests.library.compilers import flatzinc_of, newest
from tests.support import choice_problems as problems
from tests.support.choice_problems import compiled
from tests.support.running import load
from tests.support.specialists import Outcome

ROSTERS = int(os.environ.get("PYFZN_ROSTERS", "10"))
KINDS = [
    *((problems.roster, one, "a roster of 4 sequences") for one in problems.ROSTERS),
    *((problems.cover, one, "a cover or packing") for one in problems.COVERS),
    *((problems.assignment, one, "an assignment of 12 items") for one in problems.ASSIGNMENTS),
    *((problems.placement, one, "6 items with a cost on pairs") for one in problems.PLACEMENTS),
]


def optimum_of(text):
    run = load(text, free_search=True, specialists=False)
    objectives = [solution.objective for solution in run.solutions()]
    assert run.is_complete
    return objectives[-1] if objectives else None


def check(text, summary):
    outcome = Outcome(text, "choices", head_start=12, verify=True)
    mode = outcome.checked(optimum_of(text))
    mode.search.run(3_000_000)
    assert mode.search.best()[0] + mode._offset == mode.tree.incumbent.cost
    assert outcome.notes[0].startswith(f"Choices: {summary}")
    assert mode.accepted > 0 == mode.rejected == mode.mispriced


@pytest.mark.parametrize(("make", "spelling", "summary"), KINDS)
def test_the_view_is_the_problem_and_its_search_finds_the_optimum(make, spelling, summary):
    check(compiled(make(spelling)), summary)


def test_the_newest_minizinc_spells_them_recognisably_too():
    kinds = {f"model{at}": KINDS[at] for at in (0, 1, 4, 6, 7, 10, 14)}
    models = {name: make(spelling) for name, (make, spelling, _) in kinds.items()}
    for name, result in newest(models).items():
        check(flatzinc_of(result), kinds[name][2])


def varied_roster(seed):
    generator = random.Random(seed)
    rules = generator.sample(problems.FURTHER_RULES, generator.randint(0, 3))
    costs = generator.sample(problems.FURTHER_COSTS, generator.randint(0, 2))
    goal = generator.choice(["minimize ", "maximize -", "maximize "])
    spelling = problems.ROSTERS[seed % len(problems.ROSTERS)]
    return compiled(problems.roster(spelling, seed, rules, costs, people=3, days=6, goal=goal))


def test_the_bound_of_a_roster_never_passes_its_optimum():
    bounds = 0
    for seed in range(ROSTERS):
        text = varied_roster(seed)
        best = optimum_of(text)
        mode = Outcome(text, "choices", head_start=6).checked(best)
        if best is not None and mode.found and mode.found.is_relaxation:
            bound = mode.search.bound()
            assert bound <= mode.problem.model.direction * best, seed
            bounds += bound > mode.problem.model.direction * best - 5
    assert bounds >= ROSTERS // 3


def test_a_large_roster_is_proved_with_the_default_flags_of_free_search():
    run = load(compiled(problems.roster("tables", people=12, days=14)), free_search=True)
    finders = [event.finder for event in run.search.events() if event.is_solution]
    assert (run.is_complete, finders[-1]) == (True, "choices")
