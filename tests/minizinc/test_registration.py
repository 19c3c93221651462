"""`pyfzn register` and `unregister`, run as a user would, with a temporary home."""

import json
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from fzn_backend.cli.arguments import parse_arguments
from fzn_backend.minizinc.registration import configuration

ROOT = Path(__file__).resolve().parents[2]
PYFZN = "import sys\nfrom fzn_backend.cli.tool import main\nsys.exit(main())\n"
ECHOING_SOLVER = '#!/bin/sh\necho "% given: $*"\necho =====UNKNOWN=====\n'

pytestmark = pytest.mark.skipif(not shutil.which("minizinc"), reason="MiniZinc is not installed")


class User:
    """Has pyfzn in an environment that is not activated, and a solver that only echoes."""

    def __init__(self, folder):
        self.home = folder / "hôme with spaces"
        self.scripts = self.home / "my environment" / "bin"
        self.scripts.mkdir(parents=True)
        (self.scripts / "pyfzn").write_text(PYFZN)
        (self.scripts / "fzn-pyfzn").write_text(ECHOING_SOLVER)
        (self.scripts / "fzn-pyfzn").chmod(0o755)
        self.solvers = self.home / ".minizinc" / "solvers"
        self.environment = {**os.environ, "HOME": str(self.home), "PYTHONPATH": str(ROOT)}
        self.environment.pop("MZN_SOLVER_PATH", None)

    def run(self, *command):
        return subprocess.run(
            command,
            env=self.environment,
            cwd=self.home,
            capture_output=True,
            text=True,
            check=False,
        )

    def pyfzn(self, *arguments):
        return self.run(sys.executable, self.scripts / "pyfzn", *arguments)

    def listed(self):
        solvers = json.loads(self.run("minizinc", "--solvers-json").stdout)
        return {solver["name"]: solver for solver in solvers}


@pytest.fixture
def user(tmp_path):
    return User(tmp_path)


def test_register_and_unregister_leave_other_solvers_alone(user):
    user.solvers.mkdir(parents=True)
    other = '{"id": "org.example.other", "name": "Other", "version": "1"}'
    (user.solvers / "other.msc").write_text(other)
    assert [user.pyfzn("register").returncode for _ in range(2)] == [0, 0]
    assert set(user.listed()["pyfzn"]["stdFlags"]) == {f"-{flag}" for flag in [*"ainfprstv", "a-o"]}
    assert "Removed" in user.pyfzn("unregister").stdout
    assert "pyfzn" not in user.listed()
    assert "not registered" in user.pyfzn("unregister").stdout
    assert {path.name: path.read_text() for path in user.solvers.iterdir()} == {"other.msc": other}


def test_minizinc_passes_on_every_flag(user):
    user.pyfzn("register")
    (user.home / "model.mzn").write_text("var 1..3: x; solve satisfy;")
    flags = ["-a", "-f", "-s", "-v", "-p", "2", "-r", "7", "-n", "3"]
    for flag, _, kind, default in user.listed()["pyfzn"]["extraFlags"]:
        flags += {"bool": [flag], "bool:on:off": [flag, "off"]}.get(kind, [flag, default or "a"])
    run = user.run("minizinc", "--solver", "pyfzn", *flags, "model.mzn")
    assert "% given: " in run.stdout, run.stderr
    given = run.stdout.partition("% given: ")[2].splitlines()[0].split()
    assert "--method" in given
    assert vars(parse_arguments(given)[0]) == vars(parse_arguments([*flags, "-"])[0])


@pytest.mark.parametrize("command", ["register", "unregister"])
def test_a_foreign_file_of_the_same_name_is_kept(user, command):
    user.solvers.mkdir(parents=True)
    (user.solvers / "pyfzn.msc").write_text('{"id": "org.example.other"}')
    run = user.pyfzn(command)
    assert run.returncode == 2
    assert "not pyfzn's configuration" in run.stderr
    assert "example" in (user.solvers / "pyfzn.msc").read_text()


def test_without_minizinc(user):
    user.pyfzn("register")
    user.environment["PATH"] = str(user.scripts)
    run = user.pyfzn("register")
    assert run.returncode == 2
    assert "MiniZinc was not found" in run.stderr
    assert "Removed" in user.pyfzn("unregister").stdout
    assert user.pyfzn("register", "--folder", "elsewhere").returncode == 0
    assert (user.home / "elsewhere" / "pyfzn.msc").is_file()


@pytest.mark.parametrize(("version", "is_accepted"), [("2.6.4", False), ("2.10.0", True)])
def test_json_is_configured_only_for_a_minizinc_that_knows_it(user, version, is_accepted):
    (user.scripts / "minizinc").write_text(f"#!/bin/sh\necho converter, version {version}\n")
    (user.scripts / "minizinc").chmod(0o755)
    user.environment["PATH"] = str(user.scripts)
    run = user.pyfzn("register", "--folder", ".", "--format", "json")
    if is_accepted:
        assert json.loads((user.home / "pyfzn.msc").read_bytes())["inputType"] == "JSON"
    else:
        assert (run.returncode, "needs MiniZinc 2.8" in run.stderr) == (2, True)
        assert not (user.home / "pyfzn.msc").exists()


def test_the_defaults_can_go_through_the_ides_parameter_file():
    # MiniZinc 2.6 cannot parse a number such as 1e-06 there.
    flags = configuration(Path("fzn-pyfzn"))["extraFlags"]
    numbers = [default for _, _, kind, default in flags if kind.startswith(("int", "float"))]
    assert numbers
    assert all(number.replace(".", "").isdigit() for number in numbers)


def test_the_files_of_a_wheel_are_found(user):
    prefix = user.scripts.parent
    packages = prefix / "lib" / "python3" / "site-packages"
    generated = shutil.ignore_patterns("*.cpp", "*.so")
    shutil.copytree(ROOT / "fzn_backend", packages / "fzn_backend", ignore=generated)
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())
    for folder, patterns in settings["tool"]["setuptools"]["data-files"].items():
        (prefix / folder).mkdir(parents=True, exist_ok=True)
        for path in (path for pattern in patterns for path in ROOT.glob(pattern)):
            shutil.copy(path, prefix / folder)
    data = prefix / "share" / "pyfzn"
    shipped = [path for name in ("mznlib", "share") for path in (ROOT / name).rglob("*")]
    assert [path for path in shipped if not (data / path.relative_to(ROOT)).exists()] == []
    user.environment["PYTHONPATH"] = str(packages)
    user.pyfzn("register")
    assert json.loads((user.solvers / "pyfzn.msc").read_bytes())["mznlib"] == str(data / "mznlib")


def test_the_shipped_configuration_is_current():
    shipped = json.loads((ROOT / "share" / "pyfzn.msc").read_text())
    generated = configuration(Path("fzn-pyfzn"))
    assert (shipped["version"], shipped["stdFlags"]) == (
        generated["version"],
        generated["stdFlags"],
    )
