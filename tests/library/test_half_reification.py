"""The half-reified forms, in the context where MiniZinc 2.6 asks for them wrongly."""

from itertools import product

import pytest

from tests.library.compilers import COMPILERS, flatzinc_of
from tests.support.running import solve

TABLES = """
include "table.mzn";
var 0..2: x; var 0..2: y; var bool: p; var bool: q; var 0..1: z;
constraint not (table([x, y], [|1, 1|2, 0|0, 2|]) + z >= 1);
constraint not (table([p, q], [|true, false|false, true|]) + z >= 1);
"""
SUMS = """
var 0..2: x; var 0..2: y; var 0..1: z;
constraint not ((x - y > 1) + (x + y + z <= 2) - (y - x - z > 0) >= 1);
"""


@pytest.mark.parametrize("compiler", COMPILERS)
def test_a_negated_sum_of_conditions_keeps_its_meaning(compiler):
    compiled = COMPILERS[compiler]({"tables": TABLES, "sums": SUMS})
    counts = {name: len(solve(flatzinc_of(result))[0]) for name, result in compiled.items()}
    points = product(range(3), range(3), range(2))
    sums = sum((x - y > 1) + (x + y + z <= 2) - (y - x - z > 0) < 1 for x, y, z in points)
    assert counts == {"tables": (9 - 3) * (4 - 2), "sums": sums}
