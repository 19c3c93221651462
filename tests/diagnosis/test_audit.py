"""The audit finds nothing in the medium models, though it looks at facts of every source."""

import os
from collections import Counter

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from fzn_backend.common.options import Options
from fzn_backend.diagnosis.audit import Audit
from fzn_backend.engine import facts
from fzn_backend.engine.clock import Clock
from fzn_backend.flatzinc.reader import read_model
from fzn_backend.solving.goals import Goal
from fzn_backend.solving.loaded import LoadedModel
from fzn_backend.solving.questions import Question
from tests.support.auditing import audit_of, best_printed, finish, printed_values
from tests.support.medium_models import FlattenedModel, MediumModel
from tests.support.models import assignment, flatzinc, knapsack, queens
from tests.support.random_models import EVERY_SHAPE, random_model
from tests.support.rehearsal import every_mode_at_once
from tests.support.running import load

# A longer campaign: PYFZN_AUDITED_MODELS=500 pytest tests/diagnosis/test_audit.py
MODELS = int(os.environ.get("PYFZN_AUDITED_MODELS", "40"))
FURTHER_FLAGS = [
    {"free_search": False},
    {"relaxation": "on"},
    {"lns": False, "local_search": False},
    {"method": "mac"},
    {"method": "auto"},
    {"method": "mac", "free_search": False},
    {"workers": 3},
    {"method": "mac-btd"},
]


def seeded(examples):
    return settings(max_examples=examples, derandomize=True, database=None, deadline=None)


def model_of(seed):
    """Disjunctions spoil most symmetries, so some models have none of them."""
    return MediumModel(seed) if seed % 3 == 2 else FlattenedModel(seed, size=15)


def audited(model, printed=None, **flags):
    """Against the solution that prints so, or else a best one."""
    solution = model.completed(printed or best_printed(model.text))
    with every_mode_at_once():
        audit = audit_of(model.text, solution, **{"free_search": True} | flags)
        finish(audit)
    return audit


@pytest.mark.parametrize("seed", range(MODELS))
def test_nothing_wrongly_excludes_a_best_solution_or_the_planted_one(seed):
    model = model_of(seed)
    best, further = best_printed(model.text), FURTHER_FLAGS[seed % len(FURTHER_FLAGS)]
    for printed, flags in ((best, {}), (best, further), (model.planted, {})):
        assert audited(model, printed, **flags).lost_to in (None, facts.OBJECTIVE_BOUND)


def test_the_models_bring_facts_of_many_sources_before_the_audit():
    checks = Counter()
    for seed in range(12):
        checks += audited(model_of(seed), lns=False, local_search=False).checks
    checks += audited(model_of(0)).checks + audited(model_of(0), method="mac").checks
    sources = [facts.ANALYSIS, facts.PROBING, facts.CORES, facts.WANDERING, facts.TWIN]
    sources += [facts.REFUTED_BRANCH, facts.SYMMETRY_BREAKING, facts.SOLVED_PART]
    wanted = {source.name for source in sources} | {"explanations", "rows", "cuts"}
    assert wanted <= checks.keys()


@pytest.mark.parametrize("model", [assignment, knapsack])
def test_the_audit_leaves_a_search_on_sums_and_clauses_as_it_is(model):
    text = model(1)[0]
    solution = list(best_printed(text).values())
    with every_mode_at_once():
        plain = load(text, free_search=True, specialists=False)
        list(plain.solutions())
    with every_mode_at_once():
        audit = audit_of(text, solution, free_search=True, specialists=False)
        finish(audit)
    counts = [run.statistics() for run in (plain, audit.run)]
    for name in ("nodes", "failures", "propagations", "nSolutions"):
        assert counts[0][name] == counts[1][name] > 0


@seeded(2 * MODELS)
@given(st.integers(0, 10**6), st.sampled_from(FURTHER_FLAGS[:6]), st.data())
def test_an_enumeration_loses_a_solution_only_by_listing_it(seed, flags, data):
    model = random_model(seed, EVERY_SHAPE)
    assume(model.solutions and model.goal == "satisfy")
    solution = data.draw(st.sampled_from(sorted(model.solutions)))
    with every_mode_at_once():
        run = load(model.text, **{"free_search": True, "all_solutions": True} | flags)
        audit = Audit(
            run, printed_values(run.model, dict(zip(model.outputs, solution, strict=True)))
        )
        list(audit.solutions())
    assert audit.lost_to is facts.ENUMERATION


def test_a_worker_may_lose_the_solutions_outside_its_part():
    with every_mode_at_once():
        audit = audit_of(queens(8), [1, 5, 8, 6, 3, 7, 2, 4], all_solutions=True, workers=2)
        assert len(list(audit.solutions())) == 92


@pytest.mark.parametrize(
    ("domain", "constraints", "solution"),
    [
        (
            "int",
            ["int_times(x,x,y)", "int_lin_le([-1,2],[y,z],-900)", "int_le(50,z)"],
            [32, 1024, 50],
        ),
        ("int", ["fzn_all_different_int([x,y,z])", "int_le(x,z)", "int_le(7,x)"], [7, 2**61, 8]),
        ("0.0..8.0", ["float_lin_eq([1.0,1.0,-1.0],[x,y,z],-0.5)"], [0.0, 0.0, 0.5]),
    ],
    ids=["unbounded", "beyond the confinement", "floats"],
)
def test_variables_of_other_kinds(domain, constraints, solution):
    text = flatzinc(dict.fromkeys("xyz", domain), constraints, "solve minimize z")
    with every_mode_at_once():
        audit = audit_of(text, solution, free_search=True, presolve=False)
        last = list(audit.solutions())[-1]
    assert last.objective == pytest.approx(solution[-1], abs=1e-4)


GOALS = st.tuples(st.sampled_from(["cost", "x0", "x1", "s0", "s3"]), st.sampled_from([1, -1]))
LIMITS = st.tuples(GOALS, st.integers(-3, 3))
DEMANDS = st.lists(st.lists(LIMITS, min_size=1, max_size=2), max_size=3)


@seeded(MODELS // 2)
@given(st.integers(0, 9999), st.lists(st.tuples(GOALS, DEMANDS), min_size=1, max_size=3))
def test_a_loaded_model_never_loses_the_planted_solution(seed, questions):
    """Its bounds on the objective are no facts, so the audit sees each proof to its end."""
    planted, clock = FlattenedModel(2 * seed), Clock(20)
    model = read_model(planted.text.encode(), "model.fzn", clock)
    subjects = {output.name: output.elements[0] for output in model.outputs}

    def limit(name, direction, slack):
        return Goal(subjects[name], "int", direction), direction * planted.planted[name] + slack

    with every_mode_at_once():
        loaded = LoadedModel(model, Options(free_search=True), clock)
        audit = Audit(loaded.run, printed_values(model, planted.planted))
        for goal, demands in [*questions, (("cost", 1), [])]:
            limits = [[limit(*side, slack) for side, slack in demand] for demand in demands]
            list(loaded.solve(Question(limit(*goal, 0)[0], limits)))
    assert audit.lost_to is None
    assert audit.checks["explanations"]
