"""Every model in tests/library compiles with mznlib/, on the installed and the newest MiniZinc.

A model's line `% native: NAME ...` lists the constraints that must reach the solver.
"""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from fzn_backend.check.verify import Verifier

ROOT = Path(__file__).resolve().parents[1]
MODELS = sorted((ROOT / "tests" / "library").glob("*.mzn"))
NODE_MODULES = ROOT / "build" / "node" / "node_modules"

each_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: model.stem)


def require(present: object, what: str) -> None:
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


def check_flatzinc(model: Path, flatzinc: str) -> None:
    native = re.search(r"^% native:(.*)$", model.read_text(), re.MULTILINE)
    assert native, "the model lacks its `% native:` line"
    assert set(native[1].split()) <= set(re.findall(r"^constraint (\w+)", flatzinc, re.MULTILINE))
    # This refuses any constraint that has no meaning, such as a leaked redundant_constraint.
    Verifier(flatzinc.encode(), model.name)


@each_model
def test_installed_minizinc(model, tmp_path, monkeypatch):
    require(shutil.which("minizinc"), "MiniZinc")
    # A registered solver with the same id wins even over a configuration named by its path.
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("MZN_SOLVER_PATH", raising=False)
    target = tmp_path / "model.fzn"
    command = ["minizinc", "-c", "--solver", ROOT / "share" / "pyfzn.msc", "--no-output-ozn"]
    run = subprocess.run(
        [*command, "--fzn", target, model], capture_output=True, text=True, timeout=60, check=False
    )
    assert run.returncode == 0, run.stderr
    check_flatzinc(model, target.read_text())


@pytest.fixture(scope="module")
def newest_results():
    require(shutil.which("node"), "Node.js")
    require((NODE_MODULES / "minizinc").is_dir(), "the npm package minizinc (see `make test`)")
    library = [*(ROOT / "mznlib").rglob("*.mzn"), ROOT / "share" / "pyfzn.msc"]
    files = {path.relative_to(ROOT).as_posix(): path.read_text("utf-8") for path in library}
    models = {model.name: model.read_text("utf-8") for model in MODELS}
    run = subprocess.run(
        ["node", ROOT / "tests" / "library" / "compile.js"],
        input=json.dumps({"files": files | models, "models": list(models)}),
        env={**os.environ, "NODE_PATH": str(NODE_MODULES)},
        capture_output=True,
        text=True,
        timeout=600,
        check=False,
    )
    assert run.returncode == 0, run.stderr[-2000:]
    return dict(zip(MODELS, json.loads(run.stdout).values(), strict=True))


@each_model
def test_newest_minizinc(model, newest_results):
    result = newest_results[model]
    assert result["code"] == 0, result["messages"]
    check_flatzinc(model, result["flatzinc"])
