"""Symmetry breaking in a whole run: what it proves, and where it must stay out."""

import itertools
import random

import pytest

from fzn_backend.common.options import Options
from fzn_backend.engine.clock import Clock
from fzn_backend.flatzinc.reader import read_model
from fzn_backend.presolve.dropping import may_drop_solutions
from tests.support.models import array, flatzinc
from tests.support.rehearsal import every_mode_at_once
from tests.support.running import load


def mycielski(colours):
    """A graph that needs this many colours although it has no triangle: its size and edges."""
    if colours == 2:
        return 2, [(0, 1)]
    size, edges = mycielski(colours - 1)
    shadows = [(one, size + other) for edge in edges for one, other in (edge, edge[::-1])]
    return 2 * size + 1, edges + shadows + [(size + node, 2 * size) for node in range(size)]


def dense_graph(size):
    draw = random.Random(size)
    return size, [pair for pair in itertools.combinations(range(size), 2) if draw.random() < 0.55]


def colouring(graph, annotation="", colours=None, extra=()):
    """Minimises the highest colour, or else asks for a colouring with so many."""
    size, edges = graph
    names = [f"x{node}" for node in range(size)]
    constraints = [*(f"int_ne(x{one},x{other})" for one, other in edges), *extra]
    annotation = annotation.format(array(names))
    if colours:
        variables = dict.fromkeys(names, f"1..{colours}")
        return flatzinc(variables, constraints, f"solve {annotation} satisfy")
    variables = dict.fromkeys([*names, "top"], f"1..{size}")
    constraints.append(f"array_int_maximum(top,{array(names)})")
    return flatzinc(variables, constraints, f"solve {annotation} minimize top")


def packing(bins):
    """A matrix of Booleans puts one item too many, each over half a bin, into like bins."""
    cells = [[f"in{item}_{place}" for place in range(bins)] for item in range(bins + 1)]
    sizes = [60 + item for item in range(bins + 1)]
    constraints = [f"array_bool_or({array(row)},true)" for row in cells]
    for column in zip(*cells, strict=True):
        constraints.append(f"bool_lin_le({array(sizes)},{array(column)},100)")
    return flatzinc(dict.fromkeys(itertools.chain(*cells), "bool"), constraints)


def rehearse(text, **options):
    with every_mode_at_once():
        run = load(text, **options)
        solutions = list(run.solutions())
    assert run.is_complete
    return solutions, run.statistics()


def test_a_colouring_is_proved_once_it_has_resisted():
    run = load(colouring(dense_graph(42)), verify=True, relaxation="off")
    *_, best = run.solutions()
    assert run.is_complete
    assert run.statistics()["symmetries"] >= best.objective
    colours = best.objective
    assert next(load(colouring(dense_graph(42), colours=colours)).solutions(), None)
    assert rehearse(colouring(dense_graph(42), colours=colours - 1))[0] == []


def test_interchangeable_columns_are_put_in_order():
    solutions, statistics = rehearse(packing(12), relaxation="off")
    assert (solutions, statistics["symmetries"]) == ([], 11)
    assert statistics["failures"] < 2000


def test_an_easy_model_is_not_searched_for_symmetries():
    run = load(colouring(mycielski(4)))
    assert list(run.solutions())
    assert "symmetries" not in run.statistics()


@pytest.mark.parametrize(
    ("annotation", "options"),
    [
        ("", {"verify": True}),
        ("", {"presolve": False}),
        ("", {"seed": 5, "relaxation": "on"}),
        ("", {"workers": 2, "verify": True}),
        ("", {"workers": 3}),
        (":: int_search({},input_order,indomain_max,complete)", {"workers": 2}),
        (":: int_search({},input_order,indomain_max,complete)", {"free_search": True}),
        (":: warm_start({}," + array(range(23, 0, -1)) + ")", {"verify": True}),
        (":: relax_and_reconstruct({},70)", {"verify": True}),
    ],
)
def test_the_optimum_is_found_and_proved_whatever_else_the_search_does(annotation, options):
    solutions, statistics = rehearse(colouring(mycielski(5), annotation), **options)
    assert solutions[-1].objective == 5
    # With several workers, another may finish before the one with the twin has reported.
    assert "symmetries" in statistics or "workers" in options


def test_a_fixed_search_keeps_its_order():
    annotation = ":: int_search({},input_order,indomain_max,complete) :: restart_luby(1)"
    runs = [
        rehearse(colouring(mycielski(4), annotation), symmetry=choice)[0]
        for choice in (True, False)
    ]
    with_breaking, without = ([one.values for one in solutions] for solutions in runs)
    assert with_breaking == without
    assert len(without) > 3


def test_the_breaking_of_the_model_stays_valid():
    backwards = array(f"x{node}" for node in reversed(range(11)))
    for own in (f"fzn_value_precede_chain_int([4,3,2,1],{backwards})", "int_eq(x0,4)"):
        assert rehearse(colouring(mycielski(4), extra=[own]))[0][-1].objective == 4


@pytest.mark.parametrize("options", [{}, {"symmetry": False}, {"memory_limit": 1}], ids=str)
def test_the_flag_or_a_lack_of_memory_turns_it_off(options):
    statistics = rehearse(packing(5), relaxation="off", local_search=False, **options)[1]
    assert ("symmetries" in statistics) == (not options)


@pytest.mark.parametrize(
    ("constraint", "solve", "options", "may_drop"),
    [
        ("int_le(x,y)", "satisfy", {}, True),
        ("int_le(x,y)", "minimize x", {"all_solutions": True}, True),
        ("int_le(x,y)", "satisfy", {"all_solutions": True}, False),
        ("int_le(x,y)", "satisfy", {"solution_limit": 2}, False),
        ("int_le(x,y)", "satisfy", {"explain_unsat": True}, False),
        ("int_le(x,y)", "minimize x", {"indexicals": "mine.idx"}, False),
        ("fzn_on_restart_status(x)", "minimize x", {}, False),
    ],
)
def test_solutions_are_dropped_only_where_one_best_is_wanted(constraint, solve, options, may_drop):
    text = flatzinc({"x": "1..5", "y": "1..5"}, [constraint], f"solve {solve}")
    model = read_model(text.encode(), "model.fzn", Clock())
    assert may_drop_solutions(model, Options(**options)) == may_drop
