"""Ranked goals, fronts and all best solutions have the precision of the plain search."""

import itertools
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fzn_backend
from fzn_backend import Status
from tests.support.models import array, flatzinc

FLAGS = [{}, {"free_search": True}, {"workers": 2}, {"method": "mac"}, {"presolve": False}]


def solved(text, **options):
    solving = fzn_backend.solve_text(text, solution_limit=200, time_limit=5000, **options)
    found = list(solving)
    assert solving.status is Status.OPTIMAL
    return found


def filters(unit, solve):
    """Each of six filters takes one unit off the dust."""
    variables = {"count": "0..6", "real": "0.0..6.0", "dust": f"0.0..{7 * unit!r}"}
    rows = ["int2float(count,real)", f"float_lin_eq([1.0,{unit!r}],[dust,real],{6.5 * unit!r})"]
    return flatzinc(variables, rows, solve)


@pytest.mark.parametrize("flags", FLAGS, ids=str)
@pytest.mark.parametrize("unit", [3e-15, 2e-8, 1e-3, 1e12])
def test_goals_are_told_apart_in_any_unit(unit, flags):
    def counts(solve, **options):
        return [one["count"] for one in solved(filters(unit, solve), **options, **flags)]

    ranked = "solve :: goal_hierarchy([min_goal({}),min_goal({})]) satisfy"
    assert counts("solve minimize dust")[-1] == 6
    assert counts("solve minimize dust", all_optimal=True) == [6]
    assert counts(ranked.format("dust", "count"))[-1] == 6
    assert counts(ranked.format("dust", "count"), all_optimal=True) == [6]
    assert counts(ranked.format("dust", "count"), pareto=True) == [6, 5, 4, 3, 2, 1, 0]
    assert counts(ranked.format("count", "dust"), pareto=True) == [0, 1, 2, 3, 4, 5, 6]


def test_a_front_between_floats_has_the_points_that_the_digits_ask_for():
    solve = "solve :: goal_hierarchy([min_goal(x),min_goal(y)]) satisfy"
    rows = ["float_lin_le([-1.0,-1.0],[x,y],-1e-9)"]
    text = flatzinc(dict.fromkeys("xy", "0.0..1e-9"), rows, solve)
    front = solved(text, pareto=True, float_digits=1)
    gaps = [before["y"] - after["y"] for before, after in itertools.pairwise(front)]
    assert len(front) >= 5
    assert min(gaps) >= 1e-10
    assert front[-1]["y"] <= 1e-10


@settings(max_examples=40, derandomize=True, database=None, deadline=None)
@given(st.integers(0, 9999), st.sampled_from([1.0, 1e-7, 1e4]), st.sampled_from(FLAGS[:3]))
def test_a_linear_program_with_one_best_vertex_has_one_best_solution(seed, unit, flags):
    """The costs are a mixture of all the rows, so the point where those meet is the best."""
    draw = random.Random(seed)
    names = [f"x{index}" for index in range(draw.randint(2, 4))]
    vertex = [draw.uniform(1, 9) * unit for _ in names]
    matrix = [[draw.uniform(0, 1) + 4 * (one == other) for one in names] for other in names]
    # In small units, a slight slope is below the tolerance of the simplex, and the proof is slow.
    weights = [draw.uniform(1, 2) * draw.choice((1, 0.001 if unit >= 1 else 1)) for _ in names]
    costs = [sum(map(float.__mul__, weights, column)) for column in zip(*matrix, strict=True)]
    rows = [
        f"float_lin_le({array(row)},{array(names)},{sum(map(float.__mul__, row, vertex))!r})"
        for row in matrix
    ]
    rows.append(f"float_lin_eq({array([*costs, -1.0])},{array([*names, 'gain'])},0.0)")
    variables = dict.fromkeys(names, f"0.0..{10 * unit!r}") | {"gain": f"0.0..{999 * unit!r}"}
    found = solved(flatzinc(variables, rows, "solve maximize gain"), all_optimal=True, **flags)
    assert [[one[name] for name in names] for one in found] == [pytest.approx(vertex, rel=1e-6)]


def test_best_solutions_whose_costs_are_rounded_differently_are_all_listed():
    variables = {"pick": "1..3", "income": "0.0..2e6", "outlay": "0.0..2e6", "net": "-9.0..9.0"}
    rows = [
        "array_float_element(pick,[1000000.3,0.4,5.1],income)",
        "array_float_element(pick,[1000000.0,0.1,5.0],outlay)",
        "float_lin_eq([1.0,-1.0,-1.0],[income,outlay,net],0.0)",
    ]
    for goal in ("maximize net", ":: goal_hierarchy([max_goal(net)]) satisfy"):
        found = solved(flatzinc(variables, rows, f"solve {goal}"), all_optimal=True)
        assert sorted(one["pick"] for one in found) == [1, 2]


def test_a_best_edge_is_covered_to_the_precision():
    rows = ["float_lin_le([1.0,1.0],[x,y],1.0)", "float_plus(x,y,sum)"]
    text = flatzinc(dict.fromkeys(["x", "y", "sum"], "0.0..2.0"), rows, "solve maximize sum")
    found = solved(text, all_optimal=True, float_digits=1)
    assert all(one["sum"] == pytest.approx(1) for one in found)
    for tenth in range(11):
        assert min(abs(one["x"] - tenth / 10) for one in found) <= 0.1 + 1e-9


@pytest.mark.parametrize("kind", ["int", "float"])
@pytest.mark.parametrize(
    "solve", ["maximize x", ":: goal_hierarchy([max_goal(x),min_goal(y)]) satisfy"]
)
def test_an_unbounded_objective_has_no_bound(kind, solve):
    text = flatzinc({"x": kind, "y": kind}, [f"{kind}_le(y,x)"], f"solve {solve}")
    solving = fzn_backend.solve_text(text)
    assert ["objectiveBound" in solving.statistics for _ in solving] == [False]
    assert solving.status is Status.UNBOUNDED
    assert "objectiveBound" not in solving.statistics


def test_an_unbounded_later_goal_leaves_no_bound_either():
    solve = "solve :: goal_hierarchy([max_goal(x),max_goal(y)]) satisfy"
    solving = fzn_backend.solve_text(flatzinc({"x": "1..3", "y": "int"}, ["int_le(x,y)"], solve))
    solving.finish()
    assert solving.status is Status.UNBOUNDED
    assert "objectiveBound" not in solving.statistics


def test_a_goal_with_no_bound_and_no_plain_ray_gets_as_far_as_an_objective():
    def reached(solve):
        rows = ["float_le(0.0,x)", "float_sqrt(x,root)"]
        rows.append("float_lin_eq([-7.1,-0.3,-1.0],[x,y,z],0.0)")
        text = flatzinc(dict.fromkeys(("root", "x", "z"), "float") | {"y": "0.0..9.0"}, rows, solve)
        return fzn_backend.solve_text(text, solution_limit=1000).finish()["x"]

    assert reached("solve :: goal_hierarchy([max_goal(x)]) satisfy") > 1e100
    assert reached("solve maximize x") > 1e100


def test_a_goal_that_only_an_earlier_one_bounds_is_not_unbounded():
    solve = "solve :: goal_hierarchy([min_goal(x),max_goal(y)]) satisfy"
    text = flatzinc({"x": "int", "y": "int"}, ["int_le(4,x)", "int_le(y,x)"], solve)
    assert dict(solved(text)[-1]) == {"x": 4, "y": 4}
