"""The annotations of gecode.mzn and chuffed.mzn steer the search, on both compilers."""

import pytest

from tests.library.compilers import COMPILERS, flatzinc_of
from tests.support.running import load

PRELUDE = """
include "gecode.mzn"; include "chuffed.mzn"; include "pyfzn.mzn";
var 1..9: x; var 1..9: y; var 1..9: z;
constraint x + y + z <= 19 /\\ x + z <= 12;
ann: in_order = int_search([x, y, z], input_order, indomain_min);
"""
# Each solve item, and the first solution.
MODELS = {
    "default": ("solve :: int_default_search(afc_size_min, indomain_max) satisfy;", (9, 9, 1)),
    "start": (
        "solve :: in_order :: relax_and_reconstruct([x, y, z], 70, [2, 3, 4]) maximize x;",
        (2, 3, 4),
    ),
    "assume": ("solve :: in_order :: assume([x > 3, y > x]) satisfy;", (4, 5, 1)),
    # Once x is 9, z has the narrower range and goes before y.
    "range_size": (
        """solve :: priority_search([range_size(v) | v in [x, y, z]],
          [int_assign([v], indomain_max) | v in [x, y, z]], smallest_largest, complete) satisfy;""",
        (9, 7, 3),
    ),
    "unbounded_range_size": (
        "var int: u; constraint u > 0 /\\ x = range_size(u) + 1; solve :: in_order satisfy;",
        (2, 1, 1),
    ),
}


@pytest.fixture(scope="module", params=COMPILERS)
def compiled(request):
    return COMPILERS[request.param]({name: PRELUDE + text for name, (text, _) in MODELS.items()})


@pytest.mark.parametrize("name", MODELS)
def test_the_first_solution(name, compiled, capsys):
    assert next(load(flatzinc_of(compiled[name])).solutions()).values[:3] == list(MODELS[name][1])
    assert capsys.readouterr().err == ""
