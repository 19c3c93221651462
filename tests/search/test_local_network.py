"""The network of local search, against the checker's meaning of each constraint."""

import itertools
import random

import pytest

from fzn_backend.lowering.table import rows_for
from fzn_backend.search import reading
from fzn_backend.search.local.formulas import TooLarge
from fzn_backend.search.local.layout import Layout
from fzn_backend.search.local.walk import Walk
from tests.support.harness import Case
from tests.support.medium_models import MediumModel
from tests.support.models import array, flatzinc
from tests.support.random_models import EVERY_SHAPE
from tests.support.running import load

# Their tasks of no length, and their negative sizes, are left for the engine to judge.
APPROXIMATE = ("fzn_cumulative", "fzn_diffn", "fzn_disjunctive", "pyfzn_disjunctive")
PRICED = [name for name in EVERY_SHAPE if any(row.kind.price for row in rows_for(name))]


def lay_out(text, seed=0):
    problem = load(text).problem
    layout = Layout(problem.model, 10**6)
    return problem.model, layout, Walk(layout.moves(seed), layout.cost_node, problem.engine.clock)


@pytest.mark.parametrize("name", sorted(PRICED))
def test_nothing_is_violated_just_in_the_solutions(name):
    compared = 0
    for seed in range(12):
        case = Case(name, EVERY_SHAPE[name], seed, "")
        text = case.text()
        model = load(text, presolve=False).problem.model
        if model.contradictory:
            continue
        layout = Layout(model, 10**6)
        walk = Walk(layout.moves(0), layout.cost_node, load(text).problem.engine.clock)
        domains = list(case.domains.values())
        accepted = set()
        for values in itertools.product(*(domains[variable] for variable in layout.variables)):
            walk.start_from(values)
            if not layout.network.violation_count():
                accepted.add(values)
        expected = {tuple(each[index] for index in layout.variables) for each in case.solutions}
        compared += bool(expected)
        if name.endswith("_imp"):  # Its Boolean is taken to be true whenever it may be.
            assert accepted <= expected, text
        elif not name.startswith(APPROXIMATE):
            assert accepted == expected, text
    assert compared


@pytest.mark.parametrize(
    ("constraint", "allowed"),
    [
        ("fzn_cumulative([x,y],[2,3],[2,2],3)", lambda x, y: x + 2 <= y or y + 3 <= x),
        ("fzn_disjunctive([x,y],[2,3])", lambda x, y: x + 2 <= y or y + 3 <= x),
        ("pyfzn_disjunctive_optional([x,y,0],[2,3,9],[true,true,false])",
         lambda x, y: x + 2 <= y or y + 3 <= x),
        ("fzn_diffn([x,2],[y,2],[2,1],[1,2])", lambda x, y: x not in (1, 2) or y not in (2, 3)),
    ],
)  # fmt: skip
def test_tasks_and_boxes_may_touch_but_not_overlap(constraint, allowed):
    _, layout, walk = lay_out(flatzinc({"x": "0..5", "y": "0..5"}, [constraint], "solve satisfy"))
    for values in itertools.product(range(6), repeat=2):
        walk.start_from(values)
        assert (layout.network.violation_count() == 0) == allowed(*values)


def test_a_long_walk_leaves_the_state_that_a_fresh_network_computes():
    for seed in range(6):
        text = MediumModel(seed).text
        _, layout, walk = lay_out(text, seed)
        _, fresh_layout, fresh = lay_out(text)
        walk.scatter()
        for _ in range(5):
            walk.jump(30_000, 0.99)
            walk.anneal(30_000, 0.3, 0, 1)
            fresh.start_from(walk.values())
            assert fresh.cost() == walk.cost()
            assert fresh_layout.network.violation_count() == layout.network.violation_count()


@pytest.mark.parametrize("constraint", ["pyfzn_circuit({},1)", "fzn_all_different_int({})"])
def test_moves_keep_circuits_and_permutations(constraint):
    names, generator = [f"x{index}" for index in range(12)], random.Random(1)
    weights = [generator.randint(1, 9) for _ in names]
    constraints = [
        constraint.format(array(names)),
        f"int_lin_eq({array([*weights, -1])},{array([*names, 'cost'])},0)",
    ]
    domains = dict.fromkeys(names, "1..12") | {"cost": "0..9999"}
    _, layout, walk = lay_out(flatzinc(domains, constraints, "solve minimize cost"))
    walk.scatter()
    seen = set()
    for _ in range(40):
        # So hot that any move is accepted, whatever it violates.
        walk.anneal(30_000, 1e9, 0, 0)
        assert layout.network.violation_count() == 0
        seen.add(tuple(walk.values()))
    assert len(seen) == 40


def test_definitions_that_go_round_in_a_circle_leave_one_variable_free():
    domains = dict.fromkeys("xyz", "0..9")
    constraints = ["int_max(x,3,y)", "int_min(y,7,z)", "int_abs(z,x)"]
    model, layout, _ = lay_out(flatzinc(domains, constraints, "solve satisfy"))
    assert len(layout.variables) == 1
    assert reading.extent_of(model)[0] == 3


def test_a_network_that_outgrows_its_allowance_is_refused():
    names = [f"x{index}" for index in range(100)]
    constraints = [f"fzn_all_different_int({array(names)})"]
    text = flatzinc(dict.fromkeys(names, "1..100"), constraints, "solve satisfy")
    with pytest.raises(TooLarge):
        Layout(load(text).problem.model, 5000)


GRID = [[f"x{row}{column}" for column in range(4)] for row in range(3)]
CELLS = [name for row in GRID for name in row]


@pytest.mark.parametrize(
    "orders",
    [
        [
            f"fzn_lex_lesseq_int({array(one)},{array(other)})"
            for lines in (GRID, list(zip(*GRID, strict=True)))
            for one, other in itertools.pairwise(lines)
        ],
        [f"fzn_lex_lesseq_int({array(CELLS)},{array(CELLS[::-1])})"],
        [f"fzn_seq_precede_chain_int({array(CELLS)})"],
        [f"fzn_value_precede_chain_int([3,1,2],{array(CELLS)})"],
        [f"fzn_value_precede_int({value},{value + 1},{array(CELLS)})" for value in (1, 2, 3)],
    ],
)
def test_sorting_restores_the_orders_that_the_network_lacks(orders):
    text = flatzinc(dict.fromkeys(CELLS, "1..4"), orders, "solve satisfy")
    model, whole, walk = lay_out(text)
    sorting, generator = Layout(model, 10**6, sorts=True), random.Random(0)
    assert (len(sorting.orders), sorting.variables) == (len(orders), whole.variables)
    for _ in range(100):
        values = generator.choices(range(1, 5), k=len(CELLS))
        walk.start_from(result := sorting.orders.sorted(values))
        assert whole.network.violation_count() == 0
        assert sorted(map(result.count, result)) == sorted(map(values.count, values))
