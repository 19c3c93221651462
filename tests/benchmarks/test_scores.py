"""The scores, on tables small enough to work out with a pencil."""

import pytest

from fzn_backend.bench.scoring.scores import (
    Answer,
    area_seconds,
    complete_points,
    incomplete_points,
    score_solver,
    score_virtual_best,
    share,
)

NOTHING = Answer(10_000)
# Three solvers, and a limit of 10 s.
TABLE = [
    # Optimisation: two prove the optimum 5, one finds it without a proof.
    [
        Answer(2000, True, ((1000, 5),)),
        Answer(6000, True, ((2000, 8), (4000, 5))),
        Answer(10_000, False, ((1000, 5),)),
    ],
    # Optimisation with no proof.
    [Answer(10_000, False, ((2000, 9),)), Answer(10_000, False, ((4000, 6),)), NOTHING],
    # Satisfaction, within the same whole second.
    [Answer(100, True), Answer(300, True), NOTHING],
    [NOTHING, NOTHING, NOTHING],
]


@pytest.mark.parametrize(
    ("solver", "complete", "incomplete", "borda", "area", "counts"),
    [
        (0, 1.75 + 1 + 1.5, 1 + 1 + 1.5, 1.75 + 1 + 1.75, 1.25 + 8 + 0.1 + 10, (1, 1, 2, 2, 3)),
        (1, 1.25 + 2 + 1.5, 1 + 2 + 1.5, 1.25 + 2 + 1.25, 4 + 5.5 + 0.3 + 10, (2, 1, 3, 2, 3)),
        (2, 0, 1, 0, 3.25 + 10 + 10 + 10, (1, 0, 1, 0, 1)),
    ],
)
def test_scores_of_each_solver(solver, complete, incomplete, borda, area, counts):
    scores = score_solver(TABLE, solver)
    assert (scores.complete, scores.incomplete, scores.borda) == (complete, incomplete, borda)
    assert scores.area == pytest.approx(area)
    assert (scores.domi, scores.opti, scores.agg, scores.proved, scores.answered) == counts


def test_virtual_best_takes_the_best_of_each_instance():
    scores = score_virtual_best(TABLE)
    assert (scores.domi, scores.opti, scores.proved, scores.answered) == (2, 1, 2, 3)
    assert scores.area == pytest.approx(1.25 + 5.5 + 0.1 + 10)
    assert scores.complete == 2.25 + 2.5 + 2


def test_share_counts_milliseconds_and_ignores_what_neither_answers():
    assert share(TABLE, 0, 1) == pytest.approx((0.75 + 0 + 0.75) / 3)
    assert share(TABLE, 0, 2) == 1
    assert share(TABLE[3:], 0, 1) is None


def test_a_proof_counts_only_in_the_complete_score():
    proved, _, unproved = TABLE[0]
    assert (complete_points(proved, unproved), complete_points(unproved, proved)) == (1, 0)
    assert incomplete_points(proved, unproved) == incomplete_points(unproved, proved) == 0.5


def test_a_solution_printed_after_the_limit_is_worth_the_area_of_none():
    late = Answer(10_000, False, ((10_400, 3),))
    assert area_seconds(late, [late]) == area_seconds(NOTHING, [late, NOTHING]) == 10


@pytest.mark.parametrize("worse", [5.001, 6, 500])
def test_the_area_does_not_depend_on_the_scale_of_the_objective(worse):
    answer = Answer(8000, True, ((2000, worse), (4000, 5)))
    assert area_seconds(answer, [answer]) == pytest.approx(2 / 4 + 4 / 2 + 8 / 4)
