"""A model whose floats follow from its integers is searched, and proved, as the integer one is."""

import itertools
import math
import os
import random

import pytest

from fzn_backend.grid.units import exact_unit
from fzn_backend.model.editing import Editor
from fzn_backend.model.values import Reference
from fzn_backend.solving.integer_twin import IntegerTwin
from tests.library.compilers import flatzinc_of, installed
from tests.support.float_models import FloatModel
from tests.support.models import array, flatzinc
from tests.support.rehearsal import every_mode_at_once
from tests.support.running import load

MODELS = int(os.environ.get("PYFZN_FLOAT_MODELS", "200"))


def twin_of(run):
    return next((mode for mode in run.search._modes if isinstance(mode, IntegerTwin)), None)


@pytest.mark.parametrize(
    ("numbers", "unit"),
    [
        ([2.93, 1.17, -0.5, 0.0], 0.01),
        ([1.15 * 22, 1.4 * 26], 0.1),
        ([1.1 * 7, 1.1 * 12], 1.1),
        ([1 / 3, 5 / 6, 2.0], 1 / 6),
        ([2 * math.pi, 7 * math.pi], math.pi),
        ([math.sqrt(prime) for prime in (2, 3, 5, 7)], None),
    ],
)
def test_the_unit_measures_every_number(numbers, unit):
    assert exact_unit(numbers, 1e9) == (unit and pytest.approx(unit, rel=1e-15))


def test_a_relaxation_keeps_each_solution_and_prices_it():
    """Each assignment of the integers is tried in the twin alone."""
    relaxations = kept = 0
    for seed in range(MODELS):
        model = FloatModel(seed, float_count=0)
        run = load(model.text())
        next(run.solutions(), None)
        twin = twin_of(run)
        if twin is None or twin._twin is None or not twin._translation.is_relaxation:
            continue
        relaxations += 1
        points = [
            dict(zip(model.integers, one, strict=True))
            for one in itertools.product(*model.integers.values())
        ]
        for point in [one for one in points if model.cost_at(one) is not None][
            :: 1 + len(points) // 5
        ]:
            alone = IntegerTwin(load(model.text()).search, twin._read.copy(), 0)
            pin_in(alone._read, point)
            alone._begin()
            assert [event for event in alone._events if event.is_solution], f"seed {seed}: {point}"
            if cost := alone._translation.cost:
                price = cost.unit * alone._twin.tree.incumbent.cost + cost.offset
                assert price - alone._doubt(price) <= model.cost_at(point), f"seed {seed}: {point}"
                assert (
                    price == pytest.approx(float(model.cost_at(point)), abs=1e-9 + 2 * cost.error)
                    or not alone._translation.is_whole
                )
            kept += 1
    assert relaxations > MODELS // 4
    assert kept > MODELS // 2


def pin_in(model, point):
    for index, value in enumerate(point.values()):
        Editor(model).add("int_eq", Reference(index), value)


def cheapest_colouring(factor, annotation=""):
    """Vertices of a graph take colours at a price. Without a factor the prices are integers."""
    draw, count = random.Random(1), 28
    colours, prices = [f"c{one}" for one in range(count)], [f"p{one}" for one in range(count)]
    pairs = [pair for pair in itertools.combinations(colours, 2) if draw.random() < 0.25]
    constraints = [f"int_ne({one},{other})" for one, other in pairs]
    kind, unit = ("int", 1) if factor is None else ("float", factor)
    for colour, price in zip(colours, prices, strict=True):
        table = [unit * draw.randint(1, 99) for _ in range(5)]
        constraints.append(f"array_{kind}_element({colour},{table},{price})")
    one = type(unit)(1)
    constraints.append(
        f"{kind}_lin_eq({[one] * count + [-one]},{array([*prices, 'cost'])},{0 * one})"
    )
    variables = dict.fromkeys(colours, "1..5") | dict.fromkeys([*prices, "cost"], kind)
    return flatzinc(
        variables, constraints, f"solve {annotation.format(array(colours))} minimize cost"
    )


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("factor", [0.01, 1 / 3, math.pi])
def test_every_mode_runs_and_the_optimum_is_that_in_cents(factor, workers):
    *_, whole = load(cheapest_colouring(None)).solutions()
    with every_mode_at_once() as taken:
        run = load(cheapest_colouring(factor), verify=True, workers=workers)
        *_, last = run.solutions()
    assert run.is_complete
    assert last.objective == pytest.approx(factor * whole.objective)
    if workers == 1:
        wanted = {"local_search", "cores", "wandering", "symmetry", "lns", "routes"}
        assert wanted <= {mode.name for mode in taken}
        assert "structure" in {mode.name for mode in twin_of(run)._twin._modes}
        assert not run.search.tree.failures, "the proof is the twin's"


def test_the_neighbourhoods_that_a_model_asks_for_are_searched(capsys):
    search = ":: int_search({0},input_order,indomain_max) :: relax_and_reconstruct({0},70)"
    events = load(cheapest_colouring(0.01, search))._events()
    finders = (event.finder for event in itertools.islice(events, 2000) if event.is_solution)
    assert "relax_and_reconstruct" in finders
    assert not capsys.readouterr().err


@pytest.mark.parametrize(
    ("relation", "best"),
    [
        ("float_lt(0.3,y)", 1),
        ("float_le(y,0.3)", 2),
        ("float_ne(y,0.3)", 1),
        ("float_eq(y,0.3)", 2),
    ],
)
def test_numbers_that_differ_in_their_last_bit_stay_apart(relation, best):
    constraints = [f"array_float_element(x,[{0.1 + 0.2},0.3,0.1,0.5],y)", relation]
    run = load(flatzinc({"x": "1..4", "y": "float"}, constraints, "solve minimize x"), verify=True)
    assert [*run.solutions()][-1].objective == best
    assert run.is_complete


def test_the_engine_has_the_last_word_where_the_twin_has_rounded():
    """The two roots differ by less than the twin's unit, and the later is the smaller."""
    table = [
        math.sqrt(2) * 1e3 + 2e-5,
        math.sqrt(2) * 1e3,
        math.sqrt(3) * 1e3,
        math.pi * 1e3,
        math.e * 1e3,
    ]
    text = flatzinc(
        {"x": "1..5", "y": "float"}, [f"array_float_element(x,{table},y)"], "solve minimize y"
    )
    run = load(text)
    assert [*run.solutions()][-1].values[0] == 2
    assert run.is_complete
    assert twin_of(run)._translation.cost.is_rounded


def test_a_schedule_with_float_times_gets_its_specialist():
    draw = random.Random(0)
    times = [draw.randint(4, 99) / 4 for _ in range(40)]
    machines = [one for _ in range(8) for one in draw.sample(range(5), 5)]
    text = f"""array [1..8, 1..5] of float: p = array2d(1..8, 1..5, {times});
        array [1..8, 1..5] of int: on = array2d(1..8, 1..5, {machines});
        array [1..8, 1..5] of var 0.0..999.0: t; var 0.0..999.0: done;
        constraint forall (j in 1..8, s in 1..5) (
          t[j, s] + p[j, s] <= if s < 5 then t[j, s + 1] else done endif);
        constraint forall (j, k in 1..8, s, u in 1..5 where j < k /\\ on[j, s] = on[k, u]) (
          t[j, s] + p[j, s] <= t[k, u] \\/ t[k, u] + p[k, u] <= t[j, s]);
        solve minimize done;"""
    with every_mode_at_once("schedules", 4):
        run = load(flatzinc_of(installed({"shop": text})["shop"]), verify=True)
        events = run._events()
        assert any(
            event.is_solution and event.finder == "schedules"
            for event in itertools.islice(events, 300)
        )
    assert twin_of(run)._translation.has_decisions
