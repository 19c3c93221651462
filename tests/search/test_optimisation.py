"""Models large enough for restarts, neighbourhoods, cores and forgetting to take part."""

import pytest

from tests.support.models import assignment, flatzinc, knapsack, pigeons, queens
from tests.support.running import load, solve

IN_ORDER = ":: int_search({0},input_order,indomain_min,complete)"
SETTINGS = [
    {},
    {"free_search": True},
    {"free_search": True, "lns": False, "seed": 5},
    {"free_search": True, "var_heuristic": "bandit"},
    {"free_search": True, "workers": 3},
    {"workers": 2, "verify": True},
]


@pytest.mark.parametrize("options", SETTINGS, ids=str)
@pytest.mark.parametrize("problem", [knapsack, assignment])
def test_the_optimum_is_found_and_proved(problem, options):
    for seed in range(3):
        text, optimum = problem(seed, IN_ORDER)
        run = load(text, **options)
        objectives = [solution.objective for solution in run.solutions()]
        assert run.is_complete
        assert objectives[-1] == optimum == run.statistics()["objectiveBound"]
        assert objectives == sorted(set(objectives), reverse=problem is assignment)


def finders(run):
    return {event.finder for event in run.search.events() if event.is_solution}


def test_free_search_finds_solutions_in_neighbourhoods_unless_told_not_to():
    texts = [knapsack(seed, IN_ORDER)[0] for seed in range(2)]

    def uses_neighbourhoods(**options):
        names = {name for text in texts for name in finders(load(text, **options))}
        return any("neighbourhood" in name for name in names)

    assert uses_neighbourhoods(free_search=True)
    assert not uses_neighbourhoods(free_search=True, lns=False)
    assert not uses_neighbourhoods()


@pytest.mark.parametrize("method", ["lcg", "mac"])
def test_relax_and_reconstruct_is_used_and_the_proof_still_ends(method):
    text, optimum = assignment(1, IN_ORDER + " :: relax_and_reconstruct({0},60)")
    run = load(text, method=method)
    assert "relax_and_reconstruct" in finders(run)
    assert run.search.is_complete
    assert run.search.tree.incumbent.cost == optimum


def test_cores_prove_a_bound_that_counting_conflicts_cannot():
    """Each of 40 triangles needs two of its corners in the cover."""
    names = [f"x{index}" for index in range(120)]
    constraints = [
        f"int_lin_le([-1,-1],[x{base + one},x{base + other}],-1)"
        for base in range(0, 120, 3)
        for one, other in ((0, 1), (0, 2), (1, 2))
    ]
    constraints.append(f"int_lin_eq({[1] * 120 + [-1]},[{','.join(names)},size],0)")
    variables = {"size": "0..120", **dict.fromkeys(names, "0..1")}
    run = load(flatzinc(variables, constraints, "solve minimize size"), free_search=True)
    assert [solution.objective for solution in run.solutions()][-1] == 80
    assert run.statistics()["failures"] < 20_000


def test_an_objective_does_not_creep_by_one():
    variables = {"x": "0..1000000000", "y": "0..1000000000"}
    solve_item = "solve :: int_search([x,y],input_order,indomain_min,complete) maximize x"
    text = flatzinc(variables, ["int_lin_le([3,1],[x,y],2999999999)"], solve_item)
    solutions, is_complete = solve(text, free_search=True)
    assert is_complete
    assert solutions[-1][0] == 999999999
    assert len(solutions) < 1000


@pytest.mark.parametrize("method", ["lcg", "mac"])
@pytest.mark.parametrize("annotation", ["", IN_ORDER + " :: restart_constant(3)"])
def test_enumeration_is_exact_through_thousands_of_conflicts(method, annotation):
    solutions, is_complete = solve(queens(10, annotation), method=method)
    assert is_complete
    assert len(solutions) == len(set(solutions)) == 724


def test_the_restart_flag_applies_to_a_heuristic_used_alone():
    def restarts(**options):
        run = load(pigeons(7, 7), presolve=False, var_heuristic="dom_wdeg", **options)
        assert [solution.objective for solution in run.solutions()][-1] == 7
        return run.statistics()["restarts"]

    assert restarts(restart="none") == 0 < restarts()


def test_the_same_seed_gives_the_same_search():
    def trace(seed):
        run = load(assignment(2)[0], free_search=True, seed=seed)
        return [solution.values for solution in run.solutions()], run.statistics()["failures"]

    assert trace(1) == trace(1) != trace(2)


def test_a_clique_of_disequalities_is_counted_and_not_searched():
    run = load(pigeons(30, 40))
    assert [solution.objective for solution in run.solutions()][-1] == 30
    assert run.is_complete
