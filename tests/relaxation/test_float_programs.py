"""Linear programs as users write them: with a budget, a search annotation, or no limit at all."""

import random
from unittest import mock

import pytest

from fzn_backend.relaxation import exact
from tests.library.compilers import flatzinc_of, installed
from tests.support.running import load


def run_of(text, **options):
    run = load(flatzinc_of(installed({"model": text})["model"]), verify=True, **options)
    return run, [
        solution.objective for solution, _ in zip(run.solutions(), range(200), strict=False)
    ]


def lot_sizing(ending):
    draw = random.Random(3)
    needs = [draw.randint(0, 1200) / 10 for _ in range(32)]
    return f"""array [1..4, 1..8] of float: need = array2d(1..4, 1..8, {needs});
        array [1..4] of float: setup = {[draw.randint(1300, 5000) / 10 for _ in range(4)]};
        array [1..4, 1..8] of var 0.0..400.0: made; array [1..4, 0..8] of var 0.0..5000.0: kept;
        array [1..4, 1..8] of var bool: runs;
        constraint forall (p in 1..4) (kept[p, 0] = 0.0);
        constraint forall (p in 1..4, t in 1..8) (
          kept[p, t - 1] + made[p, t] - need[p, t] = kept[p, t] /\\ made[p, t] <= 400 * runs[p, t]);
        constraint forall (t in 1..8) (sum(made[.., t]) <= 400.0);
        function var float: total() =
          sum (p in 1..4, t in 1..8) (1.3 * kept[p, t] + setup[p] * runs[p, t]);
        {ending}"""


@pytest.mark.parametrize("budget", ["constraint total() <= {};", "var 0.0..{}: spent = total();"])
def test_a_budget_is_as_good_as_an_objective(budget):
    best, costs = run_of(lot_sizing("solve minimize total();"))
    assert best.is_complete
    below, none = run_of(lot_sizing(budget.format(costs[-1] - 0.5)), solution_limit=1)
    assert (none, below.is_complete) == ([], True)
    assert below.problem.engine.effort() < 5 * best.problem.engine.effort()
    above = load(
        flatzinc_of(installed({"model": lot_sizing(budget.format(costs[-1] + 0.01))})["model"]),
        verify=True,
    )
    assert next(above.solutions(), None)


@pytest.mark.parametrize("choice", ["indomain_split", "indomain_reverse_split"])
@pytest.mark.parametrize(
    "integers",
    [
        "",
        (
            "array [1..3] of var 0..1: n; constraint sum(n) <= 2;"
            " constraint forall (i in 1..3) (x[i] <= 9 * n[i]);"
        ),
    ],
)
def test_a_float_search_ends_at_a_vertex(choice, integers):
    text = f"""array [1..6] of var 0.0..9.0: x; {integers}
        constraint sum(x) <= 20.5 /\\ 2 * x[1] + x[4] <= 13.3 /\\ x[2] + 3 * x[5] >= 4.1;
        solve :: float_search(x, 0.001, input_order, {choice})
          maximize sum (i in 1..6) ((9.5 - i) * x[i]);"""
    run, objectives = run_of(text)
    assert run.is_complete
    assert len(objectives) < 8
    assert objectives[-1] == pytest.approx(run_of(text, free_search=True)[1][-1])


def test_a_missing_upper_bound_needs_no_fractions():
    text = """array [1..900] of var float: x; constraint forall (v in x) (v >= 0.0);
        function float: f(int: i) = (10 + i * i * 7 mod 89) / 10;
        constraint forall (i in 1..600) (
          sum (k in 1..5) (f(i + k) * x[1 + (i * k * 31 + k) mod 900]) >= f(i));
        solve minimize sum (i in 1..900) (f(3 * i) * x[i]);"""
    with mock.patch.object(exact, "ExactSum", side_effect=exact.ExactSum) as fractions:
        run, _ = run_of(text)
    assert run.is_complete
    assert not fractions.called


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("kind", ["float", "int"])
@pytest.mark.parametrize(
    ("model", "best"),
    [
        ("solve maximize max(x - 250, 0) - y;", None),
        ("solve maximize min(2 * x, x + 7) - y;", None),
        ("solve maximize abs(x - 3 * y) - x;", None),
        ("constraint x <= 5 \\/ y >= x; solve maximize 2 * x - y;", None),
        ("solve maximize if x > 40 then x - y else 3 endif;", None),
        ("solve maximize min(x, 9) - y;", 9),
        ("solve minimize abs(x - y) + max(x - 250, 3);", 3),
        ("constraint max(x, y) <= min(x, y) + 2; solve maximize x - y;", 2),
    ],
)
def test_a_ray_is_seen_through_linear_pieces(model, best, kind, workers):
    run, objectives = run_of(
        f"var {kind}: x; var {kind}: y; constraint x >= 0 /\\ y >= 0; {model}", workers=workers
    )
    assert run.is_unbounded == (best is None)
    assert best is None or objectives[-1] == pytest.approx(best, abs=1e-6)
