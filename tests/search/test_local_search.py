"""Local search as a mode: what it finds counts only once the engine has confirmed it."""

import itertools
import random
from unittest import mock

import pytest

from fzn_backend.search.local import layout
from fzn_backend.search.local.walk import Walk
from tests.support.medium_models import MediumModel
from tests.support.models import array, flatzinc
from tests.support.rehearsal import every_mode_at_once
from tests.support.running import load, solve


def tight_assignment(goal="satisfy", agents=6, jobs=60):
    """A job is cheap where it is heavy, and the capacities leave little room."""
    generator = random.Random(3)
    names = [[f"x{agent}_{job}" for job in range(jobs)] for agent in range(agents)]
    weights = [[generator.randint(5, 25) for _ in row] for row in names]
    constraints = [
        f"int_lin_eq({array([1] * agents)},{array(column)},1)"
        for column in zip(*names, strict=True)
    ]
    capacity = sum(map(min, zip(*weights, strict=True))) // agents + 16
    for row, loads in zip(names, weights, strict=True):
        constraints.append(f"int_lin_le({array(loads)},{array(row)},{capacity})")
    flat = [name for row in names for name in row]
    prices = [30 - weight + generator.randint(0, 9) for row in weights for weight in row]
    constraints.append(f"int_lin_eq({array([*prices, -1])},{array([*flat, 'cost'])},0)")
    domains = dict.fromkeys(flat, "0..1") | {"cost": "0..9999"}
    return flatzinc(domains, constraints, f"solve {goal}")


def finders(text, effort, **options):
    """Who finds each solution, until the search has spent so much."""
    run = load(text, free_search=True, relaxation="off", specialists=False, **options)
    for event in run.search.events():
        if event.is_solution:
            yield event.finder
        if run.problem.engine.effort() > effort:
            return


def test_it_finds_a_first_solution_that_the_tree_does_not():
    assert next(finders(tight_assignment(), 30_000_000), None) == "local search"
    assert next(finders(tight_assignment(), 30_000_000, local_search=False), None) is None


def test_it_goes_on_to_better_solutions():
    found = list(finders(tight_assignment("minimize cost"), 30_000_000))
    assert found.count("local search") >= 2


def test_workers_use_it_and_their_solutions_are_verified():
    with every_mode_at_once():
        run = load(tight_assignment(), workers=4, verify=True, relaxation="off")
        assert next(run.solutions(), None)


def test_a_fixed_search_does_without_it():
    with every_mode_at_once() as turns:
        list(load(MediumModel(1).text).solutions())
    assert "LocalSearch" not in {type(mode).__name__ for mode in turns}


@pytest.mark.parametrize("seed", range(4))
def test_a_network_that_lacks_constraints_changes_no_answer(seed):
    text = MediumModel(seed).text
    optimum = [each.objective for each in load(text, free_search=True).solutions()][-1]
    write = layout.Layout._write

    def write_half(self, steps):
        return write(self, steps[::2])

    with every_mode_at_once(), mock.patch.object(layout.Layout, "_write", write_half):
        run = load(text, free_search=True, verify=True)
        assert [each.objective for each in run.solutions()][-1] == optimum
    assert run.is_complete


def test_an_enumeration_that_it_begins_is_exact():
    names = [f"q{index}" for index in range(8)]
    constraints = [f"fzn_all_different_int({array(names)})"] + [
        f"int_lin_ne([1,-1],[{names[row]},{names[other]}],{sign * (other - row)})"
        for other in range(8)
        for row in range(other)
        for sign in (1, -1)
    ]
    text = flatzinc(dict.fromkeys(names, "1..8"), constraints, "solve satisfy")
    first_finders = set()
    for seed in range(6):
        with every_mode_at_once():
            first_finders.add(next(finders(text, 10**9, all_solutions=True, seed=seed)))
        with every_mode_at_once():
            solutions, is_complete = solve(text, free_search=True, all_solutions=True, seed=seed)
        assert is_complete
        assert len(solutions) == len(set(solutions)) == 92
    assert "local search" in first_finders


@pytest.mark.parametrize("domain", ["int", f"{2**62}..{2**62 + 50}", f"{-(2**55)}..{2**55}"])
def test_numbers_beyond_doubles_change_no_answer(domain):
    text = MediumModel(2).text
    optimum = [each.objective for each in load(text, free_search=True).solutions()][-1]
    text = text.replace(
        "constraint", f"var {domain}: w :: output_var;\nconstraint int_le(x0,w);\nconstraint", 1
    )
    with every_mode_at_once():
        run = load(text, free_search=True, verify=True)
        assert [each.objective for each in run.solutions()][-1] == optimum


def design(points, blocks, size):
    """Rows with so many ones each should overlap as little as they can."""
    cells = [[f"m{row}_{column}" for column in range(blocks)] for row in range(points)]
    domains = dict.fromkeys(itertools.chain(*cells), "0..1") | {"most": f"0..{blocks}"}
    constraints = [f"int_lin_eq({[1] * blocks},{array(row)},{size})" for row in cells]
    for one, other in itertools.combinations(cells, 2):
        shared = [f"{a}_{b}" for a, b in zip(one, other, strict=True)]
        domains |= dict.fromkeys(shared, "0..1")
        constraints += map("int_times({},{},{})".format, one, other, shared)
        constraints.append(f"int_lin_le({[1] * blocks + [-1]},{array([*shared, 'most'])},0)")
    for lines in (cells, list(zip(*cells, strict=True))):
        for one, other in itertools.pairwise(lines):
            constraints.append(f"fzn_lex_lesseq_int({array(other)},{array(one)})")
    return flatzinc(domains, constraints, "solve minimize most")


def test_jumping_keeps_an_objective_that_only_limits_others_below_the_record():
    problem = load(design(7, 7, 4)).problem
    network = layout.Layout(problem.model, 10**6)
    walk = Walk(network.moves(0), network.cost_node, problem.engine.clock)
    walk.record = 2  # which is the optimum
    for _ in range(50):
        walk.jump(10_000, 0.99)
        assert walk.cost() <= 1


def test_it_is_not_hindered_by_rows_and_columns_in_order():
    run = load(design(10, 30, 9), free_search=True)
    incumbent, engine = run.search.tree.incumbent, run.problem.engine
    last = next(one for one in run.search.events() if incumbent.cost == 2 or engine.effort() > 3e8)
    assert (last.finder, incumbent.cost) == ("local search", 2)


def test_an_order_that_is_no_symmetry_goes_back_into_the_network():
    first, second = (array(f"x{agent}_{job}" for job in range(60)) for agent in range(2))
    orders = f"constraint fzn_lex_lesseq_int({first},{second});\nsolve"
    flipped = f"constraint fzn_lex_lesseq_int({second},{first});\nsolve"
    sorts = set()
    for order in (orders, flipped):
        with mock.patch.object(layout, "Layout", wraps=layout.Layout) as made:
            text = tight_assignment("minimize cost").replace("solve", order)
            assert "local search" in finders(text, 60_000_000)
        sorts |= {call.kwargs["sorts"] for call in made.call_args_list}
    assert sorts == {True, False}
