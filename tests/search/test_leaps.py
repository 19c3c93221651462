"""Many decisions on one level: to confirm a candidate, and to keep the trail short."""

from unittest import mock

import pytest

from fzn_backend.search import driver, tuning
from fzn_backend.search.modes.candidates import Candidates
from fzn_backend.search.modes.turns import Mode
from tests.support.auditing import audit_of, best_printed, finish
from tests.support.medium_models import FlattenedModel, MediumModel
from tests.support.models import array, flatzinc, grid_of_finishes, queens
from tests.support.rehearsal import every_mode_at_once
from tests.support.running import load, solve
from tests.support.schedules import JobShop


def offering(text, values, **options):
    """A run whose first turn goes to confirming these values of the first printed variables."""
    run, modes_for = load(text, free_search=True, verify=True, **options), driver.modes_for

    class Offer(Mode):
        goes_first, is_over = True, False

        def __init__(self, context):
            self.candidates = Candidates(context, "offer")
            self.candidates.terms = run.search.printed[: len(values)]

        def is_ready(self):
            return not self.is_over

        def episode(self, turn):
            self.is_over = True
            return (yield from self.candidates.confirm(values))

    with mock.patch.object(driver, "modes_for", lambda one: [Offer(one), *modes_for(one)]):
        for solution in run.solutions():
            yield solution, run.statistics()


@pytest.mark.parametrize("goal", ["minimize makespan", "satisfy"])
@pytest.mark.parametrize("spelling", ["disjunctive", "pairs"])
def test_a_whole_schedule_is_confirmed_without_search(goal, spelling):
    shop = JobShop(20, 10, 1, spelling)
    times, makespan = shop.dispatched()
    solution, statistics = next(offering(shop.text(goal), times))
    assert solution.values[:-1] == times
    assert goal == "satisfy" or solution.objective == makespan
    assert statistics["nodes"] <= 2


@pytest.mark.parametrize("goal", ["minimize makespan", "satisfy"])
def test_a_schedule_with_a_clash_is_mended(goal):
    shop = JobShop(20, 10, 2)
    times, _ = shop.dispatched()
    wrong = [*times[:-1], times[-2]]
    solution, _ = next(offering(shop.text(goal), wrong))
    assert solution.values[:-2] == times[:-1]


def test_values_pass_down_a_recurrence_in_one_go():
    text = grid_of_finishes(30)
    posting = load(text, free_search=True).statistics()["propagations"]
    _, statistics = next(offering(text, [1 + 7 * index % 9 for index in range(29 * 29)]))
    assert statistics["propagations"] - posting < 3 * text.count("constraint")


def test_an_enumeration_goes_on_from_a_candidate():
    first = [1, 5, 8, 6, 3, 7, 2, 4]
    found = [one.values for one, _ in offering(queens(8), first, all_solutions=True)]
    assert found[0] == first
    assert sorted(map(tuple, found)) == sorted(solve(queens(8))[0])


def test_a_candidate_that_only_search_refutes_loses_no_solution():
    """Its first value leaves three pigeons two holes."""
    names = ["a", "b", "c"]
    constraints = [f"int_ne({one},{other})" for one, other in ("ab", "bc", "ac")]
    constraints += [f"int_le({name},top)" for name in names]
    text = flatzinc({"top": "1..3"} | dict.fromkeys(names, "1..3"), constraints)
    assert len(list(offering(text, [2], all_solutions=True, presolve=False))) == 6
    text = flatzinc(
        {"top": "1..3"} | dict.fromkeys(names, "1..3"), constraints, "solve minimize top"
    )
    assert [one.objective for one, _ in offering(text, [2], presolve=False)] == [3]


def short_trails():
    return mock.patch.multiple(tuning, LONG_TRAIL=20, TRAIL_PER_VARIABLE=0)


def test_compaction_keeps_the_order_of_a_fixed_search():
    retreats = 0
    for size in (7, 8, 9):
        text = queens(size, ":: int_search({},input_order,indomain_min,complete)")
        expected = solve(text)
        with short_trails():
            run = load(text)
            assert ([tuple(one.values) for one in run.solutions()], run.is_complete) == expected
        retreats += run.search.tree.leaps.retreats
    assert retreats


@pytest.mark.parametrize("is_free", [False, True])
def test_compaction_excludes_no_best_solution(is_free):
    retreats = 0
    for seed in range(8):
        model = (FlattenedModel if seed % 2 else MediumModel)(seed)
        solution = model.completed(best_printed(model.text))
        with short_trails(), every_mode_at_once():
            audit = audit_of(model.text, solution, free_search=is_free)
            finish(audit)
        retreats += audit.run.search.tree.leaps.retreats
    assert retreats


def test_tasks_that_queue_for_a_machine_leave_a_short_trail():
    count = 1500
    names = [f"s{index}" for index in range(count)]
    lengths = [1 + index % 7 for index in range(count)]
    text = flatzinc(
        dict.fromkeys(names, f"0..{7 * count}"),
        [f"fzn_disjunctive({array(names)},{lengths})"],
        f"solve :: int_search({array(names)},smallest,indomain_min,complete) satisfy",
    )
    run = load(text)
    starts = next(run.solutions()).values
    assert starts == [sum(lengths[:index]) for index in range(count)]
    assert run.statistics()["peakDepth"] < count * 2 // 3
