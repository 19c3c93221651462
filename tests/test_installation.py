"""What is said when an optional package is missing, and how the float code is compiled."""

import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import fzn_backend

ROOT = Path(__file__).parents[1]
TOOL = "from fzn_backend.cli.tool import main; sys.exit(main(%r))"
MODULE = "import runpy; runpy.run_module(%r, run_name='__main__')"


@pytest.mark.parametrize(
    ("package", "program", "line"),
    [
        ("msgspec", MODULE % "benchmarks", "pip install 'pyfzn[benchmarks]'"),
        ("psutil", MODULE % "benchmarks.structure", "pip install 'pyfzn[benchmarks]'"),
        ("tqdm", TOOL % ["bench", "--help"], "pip install 'pyfzn[benchmarks]'"),
        ("z3", TOOL % ["indexical", "check", "share/examples/step.idx"], "pip install z3-solver"),
    ],
)
def test_a_command_names_what_to_install(package, program, line):
    command = [sys.executable, "-c", f"import sys; sys.modules[{package!r}] = None; {program}"]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    (message,) = run.stderr.splitlines()
    assert run.returncode != 0
    assert message.endswith(line)


def test_the_python_interface_names_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "minizinc", None)
    with pytest.raises(ModuleNotFoundError, match="pip install minizinc"):
        fzn_backend.minizinc_solver()


def test_float_operations_are_never_fused(monkeypatch):
    monkeypatch.chdir(ROOT)
    extensions = runpy.run_path("setup.py")["extensions"]()
    assert len(extensions) > 100
    assert all("-ffp-contract=off" in one.extra_compile_args for one in extensions)
