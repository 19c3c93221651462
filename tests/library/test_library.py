"""Every model in tests/library compiles with no warning, on the installed and the newest MiniZinc.

A model's line `% native: NAME ...` lists the constraints that must reach the solver.
"""

import re

import pytest

from fzn_backend.check.verify import Verifier
from tests.library.compilers import COMPILERS, ROOT, flatzinc_of

MODELS = {path.stem: path.read_text("utf-8") for path in (ROOT / "tests" / "library").glob("*.mzn")}
WARNED_OF = "var 1..2: x; constraint x = [1][2] \\/ x = 1;"


@pytest.fixture(scope="module", params=COMPILERS)
def compiled(request):
    return COMPILERS[request.param](MODELS | {"warned_of": WARNED_OF})


@pytest.mark.parametrize("model", sorted(MODELS))
def test_the_model_compiles_to_known_constraints(model, compiled):
    flatzinc = flatzinc_of(compiled[model])
    native = re.search(r"^% native:(.*)$", MODELS[model], re.MULTILINE)
    assert native, "the model lacks its `% native:` line"
    assert set(native[1].split()) <= set(re.findall(r"^constraint (\w+)", flatzinc, re.MULTILINE))
    # This refuses any constraint that has no meaning, such as a leaked redundant_constraint.
    Verifier(flatzinc.encode(), model)


def test_a_warning_is_a_failure(compiled):
    with pytest.raises(AssertionError, match="undefined result"):
        flatzinc_of(compiled["warned_of"])
