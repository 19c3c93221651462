"""Models that need the relaxation, each with an answer that is known by other means."""

import functools
import itertools
import random
import subprocess
import sys

import pytest

import fzn_backend
from fzn_backend.posting.remainders import have_no_integer_solution
from tests.support.commands import SOLVER, minizinc, needs_minizinc
from tests.support.models import array, flatzinc, knapsack
from tests.support.rehearsal import every_mode_at_once
from tests.support.running import load, solve


def lot_sizing(seed, annotation=""):
    """Return a mixed model and its optimum, by the recursion of Wagner and Whitin."""
    generator = random.Random(seed)
    demands = [generator.randint(10, 90) + 0.5 for _ in range(24)]
    setups = [float(generator.randint(80, 300)) for _ in demands]

    @functools.cache
    def cheapest(first):
        return min(
            (
                setups[first]
                + sum(wait * demand for wait, demand in enumerate(demands[first:end]))
                + cheapest(end)
                for end in range(first + 1, len(demands) + 1)
            ),
            default=0,
        )

    variables, constraints = {"cost": "0.0..1000000.0", "stock0": "0.0..0.0"}, []
    periods = range(1, len(demands) + 1)
    for t, demand in zip(periods, demands, strict=True):
        variables |= {f"on{t}": "0..1", f"open{t}": "0.0..1.0"}
        variables |= dict.fromkeys([f"made{t}", f"stock{t}"], "0.0..3000.0")
        constraints += [
            f"int2float(on{t},open{t})",
            f"float_lin_le([1.0,-3000.0],[made{t},open{t}],0.0)",
            f"float_lin_eq([1.0,1.0,-1.0],[stock{t - 1},made{t},stock{t}],{demand})",
        ]
    terms = [f"{name}{t}" for name in ("open", "stock") for t in periods]
    weights = [*setups, *[1.0] * len(demands), -1.0]
    constraints.append(f"float_lin_eq({array(weights)},{array([*terms, 'cost'])},0.0)")
    search = annotation.format(array(f"made{t}" for t in periods))
    return flatzinc(variables, constraints, f"solve {search} minimize cost"), cheapest(0)


def optimum(text, **options):
    run = load(text, verify=True, **options)
    objectives = [solution.objective for solution in run.solutions()]
    assert run.is_complete
    return objectives[-1], run.statistics()


@pytest.mark.parametrize("seed", range(3))
def test_a_mixed_model_is_proved_with_cuts(seed):
    text, best = lot_sizing(seed)
    found, statistics = optimum(text)
    assert found == pytest.approx(best, abs=1e-4)
    assert statistics["relaxationCuts"] > 0


def test_free_search_escapes_a_poor_float_search():
    text, best = lot_sizing(0, ":: float_search({},0.001,input_order,indomain_reverse_split)")
    assert optimum(text, free_search=True)[0] == pytest.approx(best, abs=1e-4)


def test_neighbourhoods_take_part_in_a_model_with_floats():
    text, best = lot_sizing(1)
    with every_mode_at_once() as turns:
        assert optimum(text, free_search=True)[0] == pytest.approx(best, abs=1e-4)
    assert "AdaptiveNeighbourhoods" in {type(mode).__name__ for mode in turns}


def test_the_same_seed_gives_the_same_search():
    runs = [optimum(lot_sizing(2)[0], seed=5)[1] for _ in range(2)]
    for name in ("nodes", "failures", "relaxationIterations", "nSolutions"):
        assert runs[0][name] == runs[1][name] > 0


@pytest.mark.parametrize("seed", range(3))
def test_under_a_fixed_search_it_prunes_and_keeps_the_order(seed):
    text, _ = knapsack(seed, ":: int_search({},input_order,indomain_min,complete)")
    runs = [load(text, relaxation=choice) for choice in ("on", "off")]
    pruned, plain = ([solution.values for solution in run.solutions()] for run in runs)
    assert pruned == plain
    assert runs[0].statistics()["relaxationSolves"] > 0
    assert runs[0].statistics()["failures"] < runs[1].statistics()["failures"]


@pytest.mark.parametrize("seed", range(3))
def test_the_first_vertex_of_a_large_linear_program_is_its_solution(seed):
    """With hundreds of basic variables, the simplex's own point is not exact enough."""
    draw, names = random.Random(seed), [f"x{column}" for column in range(800)]

    def factors(count):
        return [round(draw.uniform(0.5, 9), 3) for _ in range(count)]

    constraints = [
        f"float_lin_le({factors(20)},{array(draw.sample(names, 20))},{draw.randint(100, 500)}.5)"
        for _ in range(400)
    ]
    constraints.append(f"float_lin_eq({[*factors(800), -1.0]},{array([*names, 'gain'])},0.0)")
    variables = dict.fromkeys(names, "0.0..100.0") | {"gain": "float"}
    _, statistics = optimum(flatzinc(variables, constraints, "solve maximize gain"))
    assert statistics["nSolutions"] == 1
    assert statistics["relaxationSolves"] <= 2


def test_a_linear_system_is_solved():
    rows = ["[2.0,1.0,-1.0],[x,y,z],8.0", "[-3.0,-1.0,2.0],[x,y,z],-11.0"]
    rows.append("[-2.0,1.0,2.0],[x,y,z],-3.0")
    text = flatzinc(dict.fromkeys("xyz", "float"), [f"float_lin_eq({row})" for row in rows])
    assert list(next(load(text).solutions()).values) == pytest.approx([2, 3, -1])


def test_a_cycle_of_float_differences_fails_at_once():
    steps = [f"float_lin_le([1.0,-1.0],[{a},{b}],-1e-6)" for a, b in ("xy", "yz", "zx")]
    run = load(flatzinc(dict.fromkeys("xyz", "0.0..1e9"), steps))
    assert list(run.solutions()) == []
    assert run.is_complete
    assert run.statistics()["propagations"] < 10_000


@pytest.mark.parametrize(("kind", "one", "two"), [("int", "1", "2"), ("float", "1.0", "2.0")])
def test_an_unbounded_model_says_so(kind, one, two):
    row = f"{kind}_lin_le([{one},-{two}],[x,y],{one})"
    text = flatzinc(dict.fromkeys("xy", kind), [row], "solve maximize x")
    solving = fzn_backend.solve_text(text)
    solving.finish()
    assert solving.status is fzn_backend.Status.UNBOUNDED
    command = [sys.executable, *SOLVER, "-"]
    run = subprocess.run(command, input=text, capture_output=True, text=True, check=True)
    assert run.stdout == "=====UNBOUNDED=====\n"


def test_a_trivial_model_does_not_load_the_simplex():
    program = (
        "import sys, fzn_backend; fzn_backend.solve_text(sys.argv[1]).finish();"
        "print('fzn_backend.relaxation.simplex' in sys.modules)"
    )
    for domain, is_loaded in (("1..3", False), ("1.0..3.0", True)):
        row = "float_lin_le([1.0,1.0],[x,y],3.0)" if is_loaded else "int_lin_le([1,1],[x,y],3)"
        text = flatzinc(dict.fromkeys("xy", domain), [row], "solve maximize x")
        printed = subprocess.check_output([sys.executable, "-c", program, text], text=True)
        assert printed == f"{is_loaded}\n"


@pytest.mark.parametrize(
    "rows",
    [["[6,-10],[x,p],3"], ["[1,-10],[x,p],3", "[1,-8],[x,q],6"]],
    ids=["divisor", "remainders"],
)
def test_divisibility_refutes_without_search(rows):
    variables = dict.fromkeys("xpq", "0..1000000000000")
    assert solve(flatzinc(variables, [f"int_lin_eq({row})" for row in rows])) == ([], True)


def test_remainders_refute_only_what_has_no_solution():
    generator, refuted = random.Random(0), 0
    for _ in range(300):
        rows = [[generator.randint(-6, 6) for _ in range(4)] for _ in range(2)]
        equations = [{place: one for place, one in enumerate(row) if one} for row in rows]
        if have_no_integer_solution(equations):
            refuted += 1
            for x, y, z in itertools.product(range(-7, 8), repeat=3):
                assert any(c + p * x + q * y + r * z for c, p, q, r in rows), rows
    assert 50 < refuted < 280


GLOBALS = {
    "network_flow": """
        array [1..5] of var 0..900: flow; var 0..99999: cost;
        constraint network_flow_cost([|1, 2|1, 3|2, 3|2, 4|3, 4|], [1000, 0, 0, -1000],
                                     [2, 5, 1, 6, 2], flow, cost);""",
    "knapsack": """
        array [1..3] of var 0..900: x; var 0..6000: weight; var 0..99999: profit;
        constraint knapsack([3, 4, 5], [5, 9, 7], x, weight, profit);
        var int: cost = 17600 - profit;""",
    "global_cardinality": """
        array [1..30] of var 1..3: x;
        constraint global_cardinality(x, [1, 2, 3], [10, 10, 10]);
        var int: cost = sum (i in 1..30) ([0, i, 2 * i][x[i]]) + 5235;""",
}


@needs_minizinc
@pytest.mark.parametrize("name", GLOBALS)
def test_a_global_reaches_the_relaxation_whole(name, tmp_path):
    """Each optimum is 5,500, and so is that of the relaxation."""
    model = f'include "globals.mzn"; {GLOBALS[name]} solve minimize cost;'
    printed = minizinc(tmp_path, model, "-s", "--relaxation", "on")
    statistics = dict(line[13:].split("=", 1) for line in printed.splitlines() if "stat: " in line)
    assert "==========" in printed
    assert statistics["objective"] == "5500"
    assert int(statistics["failures"]) < 50
