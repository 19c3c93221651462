"""Float variables: what a solution guarantees, and when a proof may be claimed."""

import itertools
import math
import random

import pytest

from fzn_backend.check.meanings import look_up
from fzn_backend.diagnosis import inspection
from fzn_backend.model.model import key_for, number_for
from fzn_backend.posting.literals import bounds_of, negative, variable_of
from tests.support.running import load, solve

UNARY = "abs sqrt exp ln log2 log10 sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"
ARITIES = dict.fromkeys(UNARY.split(), 1) | dict.fromkeys(
    ("plus", "times", "div", "pow", "min", "max"), 2
)
METHODS = pytest.mark.parametrize("method", ["lcg", "mac"])


def model(domains, *constraints, goal="satisfy"):
    lines = [f"var {domain}: {name} :: output_var;" for name, domain in domains.items()]
    return "\n".join([*lines, *(f"constraint {one};" for one in constraints), f"solve {goal};"])


def first(text, **options):
    return next((found.values for found in load(text, verify=True, **options).solutions()), None)


def point_on(name, generator, centre=None):
    """Arguments and the result of a function, or None if there is none at the drawn arguments."""
    arguments = [
        generator.choice((generator.uniform(-1, 1), generator.uniform(-9, 9), round(near)))
        for near in centre or [generator.uniform(-4, 4) for _ in range(ARITIES[name])]
    ]
    result = look_up(f"float_{name}").compute(*map(float, arguments))
    return None if result is None or abs(result) > 1e6 else [*map(float, arguments), result]


def test_keys_order_and_mirror_the_floats():
    numbers = [0.0, 1e-300, 0.1, math.nextafter(0.1, 1), 1.0, 1e308]
    keys = list(map(key_for, numbers))
    assert keys == sorted(keys)
    assert keys[3] == keys[2] + 1
    assert [number_for(-key) for key in keys] == [-number for number in numbers]


@pytest.mark.parametrize("name", ARITIES)
def test_a_planted_solution_is_never_refuted(name):
    generator = random.Random(name)
    for _ in range(60):
        if point := point_on(name, generator):
            # Rounding the result moves it off the curve, so one of the numbers must have room.
            loose = generator.randrange(len(point))
            domains = {}
            for place, value in enumerate(point):
                room = (1e-9, 0.3, 40) if place == loose else (0, 0, 1e-9, 0.3, 40)
                below, above = generator.choice(room), generator.choice(room)
                domains[f"x{place}"] = f"{value - below!r}..{value + above!r}"
            text = model(domains, f"float_{name}({','.join(domains)})")
            assert first(text, method=generator.choice(("lcg", "mac"))), text


def check_reasons(text, points, generator):
    """No sampled solution satisfies a reason but not its conclusion."""
    run = load(text, presolve=False)
    engine, store = run.problem.engine, run.problem.engine.store
    terms = run.problem.terms(run.format.variables)
    samples = [
        {0: 0, 1: 0}
        | dict(zip(terms, keys, strict=True))
        | {negative(term): -key for term, key in zip(terms, keys, strict=True)}
        for keys in ([v if type(v) is int else key_for(v) for v in point] for point in points)
    ]
    assert len({variable_of(term) for term in terms}) == len(terms)

    def is_possible(atoms):
        return any(all(sample[view] >= bound for view, bound in atoms) for sample in samples)

    checked = 0
    for _ in range(25):
        engine.backtrack(0)
        for _ in range(6):
            view = generator.choice(terms) ^ generator.randrange(2)
            lower, upper = bounds_of(store, view)
            bound = generator.choice(samples)[view]
            if lower < bound <= upper and not inspection.decide(engine, (view, bound)):
                assert not is_possible(inspection.take_conflict(store)), text
                break
        for position, view, _, bound in inspection.deductions(store):
            reason = inspection.reason(engine, position, bound)
            assert all(inspection.held_before(store, atom, position) for atom in reason), text
            assert not is_possible([*reason, (view ^ 1, 1 - bound)]), text
            checked += 1
    assert checked


@pytest.mark.parametrize("name", ARITIES)
def test_the_reasons_of_functions(name):
    generator = random.Random(name)
    points = list(filter(None, (point_on(name, generator) for _ in range(400))))
    names = [f"x{place}" for place in range(ARITIES[name] + 1)]
    domains = dict.fromkeys(names, "-9.0..9.0") | {names[-1]: "-1e6..1e6"}
    check_reasons(model(domains, f"float_{name}({','.join(names)})"), points, generator)


@pytest.mark.parametrize("relation", ["le", "lt"])
def test_the_reasons_of_sums(relation):
    generator = random.Random(relation)
    points = [[generator.uniform(-9, 9) for _ in range(3)] for _ in range(400)]
    points = [[x, y, z, int(0.1 * x - 2 * y + z < 1.5)] for x, y, z in points]
    domains = dict.fromkeys("xyz", "-9.0..9.0") | {"b": "bool"}
    text = model(domains, f"float_lin_{relation}_reif([0.1,-2.0,1.0],[x,y,z],1.5,b)")
    check_reasons(text, points, generator)


@pytest.mark.parametrize("name", ["floor", "ceil", "round"])
def test_the_reasons_of_rounding(name):
    generator = random.Random(name)
    numbers = [generator.randint(-36, 36) / 4 for _ in range(200)]
    points = [[number, look_up(f"float_{name}").compute(number)] for number in numbers]
    check_reasons(model({"x": "-9.0..9.0", "n": "-9..9"}, f"float_{name}(x,n)"), points, generator)


@METHODS
@pytest.mark.parametrize("seed", range(40))
def test_ties_among_round_numbers_are_exact(seed, method):
    generator = random.Random(seed)
    relation = generator.choice(["eq", "ne", "le", "lt"])
    weights = [generator.choice((-1.0, -0.25, 0.5, 1.0, 3.0)) for _ in range(2)]
    limit = generator.choice((0.0, 0.5, -1.0, 2.0))
    compare = f"float_lin_{relation}_reif({weights},[x,z],{limit},b)"
    text = "var float: x; var float: y; var float: z;" + model(
        {"i": "-3..3", "j": "-2..2", "b": "bool"},
        *("int2float(i,x)", "int2float(j,y)", "float_times(x,y,z)", compare),
    )
    test = getattr(float, f"__{relation}__")
    expected = [
        (i, j, test(weights[0] * i + weights[1] * i * j, limit))
        for i, j in itertools.product(range(-3, 4), range(-2, 3))
    ]
    solutions, is_complete = solve(text, method=method, verify=True)
    assert (sorted(solutions), is_complete) == (expected, True)


@METHODS
@pytest.mark.parametrize(
    ("constraints", "expected"),
    [
        (["float_times(x,x,2.0)", "float_eq(y,0.0)"], [(-(2**0.5), 0), (2**0.5, 0)]),
        (["float_plus(x,y,1.0)", "float_lin_eq([1.0,-1.0],[x,y],0.3)"], [(0.65, 0.35)]),
        (["float_cos(x,y)", "float_eq(x,y)"], [(0.7390851332151607,) * 2]),
        (["float_eq(x,0.1)", "float_eq(y,0.2)", "float_plus(x,y,0.3)"], [(0.1, 0.2)]),
        (["float_eq(x,1000.1)", "float_eq(y,-1000)", "float_plus(x,y,0.1)"], [(1000.1, -1000)]),
        (["float_in(x,0.0,4.0)", "float_tan(x,1.0)", "float_eq(y,1)"],
         [(0.785398163, 1), (3.926990817, 1)]),
        (["float_pow(x,3.0,-8.0)", "float_div(1.0,x,y)"], [(-2, -0.5)]),
        (["float_dom(x,[1.0,1.0,2.5,2.5])", "float_set_in(y,{0.5})"], [(1, 0.5), (2.5, 0.5)]),
        (["float_eq(y,0.3)", "float_plus(x,y,0.3)"], [(0, 0.3)]),
        (["float_times(x,x,-1.0)"], []),
        (["float_lt(x,y)", "float_lt(y,x)"], []),
        (["float_lt(1.0,x)", "float_le(2.0,y)", "float_lin_le([1.0,1.0],[x,y],3.0)"], []),
        (["float_lt(0.0,x)", "float_lt(0.0,y)", "float_times(x,y,0.0)"], []),
        (["float_exp(x,y)", "float_le(y,0.0)"], []),
        (["float_div(x,0.0,y)"], []),
        (["float_eq(x,0.0)", "float_div(x,y,5.0)"], []),
        (["float_sin(x,1.0000001)"], []),
    ],
)  # fmt: skip
def test_isolated_solutions_come_once_each(constraints, expected, method):
    text = model({"x": "float", "y": "float"}, *constraints)
    if "float_plus(x,y,1.0)" in constraints:
        text = text.replace("var float", "var -9.0..9.0")
    solutions, is_complete = solve(text, method=method, verify=True)
    assert sorted(solutions) == [pytest.approx(one, abs=1e-8) for one in expected]
    assert is_complete


@pytest.mark.parametrize(
    ("lowest", "highest"), [(0.0, 1e-12), (1.0, 1.0000000001), (1e-200, 2e-200), (1e200, 2e200)]
)
def test_a_narrow_gap_is_found(lowest, highest):
    text = model({"x": "float"}, f"float_lt({lowest},x)", f"float_lt(x,{highest})")
    assert lowest < first(text)[0] < highest


@METHODS
@pytest.mark.parametrize(
    ("constraints", "goal", "optimum", "tolerance"),
    [
        (["float_lin_le([1.0,2.0],[x,y],14.0)", "float_lin_le([3.0,-1.0],[x,y],0.0)",
          "float_lin_eq([3.0,4.0,-1.0],[x,y,z],0.0)"], "maximize", 30, 1e-6),
        (["float_plus(x,y,z)", "float_times(x,y,4.0)"], "minimize", 4, 2e-6),
        (["float_lin_lt([1.0,1.0],[x,z],3.0)"], "maximize", 3, 2e-6),
        (["float_sin(x,z)"], "minimize", -1, 0),
        (["array_float_element(n,[0.5,-1.5,2.25],x)", "float_max(x,y,z)"], "minimize", 0.5, 0),
    ],
)  # fmt: skip
def test_optima(constraints, goal, optimum, tolerance, method):
    domains = {"z": "float", "x": "0.0..10.0", "y": "0.0..10.0", "n": "1..3"}
    run = load(model(domains, *constraints, goal=f"{goal} z"), method=method, verify=True)
    objectives = [solution.objective for solution in run.solutions()]
    assert objectives == sorted(set(objectives), reverse=goal == "minimize")
    assert abs(objectives[-1] - optimum) <= tolerance
    assert run.is_complete
    assert run.statistics()["objective"] == objectives[-1]


@pytest.mark.parametrize(
    "text",
    [
        model({"x": "float"}, goal="maximize x"),
        model({"x": "0.0..1.0", "y": "float"}, "float_ln(x,y)", goal="minimize y"),
        model({"x": "0.0..1.0", "y": "float"}, "float_div(1.0,x,y)", goal="maximize y"),
        model({"x": "1000.0..2000.0", "y": "float"}, "float_exp(x,y)"),
        model({"x": "1e30..2e30", "n": "int"}, "int2float(n,x)"),
    ],
)
def test_nothing_is_claimed_beyond_the_floats(text):
    assert solve(text, verify=True)[1] is False


@pytest.mark.parametrize(
    ("choice", "lowest", "highest"), [("split", 1, 1.01), ("reverse_split", 8.99, 9)]
)
def test_float_search(choice, lowest, highest):
    search = f":: float_search([x],0.01,input_order,indomain_{choice},complete) satisfy"
    assert lowest <= first(model({"x": "1.0..9.0"}, goal=search))[0] <= highest


@pytest.mark.parametrize("seed", range(5))
def test_a_comparison_and_its_negation_never_both_hold(seed):
    generator = random.Random(seed)
    for _ in range(40):
        x = generator.uniform(0, 5)
        y = number_for(key_for(5 - x) + generator.randint(-12, 12))
        text = model(
            {"below": "bool", "above": "bool"},
            f"float_lin_lt_imp([1.0,1.0],[{x},{y}],5.0,below)",
            f"float_lin_le_imp([-1.0,-1.0],[{x},{y}],-5.0,above)",
        )
        assert sorted(map(sum, solve(text, verify=True)[0])) == [0, 1], text


def test_values_print_plainly():
    text = model(dict.fromkeys("xy", "-10.0..10.0"), "float_lin_eq([1.0,-1.0],[y,x],0.85)")
    assert first(text) == [0.0, 0.85]
