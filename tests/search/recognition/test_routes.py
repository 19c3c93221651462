"""Routes in every spelling: the view is the problem, and the answers are those of brute force."""

import collections
import itertools
import math
import random
import subprocess
import sys
from unittest import mock

import pytest

from fzn_backend.search.modes import routes as route_mode
from fzn_backend.search.recognition.routes.recognising import recognise_routes
from fzn_backend.search.recognition.routes.translation import RouteModel
from tests.library.compilers import flatzinc_of, installed, newest
from tests.support.commands import SOLVER
from tests.support.route_problems import SPELLINGS, RouteProblem, compiled
from tests.support.specialists import Outcome


def solved(text, **options):
    return Outcome(text, "routes", **options)


def costs_by_view(view):
    """Of all solutions for up to two vehicles."""
    kinds = [kind for kind, vehicles in enumerate(view.fleet) for _ in range(vehicles.count)]
    stops = range(view.stop_count)
    optional = [stop for stop in stops if view.omissions[stop] < math.inf]
    for size in range(len(optional) + 1):
        for omitted in itertools.combinations(optional, size):
            for order in itertools.permutations(set(stops).difference(omitted)):
                for cut in range(len(order) + 1) if len(kinds) > 1 else [len(order)]:
                    parts = zip(kinds, (order[:cut], order[cut:]), strict=False)
                    yield view.cost_of([(kind, list(part)) for kind, part in parts if part])


def check_view(problem, text):
    mode = solved(text).checked(problem.best()[0])
    assert mode.accepted > 0 == mode.rejected == mode.mispriced
    predicted = sorted(cost for cost in costs_by_view(mode.found.view) if cost < math.inf)
    expected = sorted(cost for cost, _ in problem.solutions())
    assert [cost - predicted[0] for cost in predicted] == [cost - expected[0] for cost in expected]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_the_view_has_the_solutions_and_the_costs_of_the_problem(spelling, seed):
    check_view(*compiled(spelling, seed))


def test_the_newest_minizinc_spells_them_recognisably_too():
    spellings = ("predecessors", "lists", "subcircuits")
    problems = {spelling: RouteProblem(spelling, 2) for spelling in spellings}
    for spelling, result in newest({name: one.model() for name, one in problems.items()}).items():
        check_view(problems[spelling], flatzinc_of(result))


def test_further_constraints_are_left_to_the_engine():
    reached = collections.Counter()
    for spelling in SPELLINGS:
        problem, text = compiled(spelling, 3, True)
        outcome = solved(text, head_start=12, verify=True)
        mode = outcome.checked(problem.best()[0])
        reached.update(rejected=mode.rejected > 0, alone=set(outcome.finders) == {"routes"})
    assert reached["rejected"] >= 6
    assert reached["alone"] >= 9


@pytest.mark.parametrize("spelling", ["predecessors", "firsts"])
def test_the_judge_keeps_the_search_useful_under_further_constraints(spelling):
    """No van may have three stops in a row whose numbers add up to a multiple of 3."""
    problem = RouteProblem(spelling, 2, count=12)
    problem.due = [400] * 13
    rule = (
        "constraint forall(a, b, c in 1..n where a != b /\\ b != c /\\ (a + b + c) mod 3 = 0)"
        "(not (follows(a, b) /\\ follows(b, c)));"
    )
    outcome = solved(
        flatzinc_of(installed({"model": problem.model() + rule})["model"]), head_start=30
    )
    assert "Routes: the engine judges each route, for further constraints" in outcome.notes
    assert outcome.mode.rejected > 0 < outcome.mode.accepted
    assert (outcome.finders[-1], outcome.is_complete) == ("routes", True)


def misprice(found, draw):
    between = found.view.fleet[0].costs.between
    for cell in range(len(between)):
        between[cell] = draw.choice([draw.randint(-20, 40), between[cell], between[cell], math.inf])


def loosen(found, _):
    found.view.ordered = []
    for vehicles in found.view.fleet:
        vehicles.loads, vehicles.timings = [], []


def garble(found, draw):
    def write(routes):
        return [
            (one, value + draw.randint(-1, 1)) for one, value in RouteModel.write(found, routes)
        ]

    found.write = write


@pytest.mark.parametrize("spoil", [misprice, loosen, garble])
def test_a_wrong_view_changes_no_answer(spoil):
    def wrongly(*arguments):
        found = recognise_routes(*arguments)
        spoil(found, random.Random(1))
        return found

    faults = 0
    for spelling in SPELLINGS:
        problem, text = compiled(spelling, 0)
        with mock.patch.object(route_mode, "recognise_routes", wrongly):
            mode = solved(text, verify=True).checked(problem.best()[0])
        faults += mode.rejected + mode.mispriced > 0
    assert faults >= 3


def test_the_specialists_can_be_left_out():
    problem, text = compiled("predecessors", 0)
    assert solved(text, specialists=False).checked(problem.best()[0]) is None


def test_a_seed_gives_one_search():
    _, text = compiled("firsts", 0)
    first, second = (solved(text, head_start=3, seed=5) for _ in range(2))
    assert "routes" in first.finders
    assert (first.objectives, first.nodes) == (second.objectives, second.nodes)


@pytest.mark.parametrize("workers", [1, 2])
def test_progress_says_what_was_recognised(workers, tmp_path):
    problem = RouteProblem("firsts", 0, count=40)
    path = tmp_path / "model.fzn"
    path.write_text(flatzinc_of(installed({"model": problem.model()})["model"]))
    command = [sys.executable, *SOLVER, "-f", "-v", "-p", str(workers), "-t", "60000", path]
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as run:
        line = next((line for line in run.stderr if "Routes:" in line), "")
        run.terminate()
    assert line.endswith("Routes: 40 stops, 2 vehicles, 2 kinds of vehicle, 1 capacity\n")


def test_a_view_that_denies_the_solutions_soon_loses_its_promise():
    problem, text = compiled("predecessors", 0)
    mode = solved(text).checked(problem.best()[0])
    mode.accepted, mode.spent, mode.heard = 0, 50_000_000, None
    hopeful = mode._promise()
    with mock.patch.object(type(mode.found.view), "cost_of", return_value=math.inf):
        list(mode._listen())
    assert 0 < mode._promise() < hopeful / 10
