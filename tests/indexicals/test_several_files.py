"""A model whose constraints are described in more than one file."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from fzn_backend import InputError, solve_text
from fzn_backend.cli.tool import main
from fzn_backend.common.options import UsageError
from fzn_backend.minizinc import registration
from fzn_backend.minizinc.resources import solver_executable
from tests.indexicals.test_use import FLAT, STEP

CAP = "def CAP(vint X, int most){ propagator{ X in inf .. most; } checker{ val(X) <= most } }"
BOTH = FLAT.replace("solve", "constraint cap(y, 3);\nsolve")
FLAGS = ["--indexicals", "step.idx", "--indexicals", "cap.idx"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(STEP, tmp_path)
    Path("cap.idx").write_text(CAP)
    Path("model.fzn").write_text(BOTH)


@pytest.mark.parametrize("paths", [[STEP, "cap.idx"], ("cap.idx", "step.idx", "./cap.idx")])
def test_from_python(paths):
    solving = solve_text(BOTH, indexicals=paths, all_solutions=True, verify=True)
    assert [(one["x"], one["y"]) for one in solving] == [(1, 3)]


@pytest.mark.skipif(not shutil.which("minizinc"), reason="MiniZinc is not installed")
def test_through_minizinc(tmp_path):
    registration.register(tmp_path)
    Path("model.mzn").write_text(
        "predicate step(var int: x, var int: y, int: gap); predicate cap(var int: x, int: most);"
        "var 1..9: x; var 1..9: y; constraint step(x, y, 5); constraint cap(y, 7);"
        'solve maximize x; output ["\\(x)"];'
    )
    command = ["minizinc", "--solver", "pyfzn", *FLAGS, "--verify", "model.mzn"]
    environment = {**os.environ, "MZN_SOLVER_PATH": str(tmp_path)}
    run = subprocess.run(command, env=environment, capture_output=True, check=True)
    assert run.stdout.split() == [b"2", b"-" * 10, b"=" * 10]


def test_a_conflict_has_constraints_of_both():
    command = [solver_executable(), "--explain-unsat", *FLAGS, "-"]
    text = BOTH.replace("cap(y, 3);", "cap(y, 2);\nconstraint int_ne(x, y);")
    run = subprocess.run(command, input=text, capture_output=True, text=True, check=True)
    assert [word in run.stdout for word in ("step", "cap", "int_ne")] == [True, True, False]


@pytest.mark.parametrize(("y", "status"), [(2, 1), (3, 0), (4, 1)])
def test_the_checker_knows_both(y, status):
    Path("solution").write_text(f"x = 1;\ny = {y};\n----------\n")
    assert main(["check", "model.fzn", "solution", *FLAGS]) == status


@pytest.mark.parametrize("name", ["CAP", "Cap", "CAP_REIF"])
def test_a_name_in_two_files_is_refused(name):
    Path("other.idx").write_text(CAP.replace("CAP", name))
    with pytest.raises(InputError, match=f"other.idx: '{name.lower()}' is also defined in cap.idx"):
        solve_text(BOTH, indexicals=["cap.idx", STEP, "other.idx"])


def test_lists_without_a_file():
    with pytest.raises(InputError, match="name their file with --indexicals"):
        solve_text(BOTH, indexicals=[])
    with pytest.raises(UsageError, match="a list of paths"):
        solve_text(BOTH, indexicals=[STEP, 3])
