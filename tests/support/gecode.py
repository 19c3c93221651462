"""Gecode's FlatZinc executable, as a reference for tests."""

import shutil
import subprocess

import pytest

needs_gecode = pytest.mark.skipif(not shutil.which("fzn-gecode"), reason="Gecode is not installed")


def run_gecode(text: str, *flags: str) -> str:
    """Return what Gecode prints for this FlatZinc."""
    text = text.replace("fzn_all_different_int", "all_different_int")
    run = subprocess.run(
        ["fzn-gecode", *flags, "-"],
        input=text,
        capture_output=True,
        text=True,
        timeout=60,
        check=False,
    )
    assert run.returncode == 0, run.stderr + text
    return run.stdout
