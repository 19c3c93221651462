"""Every tangent, secant and plane holds in sixty digits, even where it touches."""

import math
import random
from collections import Counter
from unittest import mock

import pytest

from fzn_backend.posting.literals import negative
from fzn_backend.smooth import intervals
from fzn_backend.smooth.outline import Outline
from tests.support.float_models import PRECISE, FloatModel
from tests.support.models import flatzinc
from tests.support.rehearsal import every_mode_at_once
from tests.support.running import load

KINDS = ("Curve", "Quadratic", "Norm", "SoftMaximum", "Envelope")


def cuts_of(text):
    """Returns the run, its solutions, and each cut with its kind and its nodes' bounds then."""
    cuts, make_row = [], Outline._row

    def record(outline, cut):
        nodes = {node for _, node in cut[0]}
        shape = min(
            (one for one in outline._shapes if nodes <= set(one.nodes)),
            key=lambda one: len(one.nodes),
        )
        bounds = {node: outline.graph.certain_bounds(node) for node in outline.graph.nodes}
        cuts.append((type(shape).__name__, cut, bounds))
        return make_row(outline, cut)

    with mock.patch.object(Outline, "_row", record), every_mode_at_once():
        run = load(text, free_search=True)
        run.is_spent = lambda: len(cuts) > 60 or run.problem.engine.effort() > 3_000_000
        solutions = [solution for solution, _ in zip(run.solutions(), range(5), strict=False)]
    return run, solutions, cuts[:150]


def test_no_cut_removes_a_real_solution():
    checks, touches = Counter(), 0
    for seed in range(150):
        model = FloatModel(seed, float_count=2)
        run, solutions, cuts = cuts_of(model.text())
        names = [output.name for output in run.model.outputs]
        points = [dict(zip(names, solution.values, strict=True)) for solution in solutions]
        points = [{name: one[name] for name in (*model.integers, *model.floats)} for one in points]
        terms = run.problem.terms(list(range(len(names))))
        for values in filter(
            None, map(model.values_at, points + [model.draw_point() for _ in range(6)])
        ):
            known = {term: values[name] for term, name in zip(terms, names, strict=True)}
            known |= {negative(term): -value for term, value in known.items()}
            for kind, (parts, limit), bounds in cuts:
                at = {node: known.get(node.term, node.constant) for node in bounds}
                if all(
                    low <= at[node] <= high for node, (low, high) in bounds.items() if node.term
                ):
                    slack = limit - sum(PRECISE.mpf(weight) * at[node] for weight, node in parts)
                    assert slack >= 0, f"seed {seed}: {kind}"
                    checks[kind] += 1
                    touches += slack < 1e-12
    assert all(checks[kind] for kind in KINDS), checks
    assert touches > 20


@pytest.mark.parametrize(
    "constraints",
    [
        ["float_pow(x,-2.0,y)"],
        ["float_times(x,x,z)", "float_div(1.0,z,y)"],
        ["float_times(x,x,z)", "float_ln(z,y)"],
        ["float_pow(x,3.0,y)"],
    ],
    ids=["pole", "composed pole", "logarithm", "inflection"],
)
def test_a_curve_with_two_branches_gets_no_tangent(constraints):
    text = flatzinc({"x": "-2.0..3.0", "y": "-9.0..9.0", "z": "0.0..9.0"}, constraints)
    outline = Outline(load(text).problem.translation)
    first, last = (outline.graph.nodes[end].term for end in (0, -1))
    shapes = [
        shape for shape in outline._shapes if [one.term for one in shape.nodes] == [first, last]
    ]
    assert shapes
    assert not [cut for shape in shapes for cut in shape.first_cuts()]


@pytest.mark.parametrize(
    "name", ["sqrt", "exp", "ln", "log2", "log10", "sin", "cos", 3.0, -1.0, 0.3]
)
def test_a_jet_holds_the_function_and_its_derivatives(name):
    draw = random.Random(0)
    functions = {"ln": PRECISE.log, "log2": lambda x: PRECISE.log(x, 2)}
    for _ in range(40):
        lower = draw.uniform(-5 if name in ("exp", "sin", "cos", 3.0) else 0.01, 5)
        upper = lower + draw.choice((0, 1e-9, 0.3, 5))
        inner = (lower, upper), intervals.ONE, intervals.ZERO
        if isinstance(name, float):
            jet, function = intervals.raised(inner, name), lambda x: x ** PRECISE.mpf(repr(name))
        else:
            jet, function = (
                intervals.applied(name, inner),
                functions.get(name) or getattr(PRECISE, name),
            )
        for place in (lower, upper, min(draw.uniform(lower, upper), upper)):
            for order, (least, most) in enumerate(jet):
                assert least <= PRECISE.diff(function, PRECISE.mpf(place), order) <= most
                assert upper > lower or math.isclose(least, most, rel_tol=1e-12, abs_tol=1e-12)
