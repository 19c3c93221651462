"""The manual's example, through the commands that a user types."""

import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from fzn_backend import InputError, solve_text
from fzn_backend.cli.tool import main
from fzn_backend.indexicals.language.reading import LIBRARY
from fzn_backend.minizinc import registration
from fzn_backend.minizinc.resources import solver_executable

STEP = Path(__file__).resolve().parents[2] / "share" / "examples" / "step.idx"
FLAT = """var 1..4: x :: output_var; var 1..4: y :: output_var;
constraint step(x, y, 2);
solve satisfy;"""


@pytest.mark.skipif(not shutil.which("minizinc"), reason="MiniZinc is not installed")
def test_through_minizinc(tmp_path):
    registration.register(tmp_path)
    shutil.copy(STEP, tmp_path)
    (tmp_path / "model.mzn").write_text(
        "predicate step(var int: x, var int: y, int: gap);\n"
        'var 1..9: x; var 1..9: y; constraint step(x, y, 5); solve maximize x; output ["\\(x)"];'
    )
    command = ["minizinc", "--solver", "pyfzn", "--indexicals", "step.idx", "--verify", "model.mzn"]
    environment = {**os.environ, "MZN_SOLVER_PATH": str(tmp_path)}
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, check=True)
    assert run.stdout.split() == [b"4", b"-" * 10, b"=" * 10]


def test_from_python():
    solving = solve_text(FLAT, indexicals=STEP, all_solutions=True)
    assert sorted((one["x"], one["y"]) for one in solving) == [(1, 3), (1, 4), (2, 4)]


@pytest.mark.parametrize(("y", "status"), [(3, 0), (2, 1)])
def test_the_checker_knows_described_constraints(tmp_path, y, status):
    (tmp_path / "model.fzn").write_text(FLAT)
    (tmp_path / "solution").write_text(f"x = 1;\ny = {y};\n----------\n")
    files = [str(tmp_path / name) for name in ("model.fzn", "solution")]
    assert main(["check", *files, "--indexicals", str(STEP)]) == status


def test_a_described_constraint_is_named_in_a_conflict():
    command = [solver_executable(), "--explain-unsat", "--indexicals", STEP, "-"]
    text = FLAT.replace("solve", "constraint int_lt(y, x);\nsolve")
    run = subprocess.run(command, input=text, capture_output=True, text=True, check=True)
    assert "step" in run.stdout
    assert "int_lt" in run.stdout


def test_an_unknown_constraint_points_at_the_flag(tmp_path, capsys):
    (tmp_path / "model.fzn").write_text(FLAT)
    assert main(["check", str(tmp_path / "model.fzn"), "-"]) == 2
    assert "name their file with --indexicals" in capsys.readouterr().err
    with pytest.raises(InputError, match="no file of --indexicals describes it either"):
        solve_text(FLAT.replace("step", "leap"), indexicals=STEP)


def test_an_interrupt_ends_the_proofs():
    pytest.importorskip("z3")
    command = [solver_executable().with_name("pyfzn"), "indexical", "check", LIBRARY]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # noqa: PLW1509
    ) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate(timeout=60)
    assert (process.returncode, errors) == (-signal.SIGINT, "")
    assert "up to length 3," not in output
