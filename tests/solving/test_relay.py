"""A long listing may pass between an engine that learns and one that does not."""

import os
from collections import Counter
from unittest import mock

import pytest

from fzn_backend.portfolio import listing
from fzn_backend.search import tuning
from fzn_backend.solving.relay import Relay
from tests.support import models
from tests.support.random_models import EVERY_SHAPE, random_model
from tests.support.running import load

MODELS = int(os.environ.get("PYFZN_MODELS", "120"))


def queens(count, hidden=()):
    text = models.queens(count)
    for row in hidden:
        text = text.replace(f"q{row} :: output_var", f"q{row}")
    return text


def listed(text, **options):
    run = load(text, all_solutions=True, **options)
    solutions = Counter(tuple(map(str, solution.values)) for solution in run.solutions())
    assert run.is_complete
    return solutions, run.statistics(), run._source.ledger()


def at_once(**more):
    numbers = {"LISTING_WAIT": 0, "LISTING_WAIT_PER_STEP": 0, "LEAST_LISTED": 1}
    return mock.patch.multiple(tuning, **numbers, **more)


def divided_at_once():
    return mock.patch.object(listing, "_SECONDS_WHOLE", 1e-4)


def test_queens_are_counted_without_learning():
    solutions, statistics, ledger = listed(queens(10), free_search=True)
    assert (len(solutions), solutions.total()) == (724, 724)
    assert ledger["plain search", "solutions"] == 724
    assert statistics["failures"] > 3000


def test_a_named_method_is_kept():
    assert ("plain search", "solutions") not in listed(queens(9), method="lcg")[2]


@pytest.mark.parametrize("hidden", [(), (0, 1, 2, 3, 4)])
@pytest.mark.parametrize("numbers", [{"LISTING_PACE": 1e9}, {"MOST_RECORDED": 9}, {}])
def test_each_solution_comes_once_whoever_leads(hidden, numbers):
    text = queens(8, hidden)
    with at_once(**numbers):
        solutions, _, ledger = listed(text)
    assert solutions == listed(text, method="lcg")[0]
    assert (len(solutions) < 92) == bool(hidden)
    assert ("plain search", "solutions") in ledger


@pytest.mark.parametrize("hidden", [(), (0, 1, 2, 3)])
@pytest.mark.parametrize("numbers", [{"LISTING_PACE": 1e9}, {"LISTING_PACE": -1}])
def test_workers_list_their_parts_in_the_same_way(hidden, numbers):
    text = queens(9, hidden)
    with at_once(**numbers), divided_at_once():
        solutions, _, ledger = listed(text, workers=2)
    assert solutions == listed(text, method="lcg")[0]
    assert ledger["plain search", "solutions"] > 0


def test_learning_goes_on_where_plain_search_stalls():
    text, made = queens(9), mock.patch.object(Relay, "_new_runner", autospec=True)
    original = Relay._new_runner
    with at_once(STALLING_WAIT=-(10**9), LISTING_PACE=-1, SLICE_CONFLICTS=3), made as making:
        making.side_effect = original
        solutions = listed(text)[0]
    assert making.call_count == 2
    assert (len(solutions), solutions.total()) == (352, 352)


@pytest.mark.parametrize("workers", [1, 2])
def test_random_models_keep_their_solutions(workers):
    reached = 0
    for seed in range(MODELS):
        model = random_model(seed, EVERY_SHAPE)
        if model.goal == "satisfy":
            with at_once(LISTING_PACE=seed % 2 * 1e9 - 1), divided_at_once():
                solutions, _, ledger = listed(model.text, free_search=True, workers=workers)
            assert solutions == listed(model.text, method="lcg")[0], seed
            reached += ("plain search", "solutions") in ledger
    assert reached >= MODELS // 10
