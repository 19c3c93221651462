"""The tree that keeps its open nodes, the kernel and the smaller relaxation, against `mac`."""

import os
import random
from collections import Counter
from unittest import mock

import pytest

from fzn_backend.search import tuning
from fzn_backend.search.modes.relaxed import RelaxedSearch
from fzn_backend.search.modes.relaxed_root import RelaxedRoot
from tests.support.false_highs import Liar
from tests.support.models import array, flatzinc
from tests.support.rehearsal import every_mode_at_once
from tests.support.running import load

MODELS = int(os.environ.get("PYFZN_MODELS", "60"))


def program(seed, columns=14, rows=4):
    """Knapsacks or covers. Some have an equation, or a rule that the relaxation cannot see."""
    draw = random.Random(seed)
    names, sign = [f"x{one}" for one in range(columns)], draw.choice((1, -1))
    domains = {name: f"0..{draw.choice((1, 1, 1, 3))}" for name in names}
    constraints = []
    for _ in range(rows):
        weights = [sign * draw.randint(3, 40) for _ in names]
        constraints.append(f"int_lin_le({weights},{array(names)},{sum(weights) // 2})")
    if seed % 3 == 0:
        weights = draw.choices(range(2, 9), k=6)
        constraints.append(f"int_lin_eq({weights},{array(names[:6])},{draw.randint(1, 20)})")
    for _ in range(seed % 4):
        constraints.append(f"int_lin_ne([1,1,1],{array(draw.sample(names, 3))},{seed % 3})")
    prices = [draw.randint(20, 60) for _ in names]
    constraints.append(f"int_lin_eq({[*prices, -1]},{array([*names, 'cost'])},0)")
    goal = "maximize" if sign > 0 else "minimize"
    return flatzinc(domains | {"cost": "0..9999"}, constraints, f"solve {goal} cost"), sign


def objectives(run):
    return [solution.objective for solution in run.solutions()]


def alone(task):
    """The relaxed search does only this, and has the turns."""
    return mock.patch.object(RelaxedSearch, "_is_due", lambda _, one: one.run.__name__ == task)


def check_frontier(seed):
    text, sign = program(seed)
    best = objectives(load(text, method="mac"))[-1:]
    with (
        every_mode_at_once("relaxed", 200) as turns,
        mock.patch.multiple(tuning, LEAST_RUN=3000, SHRUNK_PART=0.95),
        alone("_bound"),
    ):
        run, bounds = load(text, free_search=True, verify=True), []
        run.at_event = lambda: bounds.append(run.bound())
        assert (objectives(run)[-1:], run.is_complete) == (best, True), seed
    assert all(sign * bound >= sign * one for bound in bounds for one in best), seed
    modes = {mode for mode in turns if isinstance(mode, RelaxedSearch) and not mode._root.is_empty}
    return Counter(
        branched=any(mode._frontier.visits > 3 for mode in modes),
        alone=set(turns) == modes,
        raised=len(set(bounds)) > 2,
        shrunk=any(mode._root._earlier != {} for mode in modes),
    )


def test_the_frontier_alone_proves_the_optimum_and_its_bounds_hold():
    seen = sum(map(check_frontier, range(MODELS)), Counter())
    assert min(seen["branched"], seen["alone"], seen["raised"]) >= MODELS // 2
    assert seen["shrunk"] >= MODELS // 20


def test_a_simplex_that_lies_loses_no_solution(monkeypatch):
    liar = Liar(monkeypatch, random.Random(1), false_statuses=0.1)
    seen = sum(map(check_frontier, range(MODELS // 3)), Counter())
    assert liar.lies > 100
    assert seen["branched"] >= MODELS // 12


@pytest.mark.parametrize("seed", [1, 2])
def test_nodes_that_take_many_pivots_start_from_their_parents_basis(seed):
    draw, names = random.Random(seed), [f"x{one}" for one in range(150)]
    rows = [f"int_lin_le({[-1] * 9},{array(draw.sample(names, 9))},-1)" for _ in range(150)]
    rows.append(f"int_lin_eq({[*draw.choices(range(5, 30), k=150), -1]},{array([*names, 'z'])},0)")
    text = flatzinc(dict.fromkeys(names, "0..1") | {"z": "0..9999"}, rows, "solve minimize z")
    with every_mode_at_once("relaxed", 10**6), alone("_bound"):
        kept = objectives(load(text, free_search=True))
    with every_mode_at_once("relaxed", 10**6), alone("_prove"):
        assert kept[-1] == objectives(load(text, free_search=True))[-1]


def test_the_kernel_finds_good_solutions():
    close = 0
    for seed in range(1, 20, 3):
        text, _ = program(seed, columns=40, rows=2)
        best = objectives(load(text, free_search=True))[-1]
        with every_mode_at_once("relaxed", 8), alone("_search_kernel"):
            search = load(text, free_search=True).search
            events = (event for event in search.events() if event.is_solution)
            costs = [search.tree.incumbent.cost for one in events if "kernel" in one.finder]
        close += any(abs(abs(cost) - best) <= 0.02 * best for cost in costs)
    assert close >= 5


def test_nearly_equal_costs_are_counted():
    """The relaxation needs 10.3 items, so a solution has 11."""
    names = [f"x{one}" for one in range(6)]
    constraints = [
        f"int_lin_le([-9,-8,-5,-4,-1,0],{array(names)},-47)",
        f"int_lin_le([0,-1,-4,-5,-8,-9],{array(names)},-46)",
        f"int_lin_eq([1003,1001,1004,1002,1000,1005,-1],{array([*names, 'cost'])},0)",
    ]
    domains = dict.fromkeys(names, "0..20") | {"cost": "0..99999"}
    run = load(flatzinc(domains, constraints, "solve minimize cost"), relaxation="off")
    root = RelaxedRoot(run.problem)
    assert root.solve()
    assert run.bound() < 10_400
    while root.rounds_left:
        assert root.cut()
    assert run.bound() >= 11_000
