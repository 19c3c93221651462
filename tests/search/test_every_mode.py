"""Every flag, over medium models on which every mode of the search takes part."""

import os

import pytest

from fzn_backend.common.options import QUEUES, REVISION_ORDERS, VARIABLE_HEURISTICS
from fzn_backend.diagnosis.profile import profile_text
from tests.support.medium_models import MediumModel
from tests.support.rehearsal import every_mode_at_once
from tests.support.running import load

# A longer campaign: PYFZN_MEDIUM_MODELS=100 pytest tests/search/test_every_mode.py
MODELS_PER_FLAG = int(os.environ.get("PYFZN_MEDIUM_MODELS", "2"))
FLAGS = [
    {},
    {"profile": True},
    {"verbose": True},
    {"presolve": False},
    {"lns": False},
    {"local_search": False},
    {"symmetry": False},
    {"relaxation": "on"},
    {"relaxation": "on", "free_search": False},
    {"relaxation": "off"},
    {"workers": 3},
    {"free_search": False},
    {"free_search": False, "workers": 2},
    {"method": "mac"},
    {"method": "mac", "free_search": False},
    {"method": "auto", "profile": True},
    {"last_conflict": 2, "seed": 7},
    *({"var_heuristic": name} for name in VARIABLE_HEURISTICS),
    *({"var_heuristic": "bandit", "tie_break": name} for name in ("deg", "random")),
    *({"restart": name, "restart_scale": 5} for name in ("constant", "luby", "geometric")),
    *({"queue": name, "profile": True} for name in QUEUES),
    *(
        {"propagation": propagation, "revision_order": order, "profile": True}
        for propagation, orders in REVISION_ORDERS.items()
        for order in orders
    ),
]


def rehearse(model, **flags):
    with every_mode_at_once() as turns:
        run = load(model.text, **{"free_search": True, "verify": True, **flags})
        objectives = [solution.objective for solution in run.solutions()]
    assert run.is_complete
    return run, objectives[-1], {type(mode).__name__ for mode in turns}


@pytest.mark.parametrize("flags", FLAGS, ids=str)
def test_every_flag_proves_the_same_optimum(flags):
    for count in range(MODELS_PER_FLAG):
        model = MediumModel(FLAGS.index(flags) + count * 1001)
        run, optimum, _ = rehearse(model, **flags)
        plain = [each.objective for each in load(model.text, free_search=True).solutions()]
        assert optimum == plain[-1] == run.statistics()["objectiveBound"]
        assert model.is_no_worse_than_planted(optimum)
        if flags.get("profile"):
            assert "Clauses" in profile_text(run)


@pytest.mark.parametrize("flags", [{}, {"method": "auto"}, {"method": "mac"}], ids=str)
def test_a_planted_solution_is_never_denied(flags):
    for seed in range(5):
        with every_mode_at_once():
            run = load(MediumModel(seed, "satisfy").text, free_search=True, verify=True, **flags)
            assert next(run.solutions(), None)


def test_the_models_reach_every_mode():
    later = {"Simplification", "AdaptiveNeighbourhoods", "CoreSearch", "StructureTurns"}
    later |= {"LocalSearch", "Wandering", "RelaxedSearch"}
    reached = [rehearse(MediumModel(seed))[2] for seed in range(10)]
    assert [mode for mode in later if sum(mode in each for each in reached) < 7] == []


def test_a_profile_counts_the_propagators_that_cores_have_withdrawn():
    runs = [rehearse(MediumModel(seed), profile=True, symmetry=False)[0] for seed in range(20)]
    assert sum("Withdrawn" in profile_text(run) for run in runs) >= 4
