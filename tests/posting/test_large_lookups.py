"""The propagators that stand in for the clauses and tuples of lookups in a large model."""

import itertools
import os
import random

import pytest

from fzn_backend.check.meanings import meaning
from fzn_backend.diagnosis import inspection
from fzn_backend.posting import sizes
from fzn_backend.posting.literals import bounds_of, negative
from fzn_backend.posting.rows.stating import state_rows
from tests.support.auditing import audit_of, best_printed, finish, printed_values
from tests.support.harness import Case, Explorer, check_constraint, check_dives
from tests.support.rehearsal import every_mode_at_once
from tests.support.running import load, solve
from tests.support.shapes import extensional

SEEDS = range(int(os.environ.get("PYFZN_SEEDS", "40")))


@pytest.fixture
def all_are_large(monkeypatch):
    monkeypatch.setattr(sizes, "FEW_VALUES", 0)
    monkeypatch.setattr(sizes, "FEW_RESULTS", 0)
    monkeypatch.setattr(sizes, "LITERAL_LIMIT", 1)
    monkeypatch.setattr(sizes, "MATRIX_ALLOWANCE", 0)


def lookup(draw):
    outputs = [draw.random.randint(-4, 5) for _ in range(draw.random.randint(2, 9))]
    index = draw.within(0, len(outputs)) if draw.random.random() < 0.5 else draw.integer(0, 4)
    return index, outputs, draw.within(-3, 4) if draw.random.random() < 0.5 else draw.integer()


def matrix_lookup(draw):
    height, width = draw.random.randint(2, 5), draw.random.randint(2, 5)
    cells = [draw.random.randint(-4, 5) for _ in range(height * width)]
    row, column = draw.within(0, height), draw.within(-1, width - 1)
    return row, column, 1, -1, width, cells, draw.within(-3, 4)


def propagators_of(text):
    return [type(each).__name__ for each in load(text).problem.engine.propagators]


def check_form(name, shape, propagator, consistency=None):
    check_constraint(name, shape, seeds=SEEDS, consistency=consistency)
    posted = [propagators_of(Case(name, shape, seed, "").text()) for seed in SEEDS]
    assert sum(propagator in names for names in posted) >= len(SEEDS) // 2


@pytest.mark.parametrize("allowance", [0, 1000], ids=["by bounds", "with holes"])
@pytest.mark.usefixtures("all_are_large")
def test_lookup(allowance, monkeypatch):
    monkeypatch.setattr(sizes, "INDEX_ALLOWANCE", allowance)
    check_form("array_int_element", lookup, "Lookup", "bounds")


@pytest.mark.parametrize("few_values", [0, 3], ids=["by bounds", "with some holes"])
@pytest.mark.parametrize("shape", [matrix_lookup, extensional.SHAPES["pyfzn_matrix_element"]])
@pytest.mark.usefixtures("all_are_large")
def test_matrix_lookup(shape, few_values, monkeypatch):
    monkeypatch.setattr(sizes, "FEW_VALUES", few_values)
    if shape is matrix_lookup:
        check_form("pyfzn_matrix_element", shape, "MatrixLookup")
    else:
        check_constraint("pyfzn_matrix_element", shape, seeds=SEEDS)


def tour(count):
    """Cities on a line, so that a shortest tour goes out and back."""
    cities = range(1, count + 1)
    successors = ",".join(f"next{city}" for city in cities)
    legs = ",".join(f"leg{city}" for city in cities)
    return "\n".join(
        [
            *(f"var 1..{count}: next{city}; var 0..{count}: leg{city};" for city in cities),
            f"var 0..{count * count}: length :: output_var;",
            *(
                f"constraint array_int_element(next{city},"
                f"{[abs(city - other) for other in cities]},leg{city});"
                for city in cities
            ),
            f"constraint pyfzn_circuit([{successors}],1);",
            f"constraint int_lin_eq({[1] * count + [-1]},[{legs},length],0);",
            "solve minimize length;",
        ]
    )


def test_the_lookups_of_a_model_count_together(monkeypatch):
    monkeypatch.setattr(sizes, "LITERAL_LIMIT", 2 * 140 * 140)
    medium, large = propagators_of(tour(140)), propagators_of(tour(141))
    assert "Lookup" not in medium
    assert "Connectivity" in medium
    assert large.count("Lookup") == 141
    assert "Connectivity" not in large


@pytest.mark.parametrize(("limit", "has_literals"), [(15_000, True), (1000, False)])
def test_only_the_indices_get_literals_and_only_up_to_a_limit(limit, has_literals, monkeypatch):
    monkeypatch.setattr(sizes, "LITERAL_LIMIT", limit)
    count = load(tour(150)).problem.statistics()["variables"]
    assert 0 < count - 150 * 150 * has_literals < 5 * 150


@pytest.mark.parametrize("method", ["lcg", "mac"])
@pytest.mark.parametrize("allowance", [0, 1000])
@pytest.mark.usefixtures("all_are_large")
def test_a_large_form_proves_the_shortest_tour(allowance, method, monkeypatch):
    monkeypatch.setattr(sizes, "INDEX_ALLOWANCE", allowance)
    solutions, is_complete = solve(tour(7), method=method)
    assert (solutions[-1], is_complete) == ((12,), True)


def circuit_with_legs(name, rows, base):
    """Prints the successors, and then the legs."""
    nodes = range(len(rows))
    return "\n".join(
        [
            *(f"var {base}..{base + nodes[-1]}: next{node} :: output_var;" for node in nodes),
            *(f"var 0..9: leg{node} :: output_var;" for node in nodes),
            *(f"var 1..{len(rows)}: index{node};" for node in nodes),
            *(f"constraint int_lin_eq([1,-1],[next{i},index{i}],{base - 1});" for i in nodes),
            *(f"constraint array_int_element(index{i},{rows[i]},leg{i});" for i in nodes),
            f"constraint {name}([{','.join(f'next{node}' for node in nodes)}],{base});",
            "solve satisfy;",
        ]
    )


@pytest.mark.parametrize("name", ["pyfzn_circuit", "pyfzn_subcircuit"])
@pytest.mark.usefixtures("all_are_large")
def test_arrivals_keep_every_solution_and_explain_themselves(name):
    for seed in SEEDS:
        generator = random.Random(seed)
        count, base = generator.randint(3, 5), generator.randint(-2, 2)
        rows = [[generator.randint(0, 9) for _ in range(count)] for _ in range(count)]
        expected = {
            (*order, *(row[node - base] for row, node in zip(rows, order, strict=True)))
            for order in itertools.permutations(range(base, base + count))
            if meaning(name)(list(order), base)
        }
        text = circuit_with_legs(name, rows, base)
        assert "Arrivals" in propagators_of(text)
        assert sorted(solve(text, method="mac")[0]) == sorted(expected), text
        explorer = Explorer(text, generator)
        leaves = list(explorer.leaves())
        found = {tuple(inspection.value_in(leaf, one) for one in explorer.terms) for leaf in leaves}
        assert found == expected, text
        check_dives(explorer, leaves)


@pytest.mark.usefixtures("all_are_large")
def test_a_leg_skips_its_own_node_and_one_that_is_taken():
    rows = [[9, 9, 1, 9, 9], [8, 0, 1, 4, 7], *[[1, 2, 3, 4, 5]] * 3]
    explorer = Explorer(circuit_with_legs("pyfzn_circuit", rows, 1), None)
    first_leg, second_leg = explorer.terms[5:7]
    assert bounds_of(explorer.store, second_leg) == (1, 8)
    assert explorer.decide(inspection.atom_at_least(negative(first_leg), -1))
    assert bounds_of(explorer.store, second_leg) == (4, 8)


@pytest.mark.parametrize(("limit", "has_arcs"), [(1 << 18, True), (1000, False)])
def test_the_relaxation_leaves_out_what_has_too_many_cases(limit, has_arcs, monkeypatch):
    monkeypatch.setattr(sizes, "LITERAL_LIMIT", limit)
    monkeypatch.setattr(sizes, "INDEX_ALLOWANCE", 1000)
    problem = load(tour(130)).problem
    rows, _ = state_rows(problem.call, problem.objective, set())
    assert (rows.program.size > 130 * 130) == has_arcs


def element(draw):
    terms = [draw.integer(-2, 3) for _ in range(draw.random.randint(2, 3))]
    return draw.within(0, len(terms)), [*terms, draw.within(0, 2)], draw.integer(-2, 3)


def test_chosen_element(monkeypatch):
    form = "builtins.large_lookups.post_chosen_element"
    monkeypatch.setattr(sizes, "FEW_VALUES", 0)
    monkeypatch.setattr(sizes, "large_form_of_lookups", lambda model, kind: form)
    check_form("array_var_int_element", element, "ChosenElements")


def circuit_with_loads(steps, has_circuit=True):
    """Prints the successors, and then the loads, which rise by a step along each arc but one."""
    nodes = range(len(steps))
    successors = ",".join(f"next{node}" for node in nodes)
    return "\n".join(
        [
            *(f"var 1..{len(steps)}: next{node} :: output_var;" for node in nodes),
            *(f"var 0..3: load{node} :: output_var;" for node in nodes),
            *(f"var -9..9: later{node};" for node in nodes),
            f"array [1..{len(steps)}] of var int: loads = [{','.join(f'load{i}' for i in nodes)}];",
            *(f"constraint int_lin_eq([1,-1],[later{i},load{i}],{steps[i]});" for i in nodes[1:]),
            *(f"constraint array_var_int_element(next{i},loads,later{i});" for i in nodes[1:]),
            f"constraint pyfzn_circuit([{successors}],1);" * has_circuit,
            "solve satisfy;",
        ]
    )


@pytest.mark.usefixtures("all_are_large")
def test_the_elements_of_a_large_circuit_share_a_propagator():
    assert "ChosenElements" not in propagators_of(circuit_with_loads([1] * 4, has_circuit=False))
    for seed in SEEDS[:15]:
        generator = random.Random(seed)
        steps = [generator.randint(-1, 1) for _ in range(4)]
        expected = {
            (*order, *loads)
            for order in itertools.permutations(range(1, 5))
            if meaning("pyfzn_circuit")(list(order), 1)
            for loads in itertools.product(range(4), repeat=4)
            if all(loads[order[node] - 1] == loads[node] + steps[node] for node in (1, 2, 3))
        }
        text = circuit_with_loads(steps)
        assert propagators_of(text).count("ChosenElements") == 1
        assert sorted(solve(text)[0]) == sorted(expected), text
        explorer = Explorer(text, generator)
        check_dives(explorer, list(explorer.leaves()))


@pytest.mark.usefixtures("all_are_large")
def test_a_lookup_of_floats():
    text = """
        var 1..5: index :: output_var;
        var -1.0..2.0: result :: output_var;
        constraint array_float_element(index,[2.5,-0.5,1.25,-3.0,0.0],result);
        solve satisfy;
    """
    assert "Lookup" in propagators_of(text)
    assert sorted(solve(text)[0]) == [(2, -0.5), (3, 1.25), (5, 0.0)]


def costly_loads(seed):
    generator, nodes = random.Random(seed), range(9)
    *lines, _ = circuit_with_loads(generator.sample([-1, 0, 1] * 3, 9)).split("\n")
    rows = [[generator.randint(0, 99) for _ in nodes] for _ in nodes]
    legs = ",".join(f"leg{node}" for node in nodes)
    return "\n".join(
        [
            *(f"var 0..99: leg{node};" for node in nodes),
            "var 0..999: length :: output_var;",
            *lines,
            *(f"constraint array_int_element(next{i},{rows[i]},leg{i});" for i in nodes),
            f"constraint int_lin_eq({[1] * len(nodes) + [-1]},[{legs},length],0);",
            "solve minimize length;",
        ]
    )


@pytest.mark.parametrize("seed", range(4))
def test_no_mode_loses_the_best_route_of_the_large_forms(seed, request):
    text = costly_loads(seed)
    best = best_printed(text)
    request.getfixturevalue("all_are_large")
    assert {"Arrivals", "ChosenElements", "Lookup"} <= set(propagators_of(text))
    with every_mode_at_once() as taken:
        audit = audit_of(text, printed_values(load(text).model, best), free_search=True)
        finish(audit)
    assert audit.run.is_complete
    assert "local_search" not in {mode.name for mode in taken}
    assert audit.run.search.tree.incumbent.cost == best["length"]
