"""Through MiniZinc, the extensional constraints agree with their standard decompositions."""

import random
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.gecode import needs_gecode
from tests.support.running import solve

CONFIGURATION = Path(__file__).resolve().parents[2] / "share" / "pyfzn.msc"
INCLUDES = ("table", "regular", "regular_nfa", "cost_regular", "mdd", "mdd_nondet")
# Each NUMBERS or SETS is drawn at random: six states, symbols or costs.
CONSTRAINTS = [
    "table(array1d(0..2, [x, y, z]), array2d(1..4, 0..2, NUMBERS ++ NUMBERS))",
    "table([x, y, x], array2d(1..6, 1..3, NUMBERS ++ NUMBERS ++ [1, 2, 1, 0, 0, 0]))",
    "table([x, y], array2d(1..3, 1..2, NUMBERS)) <-> z > 0",
    "table([x > 0, y = 2, z < x], array2d(1..2, 1..3, [n > 0 | n in NUMBERS]))",
    "regular(array1d(-1..2, [x, y, z, x]), 2, 3, array2d(1..2, 1..3, NUMBERS), 1, {1, 2})",
    "regular([x, y, z], 2, -1..1, array2d(1..2, -1..1, NUMBERS), 1, 1..2)",
    "regular_nfa([x, y, z], 2, 3, array2d(1..2, 1..3, SETS), 1, {2})",
    "regular_nfa([x, y, z], 2, 0..2, array2d(1..2, 0..2, SETS), 1, {2})",
    "cost_regular([x, y], 2, 3, [| 2, 1, 0 | 1, 2, 2 |], 1, 1..2, array2d(1..2, 1..3, NUMBERS), z)",
    "mdd([x, y], 3, [1, 2, 2], 4, [1, 1, 2, 3], [{-1, 2}, {0}, 1..9, {0, 3}], [2, 3, 0, 0])",
    "mdd_nondet([x, y, z], 4, [1, 2, 2, 3], 6, [1, 1, 2, 3, 4, 4], SETS, [2, 3, 4, 4, 0, 0])",
    "array2d(-1..0, 1..3, NUMBERS)[x, y] = z",
    "array2d(0..1, 0..2, NUMBERS)[x, y] = z \\/ x = y",
    "array2d(2..3, -1..0, [x, 2, z, y])[x, y] = z",
    "array2d(0..1, 1..2, [x > z, true, z = 1, false])[x, y]",
    "array3d(0..1, 1..1, -1..1, NUMBERS)[x, y, z] > 0",
    "not table([x, y, z], array2d(1..4, 1..3, NUMBERS ++ NUMBERS))",
    "z > 0 -> table([x, y], array2d(1..3, 1..2, NUMBERS))",
    "table([x, y], array2d(1..3, 1..2, NUMBERS)) -> table([y, z], array2d(1..3, 1..2, NUMBERS))",
    "(abs(x - y) = z) :: domain",
    "(x * y = z) :: domain",
]


def minizinc(*arguments):
    run = subprocess.run(
        ["minizinc", *arguments], capture_output=True, text=True, timeout=60, check=False
    )
    assert run.returncode == 0, run.stderr
    return run.stdout


@needs_gecode
@pytest.mark.skipif(not shutil.which("minizinc"), reason="MiniZinc is not installed")
@pytest.mark.parametrize("seed", range(len(CONSTRAINTS)))
def test_same_solutions(seed, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("MZN_SOLVER_PATH", raising=False)
    generator = random.Random(seed)
    sets = ", ".join(generator.choices(("{}", "{1}", "{2}", "{1, 2}", "{1, 2}"), k=6))
    constraint = CONSTRAINTS[seed].replace("SETS", f"[{sets}]")
    while "NUMBERS" in constraint:
        constraint = constraint.replace("NUMBERS", str(generator.choices((0, 1, 1, 2, 2), k=6)), 1)
    model = tmp_path / "model.mzn"
    model.write_text(
        "".join(f'include "{name}.mzn";\n' for name in INCLUDES)
        + "var -1..3: x; var -1..3: y; var -1..3: z;\n"
        + "var 0..999: code :: add_to_output;\n"
        + "constraint code = 100 * (x + 1) + 10 * (y + 1) + z + 1;\n"
        + f"constraint {constraint};\n"
    )
    printed = minizinc("--solver", "gecode", "-G", "std", "-a", model).splitlines()
    expected = {int(line[7:-1]) for line in printed if line.startswith("code = ")}
    flatzinc = minizinc("-c", "--solver", CONFIGURATION, "-O-", "--output-fzn-to-stdout", model)
    solutions, is_complete = solve(flatzinc)
    assert is_complete
    assert expected
    assert sorted(solutions) == [(code,) for code in sorted(expected)]
