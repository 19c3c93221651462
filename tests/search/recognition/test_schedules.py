"""Schedules in every spelling: the view is the problem, and the answers are brute force's."""

import collections
import random
from unittest import mock

import pytest

from fzn_backend.engine.clock import Clock
from fzn_backend.search.modes import schedules as schedule_mode
from fzn_backend.search.recognition.schedules.recognising import recognise_schedule
from fzn_backend.search.recognition.schedules.translation import ScheduleModel
from tests.library.compilers import flatzinc_of, installed, newest
from tests.support.running import load
from tests.support.schedule_problems import SPELLINGS, ScheduleProblem, compiled
from tests.support.specialists import Outcome


def solved(text, head_start=6, **options):
    return Outcome(text, "schedules", head_start, **options)


def check_view(best, text):
    """A view that allows too much is rejected, and one that allows too little misses the best."""
    outcome = solved(text)
    mode = outcome.checked(best)
    assert mode.rejected == mode.mispriced == 0
    assert set(outcome.finders) == {"schedules"}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_the_specialist_alone_finds_the_best_and_predicts_its_cost(spelling, seed):
    check_view(*compiled(spelling, seed))


def test_the_newest_minizinc_spells_them_recognisably_too():
    problems = {name: ScheduleProblem(name, 2) for name in ("alternatives", "booleans", "modes")}
    for spelling, result in newest({name: one.model() for name, one in problems.items()}).items():
        check_view(problems[spelling].objective(), flatzinc_of(result))


@pytest.mark.parametrize(
    ("spelling", "summary"),
    [
        ("booleans", "20 tasks, 10 precedences, 2 machines"),
        ("copies", "20 tasks, 15 with a choice, 10 precedences, 3 machines"),
        ("overlaps", "20 tasks, 10 precedences, 2 shared resources"),
        ("rows", "20 tasks, 19 with a choice, 10 precedences, 3 machines"),
    ],
)
def test_many_pairs_become_a_few_resources(spelling, summary):
    text = flatzinc_of(
        installed({"model": ScheduleProblem(spelling, 0, count=20).model()})["model"]
    )
    assert solved(text, most=1).notes == [f"Schedule: {summary}"]


def test_a_task_that_only_one_other_pushes_is_not_taken_for_its_end():
    problem = ScheduleProblem("copies", 0)
    problem.time[:4] = [1, 2, 0], [3, 0, 0], [0, 2, 1], [2, 0, 1]
    problem.links = [(0, 1, 0), (1, 2, 0), (2, 3, 0)]
    text = flatzinc_of(installed({"model": problem.model()})["model"])
    assert solved(text, most=1).notes[0].startswith("Schedule: 6 tasks")
    check_view(problem.objective(), text)


def test_further_constraints_are_left_to_the_engine():
    reached = collections.Counter()
    for spelling in SPELLINGS:
        best, text = compiled(spelling, 3, True)
        outcome = solved(text, verify=True)
        is_rejected = outcome.checked(best).rejected > 0
        reached.update(rejected=is_rejected, mended=is_rejected and "schedules" in outcome.finders)
    assert reached["rejected"] >= 8
    assert reached["mended"] >= 8


def misprice(found, draw):
    for option in (option for task in found.view.tasks for option in task):
        option.cost, option.duration = draw.randint(0, 9), draw.randint(1, 6)


def loosen(found, _):
    found.view.orders = []


def garble(found, draw):
    def write(schedule):
        written = ScheduleModel.write(found, schedule)
        return [(variable, value + draw.randint(-1, 1)) for variable, value in written]

    found.write = write


@pytest.mark.parametrize("spoil", [misprice, loosen, garble])
def test_a_wrong_view_changes_no_answer(spoil):
    def wrongly(*arguments):
        found = recognise_schedule(*arguments)
        spoil(found, random.Random(1))
        return found

    faults = 0
    for spelling in list(SPELLINGS)[::2]:
        best, text = compiled(spelling, 0)
        with mock.patch.object(schedule_mode, "recognise_schedule", wrongly):
            mode = solved(text, head_start=2, verify=True).checked(best)
        faults += mode.rejected + mode.mispriced > 0
    assert faults >= 4


def test_the_specialists_can_be_left_out():
    best, text = compiled("modes", 0)
    assert solved(text, specialists=False).checked(best) is None


def test_starts_that_mirror_each_other_are_left_to_the_engine():
    """They need all of the resource, so the later of them ends at 11 or after."""
    text = """
        var 0..12: a; var 0..12: b; var 0..12: c; var 0..12: d; var 0..20: end :: output_var;
        constraint int_lin_eq([1, 1], [a, b], 12);
        constraint fzn_cumulative([a, b, c, d], [3, 3, 4, 2], [3, 3, 1, 2], 3);
        constraint int_lin_le([1, -1], [a, end], -3);
        constraint int_lin_le([1, -1], [b, end], -3);
        constraint int_lin_le([1, -1], [c, end], -4);
        constraint int_lin_le([1, -1], [d, end], -2);
        solve minimize end;
    """
    assert solved(text).checked(11).found is None


def test_a_variable_that_cancels_out_of_a_sum_is_not_settled_by_it():
    """Presolve makes one variable of `a` and `b`, whose terms in the second sum then cancel."""
    text = """
        var 0..10: a; var 3..13: b; var 0..9: c; var 0..9: d;
        var 0..3: need; var 0..3: size; var 0..40: end :: output_var;
        constraint fzn_cumulative([c, d, b, a], [2, 3, 2, size], [3, need, 1, 0], size);
        constraint int_lin_eq([1, -1], [a, b], -3);
        constraint int_lin_eq([1, -1, -1], [b, need, a], 1);
        solve minimize end;
    """
    view = recognise_schedule(load(text, free_search=True).problem.model, Clock()).view
    assert sorted(max(option.duration for option in task) for task in view.tasks) == [2, 2, 3]
