"""Through MiniZinc, the counting and ordering constraints agree with their decompositions."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.gecode import needs_gecode, run_gecode
from tests.support.running import output

pytestmark = pytest.mark.skipif(not shutil.which("minizinc"), reason="MiniZinc is not installed")

LIBRARY = Path(__file__).resolve().parents[2] / "mznlib"
DECLARATIONS = """
include "globals.mzn";
array[-1..1] of var -1..2: x;
var {0, 1, 3}: y;
var bool: b;
array[int] of var int: none = [];
"""
CONSTRAINTS = [
    "alldifferent_except_0([x[0], x[0], x[1], y]) /\\ (b <-> alldifferent_except(x, {-1, 2}))",
    "inverse(x, array1d(0..2, [x[0] - 1, y - 1, -x[1]])) \\/ b",
    "let { array[0..2] of var -3..3: g } in inverse(x, g) /\\ g[0] = y /\\ inverse(none, none)",
    "global_cardinality(x, [1, 1, 0], [y, y, b])",
    "global_cardinality_closed(x, [2, -1], [y, 1 + b])",
    "global_cardinality([x[0], x[1], y], [1, 1, 0], [0, 1, -1], [2, 1, 1])",
    "global_cardinality_closed(x, [1, 1, 0], [2, 2, 0], [3, 3, 3]) \\/ b",
    "count_lt(x, y, b) /\\ count_geq(x, 1, y) /\\ count_neq(x, x[0], 2) /\\ count_eq(none, y, 0)",
    "count_gt(x, y, 2 - b) /\\ count_leq(x, 2, y) /\\ count(x, -1) < 2",
    "nvalue(y, x) /\\ among(1 + b, x, {-1, 1, 7})",
    "member(x, y) /\\ member([x[0] > 0, x[1] > 0], b)",
    "lex_less(x, [y, x[0]]) /\\ lex_lesseq([b, x[1] > 0, y > 0], [x[0] > 0, b])",
    "lex_less([x[0], y], x) /\\ increasing([x[0], x[1]]) /\\ increasing([b, y > 0])",
    "value_precede(2, -1, x) /\\ value_precede(3, 3, [y]) /\\ seq_precede_chain([x[0], 2 * b])",
    "value_precede_chain([0, 2, 1, 2], x) /\\ seq_precede_chain([x[0] + 1, 2 * b, y])",
    "arg_max(x) = y /\\ (b <-> minimum_arg(x, y - 1))",
    "arg_min(x) < y /\\ arg_max([b, x[0] > 0]) = arg_min([y > 0, b])",
]


def flatten(model, library, folder):
    configuration = folder / "solver.msc"
    fields = {"id": "test.solver", "name": "test", "version": "1", "executable": "true"}
    fields["mznlib"] = str(library)
    configuration.write_text(json.dumps(fields))
    command = ["minizinc", "-c", "--solver", configuration, "--no-output-ozn", "-O0"]
    command += ["--output-fzn-to-stdout", "--input-from-stdin"]
    run = subprocess.run(
        command, input=model, capture_output=True, text=True, timeout=60, check=False
    )
    assert run.returncode == 0, run.stderr
    return run.stdout


def solutions_in(printed):
    blocks = printed.replace(" ", "").split("----------\n")[:-1]
    return {frozenset(block.splitlines()) for block in blocks}


@needs_gecode
@pytest.mark.parametrize("constraint", CONSTRAINTS)
def test_same_solutions_as_the_decomposition(constraint, tmp_path):
    model = f"{DECLARATIONS}constraint {constraint};\nsolve satisfy;"
    expected = solutions_in(run_gecode(flatten(model, "", tmp_path), "-a"))
    assert expected
    assert solutions_in(output(flatten(model, LIBRARY, tmp_path))) == expected


def test_annotations_reach_the_solver(tmp_path):
    model = DECLARATIONS + "array[0..2] of var -1..1: g;\n"
    model += "constraint all_different(x) :: domain;\n"
    model += "constraint alldifferent([x[0], y, g[0]]) :: bounds_propagation;\n"
    model += "constraint all_different([x[1], y, g[1]]) :: value_propagation;\n"
    model += "constraint inverse(x, g) :: domain_propagation;\n"
    lines = flatten(model, LIBRARY, tmp_path).splitlines()
    found = [line.split("::")[-1].strip(" ;") for line in lines if line.startswith("constraint")]
    assert found == ["domain", "bounds", "value_propagation", "domain"]
