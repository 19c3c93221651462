"""Runs the solver's command, alone and under MiniZinc."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from fzn_backend.minizinc.registration import register

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = f"""import sys
sys.path.insert(0, {str(ROOT)!r})
from fzn_backend.cli.solver import main
main()"""
SOLVER = ("-c", PROGRAM)

needs_minizinc = pytest.mark.skipif(
    not shutil.which("minizinc"), reason="MiniZinc is not installed"
)


def minizinc(folder, model, *flags):
    """Return what MiniZinc prints, with this checkout as the only pyfzn that it knows."""
    executable = folder / "fzn-pyfzn"
    executable.write_text(f"#!{sys.executable}\n{PROGRAM}\n")
    executable.chmod(0o755)
    register(folder, executable)
    (folder / "model.mzn").write_text(model)
    run = subprocess.run(
        [shutil.which("minizinc"), "--solver", "pyfzn", *flags, "model.mzn"],
        cwd=folder,
        env={"HOME": str(folder), "MZN_SOLVER_PATH": str(folder)},
        capture_output=True,
        text=True,
        timeout=60,
        check=False,
    )
    assert run.returncode == 0, run.stderr
    return run.stdout
