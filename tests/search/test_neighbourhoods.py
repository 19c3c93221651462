"""The neighbourhoods that know the constraints, and the search that may accept worse solutions."""

import itertools
import random

import pytest

from fzn_backend.posting.literals import bounds_of
from fzn_backend.search import reading
from fzn_backend.search.branching.heuristics import Heuristics
from fzn_backend.search.modes.context import Context
from fzn_backend.search.modes.explorer import Explorer
from fzn_backend.search.modes.neighbourhoods import Neighbourhoods
from fzn_backend.search.modes.structural_kinds import structural_kinds
from fzn_backend.search.modes.time_windows import TimeWindows
from fzn_backend.search.modes.wanderer import Wanderer
from tests.support.models import array, flatzinc, grid_of_finishes
from tests.support.rehearsal import every_mode_at_once
from tests.support.running import load


def total(names, factors=None):
    return f"int_lin_eq({array([*(factors or [1] * len(names)), -1])},{array([*names, 'cost'])},0)"


def tour(size, seed=0):
    generator = random.Random(seed)
    points = [(generator.randrange(100), generator.randrange(100)) for _ in range(size)]
    nexts, legs = ([f"{prefix}{node}" for node in range(size)] for prefix in "xd")
    constraints = [f"pyfzn_circuit({array(nexts)},1)", total(legs)]
    for (x, y), following, leg in zip(points, nexts, legs, strict=True):
        row = [abs(x - other_x) + abs(y - other_y) for other_x, other_y in points]
        constraints.append(f"array_int_element({following},{array(row)},{leg})")
    domains = dict.fromkeys(nexts, f"1..{size}") | dict.fromkeys(legs, "0..200")
    return flatzinc(domains | {"cost": "0..9999"}, constraints, "solve minimize cost")


def packing(size, seed=0):
    generator = random.Random(seed)
    items, loads = [f"x{item}" for item in range(size)], [f"load{place}" for place in range(6)]
    weights = [generator.randint(2, 9) for _ in items]
    constraints = [
        f"pyfzn_bin_packing_load({array(loads)},{array(items)},{array(weights)},1)",
        total(items, [generator.randint(1, 5) for _ in items]),
    ]
    domains = dict.fromkeys(items, "1..6") | dict.fromkeys(loads, f"0..{sum(weights) // 6 + 4}")
    return flatzinc(domains | {"cost": "0..9999"}, constraints, "solve minimize cost")


def project(size, seed=0):
    generator = random.Random(seed)
    starts = [f"x{task}" for task in range(size)]
    durations, demands = ([generator.randint(1, most) for _ in starts] for most in (6, 3))
    constraints = [
        f"fzn_cumulative({array(starts)},{array(durations)},{array(demands)},4)",
        f"fzn_disjunctive({array(starts[::3])},{array(durations[::3])})",
        *(
            f"int_lin_le([1,-1],[{start},cost],{-duration})"
            for start, duration in zip(starts, durations, strict=True)
        ),
    ]
    return flatzinc(dict.fromkeys([*starts, "cost"], "0..200"), constraints, "solve minimize cost")


def at_first_solution(text):
    """A run with an incumbent but no bound, back at the root."""
    run = load(text)
    tree, heuristics = run.search.tree, Heuristics(run.problem, run.search.requests)
    context = Context(
        Explorer(run.problem, tree), run.search.requests, heuristics, 0, run.search.role
    )
    tree.use(context.fallback)
    tree.run(10**6)
    tree.return_to_root()
    return context


def kind_named(name, context):
    kinds = structural_kinds(context.problem, context.tree, context.heuristics.arrays(), 1)
    return next(kind for kind in kinds if kind.name == name)


def freed_by(kind, context, share):
    kind.free(share)
    freed = set(kind.neighbourhoods.free_terms())
    kind.neighbourhoods.confine(context.tree)
    context.tree.return_to_root()
    return freed


def test_a_route_is_freed_in_stretches():
    context = at_first_solution(tour(40))
    kind, terms = kind_named("route", context), context.problem.terms(list(range(40)))
    values = reading.values_in(context.tree.incumbent, terms)
    following = {term: terms[value - 1] for term, value in zip(terms, values, strict=True)}
    for _ in range(20):
        freed = freed_by(kind, context, 0.2)
        assert 8 <= len(freed) < 20
        joined = {term for term in freed if following[term] in freed}
        assert freed == joined | {following[term] for term in joined}


def test_bins_are_freed_whole():
    context = at_first_solution(packing(30))
    kind, terms = kind_named("bin", context), context.problem.terms(list(range(30)))
    bins = dict(zip(terms, reading.values_in(context.tree.incumbent, terms), strict=True))
    for _ in range(20):
        freed = freed_by(kind, context, 0.2)
        assert 6 <= len(freed) < 30
        assert freed == {term for term in terms if bins[term] in {bins[each] for each in freed}}


def test_costly_terms_are_freed_more_often_than_cheap_ones():
    context = at_first_solution(tour(120))
    kind, legs = kind_named("cost", context), context.problem.terms(list(range(120, 240)))
    lengths = dict(zip(legs, reading.values_in(context.tree.incumbent, legs), strict=True))
    freed = [term for _ in range(60) for term in freed_by(kind, context, 0.002)]
    chosen = [lengths[term] for term in freed if term in lengths]
    assert sum(chosen) / len(chosen) > 1.3 * sum(lengths.values()) / len(lengths)


@pytest.mark.parametrize("seed", range(5))
def test_the_kept_order_lets_tasks_slide_and_overloads_nothing(seed):
    context = at_first_solution(project(24, seed))
    problem, tree, store = context.problem, context.tree, context.problem.engine.store
    epoch = problem.builder.variable(1, 99)
    windows = TimeWindows(problem, tree, epoch, seed)
    windows.order.clear(1)
    freed = windows.kinds[0].free(0.2)
    kept = [term for term in problem.terms(list(range(24))) if term not in freed]
    assert problem.engine.propagate()
    assert {bounds_of(store, term)[0] for term in kept} == {0}

    windows.kinds[0].neighbourhoods.confine(tree, [(epoch, 1)])
    times = reading.values_in(tree.incumbent, kept)
    spans = [bounds_of(store, term) for term in kept]
    assert all(lower <= time < upper for time, (lower, upper) in zip(times, spans, strict=True))
    # With every kept task as early as it can be, the resources still hold.
    tree.assume(kept, [lower for lower, _ in spans])
    tree.use(context.fallback)
    tree.run(1, assumptions_only=True)
    assert [bounds_of(store, term)[1] for term in kept] == [lower for lower, _ in spans]


def test_the_wanderer_accepts_equal_and_worse_solutions_and_recovers():
    context = at_first_solution(tour(12))
    wanderer = Wanderer(context)
    terms = wanderer.problem.terms(list(range(12)))
    wanderer.place([], [])
    trace = []
    for _ in range(200):
        wanderer.step(wanderer.cost, misses=100)
        trace.append((wanderer.cost, wanderer.values(terms)))
    steps = list(itertools.pairwise(trace))
    assert any(after[0] == before[0] and after[1] != before[1] for before, after in steps)
    first_rise = next(place for place, (before, after) in enumerate(steps) if after[0] > before[0])
    optimum = [each.objective for each in load(tour(12), free_search=True).solutions()][-1]
    assert min(cost for cost, _ in trace[first_rise + 1 :]) == optimum


@pytest.mark.parametrize("model", [tour, packing, project])
def test_every_kind_leaves_the_optimum_and_its_proof_alone(model):
    finders = set()
    for seed in range(4):
        text = model(11, seed)
        optimum = [each.objective for each in load(text, free_search=True, lns=False).solutions()]
        with every_mode_at_once():
            run = load(
                text, free_search=True, relaxation="off", local_search=False, specialists=False
            )
            finders |= {event.finder for event in run.search.events() if event.is_solution}
        assert run.search.is_complete
        assert run.search.tree.incumbent.cost == optimum[-1]
    assert "wandering" in finders


def test_fixing_many_terms_passes_down_a_recurrence_in_one_go():
    context = at_first_solution(text := grid_of_finishes(30))
    engine = context.problem.engine
    durations = context.problem.terms(list(range(29 * 29)))
    before = engine.propagations
    Neighbourhoods([durations], context.tree, 1).confine(context.tree)
    assert all(len(set(bounds_of(engine.store, term))) == 1 for term in durations)
    assert engine.propagations - before < 3 * text.count("constraint")
