"""Searches that would creep for ever: in the objective, or along a variable with no bound."""

import itertools

import pytest

from tests.support.models import flatzinc
from tests.support.running import load, solve

IN_ORDER = ":: int_search({0},input_order,indomain_min,complete)"


def budget(size):
    variables = {"x": f"0..{size}", "y": f"0..{size}", "gain": "int"}
    constraints = [
        "int_lin_eq([4,7,-1],[x,y,gain],0)",
        f"int_lin_le([1,1],[x,y],{size})",
        "int_lin_le([-4,1],[x,y],0)",
    ]
    return flatzinc(variables, constraints, f"solve {IN_ORDER.format('[x,y]')} maximize gain")


@pytest.mark.parametrize("method", ["lcg", "mac"])
def test_a_fixed_search_stops_creeping_and_keeps_its_order(method):
    solutions, is_complete = solve(budget(50_000_000), method=method)
    assert (solutions[-1], is_complete) == ((10_000_000, 40_000_000, 320_000_000), True)
    assert solutions == sorted(solutions)
    assert len(solutions) < 5000


@pytest.mark.parametrize("method", ["lcg", "mac"])
def test_a_short_fixed_search_skips_no_solution(method):
    text = flatzinc({"x": "0..1500"}, [], f"solve {IN_ORDER.format('[x]')} maximize x")
    assert solve(text, method=method) == ([(value,) for value in range(1501)], True)


def triangle(perimeter):
    squares = [f"int_times({side},{side},{side}{side})" for side in "abc"]
    sums = ["int_plus(aa,bb,cc)", f"int_lin_eq([1,1,1],[a,b,c],{perimeter})"]
    return ["int_lt(0,a)", "int_lt(a,b)", *squares, *sums]


PUZZLES = {
    "triangle": triangle(1716),
    "larger triangle": triangle(9240),
    # No a below 3 has a solution, and propagation cannot show it.
    "difference of squares": [*triangle(0)[:-1], "int_lt(b,c)"],
    "two cubes": [
        *(f"int_pow({side},3,{side}{side})" for side in "ab"),
        "int_lin_eq([1,1],[aa,bb],-3367)",
    ],
    "Pell": [
        *(f"int_times({side},{side},{side}{side})" for side in "ab"),
        "int_lin_eq([-13,1],[aa,bb],1)",
        "int_lt(a,0)",
    ],
}


@pytest.mark.parametrize("annotation", ["", IN_ORDER.format("[a,b,c]")])
@pytest.mark.parametrize("options", [{}, {"free_search": True}, {"method": "mac"}], ids=str)
@pytest.mark.parametrize("puzzle", PUZZLES)
def test_unbounded_variables_widen_together(puzzle, options, annotation):
    variables = dict.fromkeys(["a", "b", "c", "aa", "bb", "cc"], "int")
    text = flatzinc(variables, PUZZLES[puzzle], f"solve {annotation} satisfy")
    run = load(text, verify=True, **options)
    assert max(map(abs, next(run.solutions()).values[:2])) < 100_000
    assert run.statistics()["propagations"] < 20_000_000


@pytest.mark.parametrize("options", [{}, {"free_search": True}, {"method": "mac"}], ids=str)
def test_solutions_found_in_a_box_are_not_repeated(options):
    variables = dict.fromkeys(["a", "b", "c", "aa", "bb", "cc"], "int")
    run = load(flatzinc(variables, PUZZLES["difference of squares"]), all_solutions=True, **options)
    found = [tuple(solution.values[:3]) for solution in itertools.islice(run.solutions(), 40)]
    assert len(set(found)) == 40
    assert all(a * a + b * b == c * c for a, b, c in found)


@pytest.mark.parametrize("options", [{}, {"free_search": True}, {"method": "mac"}], ids=str)
def test_a_box_hides_no_better_solution(options):
    """The first solution needs a box, and the optimum lies outside it."""
    variables = dict.fromkeys(["a", "b", "c", "aa", "bb", "cc"], "int")
    constraints = [*PUZZLES["difference of squares"], "int_le(a,101)"]
    run = load(flatzinc(variables, constraints, "solve maximize a"), **options)
    assert [solution.objective for solution in run.solutions()][-1] == 101


@pytest.mark.parametrize("choice", ["indomain_min", "indomain_max", "outdomain_min"])
def test_an_unbounded_start_takes_a_small_value(choice):
    item = f"solve :: int_search([s,u],input_order,{choice},complete) satisfy"
    run = load(flatzinc(dict.fromkeys("su", "int"), ["fzn_disjunctive([s,u],[3,4])"], item))
    assert max(map(abs, next(run.solutions()).values)) < 100
