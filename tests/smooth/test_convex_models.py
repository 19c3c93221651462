"""Convex models are proved, and the optimum is SciPy's."""

import subprocess
import sys

import pytest

from tests.library.compilers import flatzinc_of, installed
from tests.support.convex_models import MODELS
from tests.support.models import flatzinc
from tests.support.running import load


@pytest.mark.parametrize("name", MODELS)
def test_it_is_proved(name):
    model = MODELS[name]()
    run = load(flatzinc_of(installed({name: model.text})[name]), verify=True)
    *_, last = run.solutions()
    assert run.is_complete
    assert last.objective == pytest.approx(model.optimum(), rel=1e-7, abs=2e-6)


def test_polishing_reaches_the_bottom_of_a_curved_valley():
    """Rosenbrock's function, shifted so that its least point has no plain digits."""
    names = ("x", "y", "square", "gap", "rest", "first", "second", "cost")
    constraints = [
        "float_times(x,x,square)",
        "float_lin_eq([1.0,-1.0,-1.0],[y,square,gap],0.0)",
        "float_lin_eq([3.0,1.0],[x,rest],2.0)",
        "float_times(gap,gap,first)",
        "float_times(rest,rest,second)",
        "float_lin_eq([1000.0,1.0,-1.0],[first,second,cost],0.0)",
    ]
    run = load(
        flatzinc(dict.fromkeys(names, "float"), constraints, "solve minimize cost"), verify=True
    )
    *_, last = run.solutions()
    assert run.is_complete
    assert last.values[:2] == pytest.approx([2 / 3, 4 / 9], abs=2e-3)


def test_a_linear_model_does_not_load_scipy():
    text = flatzinc(
        {"x": "0.0..9.0", "y": "0.0..9.0"},
        ["float_lin_le([2.0,3.0],[x,y],7.0)"],
        "solve maximize y",
    )
    program = (
        f"import sys, fzn_backend; fzn_backend.solve_text({text!r}).finish(); print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert "fzn_backend.relaxation.simplex" in loaded.stdout
    assert "scipy" not in loaded.stdout
    assert "fzn_backend.smooth" not in loaded.stdout
