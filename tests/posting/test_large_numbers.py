"""64-bit, unbounded and sparse integers. An overflow is never a wrong answer."""

import itertools
import random

import pytest

from fzn_backend.check.meanings import meaning
from fzn_backend.common.errors import InputError
from tests.support.models import flatzinc, pigeons, queens
from tests.support.running import load, solve

pytestmark = pytest.mark.parametrize("method", ["lcg", "mac"])
LARGEST = 2**63 - 2
EDGES = (0, 3, 2**31, 2**32, 3037000499, 2**61, 2**62, LARGEST - 2)


@pytest.mark.parametrize(
    "name", ["int_plus", "int_times", "int_div", "int_mod", "int_max", "int_min", "int_pow"]
)
def test_arithmetic_at_the_edges_agrees_with_brute_force(method, name):
    generator = random.Random(name)
    for _ in range(60):
        first, second = (generator.choice(EDGES) * generator.choice((1, -1)) for _ in range(2))
        if name == "int_pow":
            second = generator.randint(-1, 4)
        quotient = int(second and abs(first) // abs(second) * (1 if first * second > 0 else -1))
        result = {
            "int_plus": first + second,
            "int_times": first * second,
            "int_div": quotient,
            "int_mod": first - quotient * second,
            "int_max": max(first, second),
            "int_min": min(first, second),
            "int_pow": first ** min(max(second, 0), 4),
        }[name]
        centres = (first, second, max(min(result, LARGEST - 2), 2 - LARGEST))
        domains = [range(centre - 2, centre + 3) for centre in centres]
        variables = {v: f"{span[0]}..{span[-1]}" for v, span in zip("xyz", domains, strict=True)}
        text = flatzinc(variables, [f"{name}(x,y,z)"])
        expected = [values for values in itertools.product(*domains) if meaning(name)(*values)]
        solutions, is_complete = solve(text, method=method)
        assert (sorted(solutions), is_complete) == (expected, True), text


def test_sums_past_64_bits_are_exact(method):
    text = flatzinc(
        dict.fromkeys("xyz", f"{2**62}..{2**62 + 2}"),
        [f"int_lin_eq([{2**40},{2**40},{-(2**41)}],[x,y,z],0)", "int_lt(x,y)"],
    )
    assert solve(text, method=method) == ([(2**62, 2**62 + 2, 2**62 + 1)], True)


def test_clauses_keep_wide_bounds_through_forgetting(method):
    """Seven values at least 2^40 apart do not fit in a span of less than six times that."""
    names = [f"x{index}" for index in range(7)]
    variables = dict.fromkeys(names, f"{2**50}..{2**50 + 6 * 2**40 - 1}")
    constraints, orders = [], []
    for one, other in itertools.combinations(names, 2):
        orders.append(f"{one}_before_{other}")
        constraints.append(f"int_lin_le_reif([1,-1],[{one},{other}],0,{orders[-1]})")
        constraints.append(f"int_lin_le_imp([1,-1],[{one},{other}],{-(2**40)},{orders[-1]})")
        constraints.append(f"int_lin_le_imp([1,-1],[{other},{one}],{-(2**40)},not_{orders[-1]})")
        constraints.append(f"bool_not({orders[-1]},not_{orders[-1]})")
    variables |= {name: "bool" for order in orders for name in (order, f"not_{order}")}
    item = f"solve :: bool_search([{','.join(orders)}],input_order,indomain_min) satisfy"
    assert solve(flatzinc(variables, constraints, item), method=method) == ([], True)


@pytest.mark.parametrize(
    "constraints",
    [
        ["int_eq(x,4000000000)", "int_times(x,x,y)"],
        ["int_le(4000000000,x)", "int_le(x,z)", "int_times(x,z,y)"],
        ["int_le(5000000000000000000,x)", "int_le(x,z)", "int_plus(x,z,y)"],
        ["int_le(x,-5000000000000000000)", "int_lin_le([-2,1],[x,y],0)"],
        ["int_eq(x,10)", "int_eq(z,30)", "int_pow(x,z,y)"],
        ["int_le(9223372036854775807,x)"],
    ],
)
def test_a_solution_beyond_64_bits_is_not_called_unsatisfiable(method, constraints):
    assert solve(flatzinc(dict.fromkeys("xyz", "int"), constraints), method=method) == ([], False)


def test_an_unbounded_objective_is_not_called_optimal(method):
    text = flatzinc({"x": "int"}, [f"int_le({LARGEST - 5},x)"], "solve maximize x")
    solutions, is_complete = solve(text, method=method)
    assert (solutions[-1], is_complete) == ((LARGEST,), False)


def test_unbounded_variables_take_small_values_and_are_proved_optimal(method):
    constraints = ["int_lin_le([-2,-3],[x,y],-12)", "int_le(0,x)", "int_le(0,y)", "int_plus(x,y,z)"]
    text = flatzinc(dict.fromkeys("xyz", "int"), constraints, "solve minimize z")
    solutions, is_complete = solve(text, method=method)
    assert (solutions[-1], is_complete) == ((0, 4, 4), True)


def test_a_long_search_keeps_its_proof_beside_unbounded_variables(method):
    unbounded = "var int: x; var int: y;\nconstraint int_le(q0,x); constraint int_times(x,x,y);\n"
    text = queens(9).replace("constraint", unbounded + "constraint", 1)
    solutions, is_complete = solve(text, method=method)
    assert (len(solutions), is_complete) == (352, True)
    text = pigeons(8, 9).replace("constraint", unbounded.replace("q0", "p0") + "constraint", 1)
    solutions, is_complete = solve(text, method=method, presolve=False)
    assert (solutions[-1][0], is_complete) == (8, True)


def test_a_value_that_cannot_be_held_is_refused(method):
    with pytest.raises(InputError, match="x: a value is outside the supported range"):
        load(flatzinc({"x": f"{2**63 - 1}..{2**63 - 1}"}, []), method=method)


@pytest.mark.parametrize(
    "domain", ["0..1000000000000", "-4000000000000000000..4000000000000000000"]
)
@pytest.mark.parametrize(
    "constraints",
    [
        ["int_lt(x,y)", "int_lt(y,z)", "int_le(z,x)"],
        ["int_lin_le([1,1,-1],[x,gap,y],0)", "int_max(y,gap,z)", "int_le(z,x)"],
        ["int_lt_reif(x,y,b)", "int_lt_reif(y,x,b)", "int_eq_reif(gap,2,b)", "int_le(2,gap)"],
        [
            "int_lt_imp(x,y,b)",
            "int_eq_reif(gap,2,b)",
            "int_le(y,x)",
            "int_lin_le([1,-1,-1],[x,y,gap],-2)",
        ],
    ],
)
def test_a_cycle_of_differences_fails_at_once(method, domain, constraints):
    variables = {**dict.fromkeys("xyz", domain), "gap": "1..2", "b": "bool"}
    item = "solve :: int_search([gap],input_order,indomain_min) satisfy"
    run = load(flatzinc(variables, constraints, item), method=method)
    assert list(run.solutions()) == []
    assert run.is_complete
    assert run.statistics()["propagations"] < 10_000


def test_huge_sparse_domains_keep_their_holes(method):
    values = sorted(random.Random(1).sample(range(-(2**61), 2**61), 300))
    domain = "{" + ",".join(map(str, values)) + "}"
    text = flatzinc({"x": domain, "y": domain}, ["int_lt(x,y)", f"int_le(y,{values[9]})"])
    solutions, _ = solve(text, method=method, presolve=False)
    assert sorted(solutions) == list(itertools.combinations(values[:10], 2))


@pytest.mark.parametrize(
    ("side", "members"), [("0,x", f"0..{2**63 - 2}"), ("x,0", f"{2 - 2**63}..0")]
)
def test_a_set_that_ends_where_the_integers_do_proves_nothing(side, members, method):
    text = f"""var int: x :: output_var; constraint int_le({side});
        constraint set_in_reif(x,{members},false); solve satisfy;"""
    assert solve(text, method=method) == ([], False)
    assert solve(text.replace("var int", "var -9..9"), method=method) == ([], True)
