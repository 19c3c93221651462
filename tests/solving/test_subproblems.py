"""A neighbourhood that is searched in an engine of its own."""

import random
from itertools import islice

import pytest

from fzn_backend.engine.engine import Engine
from fzn_backend.posting.poster import Poster
from fzn_backend.posting.restriction import restricted
from fzn_backend.search.modes.neighbourhoods import Neighbourhoods
from tests.support.medium_models import MediumModel
from tests.support.models import array, flatzinc
from tests.support.running import load
from tests.support.specialists import Outcome


def colouring(count):
    """Neighbours on a ring pay for having one colour."""
    draw = random.Random(count)
    pairs = [(node, (node + draw.randint(1, 9)) % count) for node in range(count) for _ in range(3)]
    clashes = [f"b{one}" for one in range(len(pairs))]
    constraints = [f"int_eq_reif(x{a},x{b},b{one})" for one, (a, b) in enumerate(pairs)]
    prices = draw.choices(range(1, 9), k=len(pairs))
    constraints.append(f"bool_lin_eq({prices},{array(clashes)},cost)")
    domains = {f"x{node}": "1..3" for node in range(count)} | {"cost": "0..999999"}
    search = f"int_search({array(list(domains)[:-1])},input_order,indomain_min,complete)"
    return flatzinc(
        domains | dict.fromkeys(clashes, "bool"), constraints, f"solve :: {search} minimize cost"
    )


@pytest.mark.parametrize("count", [200, 2000])
def test_its_size_is_that_of_the_neighbourhood(count):
    run = load(colouring(count), free_search=True)
    next(run.solutions())
    tree, problem = run.search.tree, run.problem
    tree.return_to_root()
    neighbourhoods = Neighbourhoods(run.search.heuristics.arrays(), tree, 0)
    neighbourhoods.free(list(range(50, 70)))
    neighbourhoods.confine(tree)
    solution = tree.incumbent.to_bytes(problem.posted_variable_count)
    model, start = restricted(problem.translation, solution)
    poster, engine = Poster(model), Engine(True, problem.engine.clock)
    poster.post(engine)
    assert 20 < len(start) < 150
    assert 20 < model.constraint_count() < 150
    assert engine.propagate()


def test_subproblems_find_solutions_and_lose_none():
    found = 0
    for seed in range(12):
        text = MediumModel(seed).text
        best = [one.objective for one in load(text, free_search=True, lns=False).solutions()][-1]
        outcome = Outcome(text, "subproblems", head_start=10, verify=True)
        outcome.checked(best)
        found += any(finder.endswith("subproblem") for finder in outcome.finders)
    assert found >= 4


def test_a_large_model_gains_from_them_with_the_default_flags_of_free_search():
    run = load(colouring(3000), free_search=True)
    finders = (event.finder for event in run.search.events() if event.is_solution)
    assert any(finder.endswith("subproblem") for finder in islice(finders, 40))
