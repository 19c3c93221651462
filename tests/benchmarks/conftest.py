"""A tiny problem, mock solvers that behave as a test needs, and the command itself."""

import json
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest

from benchmarks.command_line import main
from fzn_backend.bench.running.solvers import _listed_solvers


@pytest.fixture(autouse=True)
def _private_folders(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command(capsys: pytest.CaptureFixture[str]) -> Callable[..., tuple[int, str]]:
    """Runs `python -m benchmarks`; gives the exit code and all that it printed."""

    def call(*arguments: object) -> tuple[int, str]:
        code = main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return code, printed.out + printed.err

    return call


@pytest.fixture
def problem(tmp_path: Path) -> Path:
    """A folder with one model: minimise x, whose solutions are x = 3, 4, 5 with y = 9 - x."""
    if not (shutil.which("minizinc") and shutil.which("fzn-gecode")):
        pytest.skip("needs MiniZinc and Gecode")
    folder = tmp_path / "problem"
    folder.mkdir()
    model = "var 1..5: x; var 1..6: y; constraint x * y >= 18 /\\ x + y <= 9; solve minimize x;"
    (folder / "small.mzn").write_text(model)
    return folder


@pytest.fixture
def mock(tmp_path: Path) -> Callable[[str, str], str]:
    """Makes a solver from a shell script, in which `solution X Y` and `complete` print."""

    def make(name: str, body: str) -> str:
        script = tmp_path / f"{name}.sh"
        script.write_text(
            "#!/bin/sh\n"
            'solution() { echo "x = $1; y = $2;"; echo ----------; }\n'
            f"complete() {{ echo ==========; }}\n{body}\n"
        )
        script.chmod(0o755)
        configuration = {"id": f"test.{name}", "name": name, "version": "1"}
        extra = {"executable": str(script), "stdFlags": ["-i", "-p", "-s", "-t"]}
        (tmp_path / f"{name}.msc").write_text(json.dumps(configuration | extra))
        return f"--solver={name}={name}.msc"

    return make


@pytest.fixture
def register_namesake(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Iterator[Callable]:
    """Makes MiniZinc list a broken solver with the id and version of a configuration."""

    def register(configuration: Path) -> None:
        folder = tmp_path / "solvers"
        folder.mkdir()
        broken = {"executable": "false", "mznlib": str(tmp_path / "gone")}
        settings = json.loads(configuration.read_text()) | broken
        (folder / "namesake.msc").write_text(json.dumps(settings))
        monkeypatch.setenv("MZN_SOLVER_PATH", str(folder))
        _listed_solvers.cache_clear()

    yield register
    _listed_solvers.cache_clear()


@pytest.fixture
def version_1() -> Path:
    """A results file that every later release must open. It is never to be edited."""
    return Path(__file__).with_name("results_version_1.jsonl")
