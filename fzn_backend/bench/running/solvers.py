"""Turns `[LABEL=]SOLVER [FLAGS]` into a solver that MiniZinc can run."""

import json
import re
import shlex
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from fzn_backend.bench.errors import BenchmarkError


@dataclass(frozen=True)
class Solver:
    label: str
    command: tuple[str, ...]
    version: str
    # The executable's name: two configurations of one program must not check each other.
    program: str
    slots: int


def parse_solver(text: str) -> Solver:
    labelled = re.fullmatch(r"([^\s=]+)=(.*)", text.strip(), re.DOTALL)
    label, rest = labelled.groups() if labelled else (text.strip(), text)
    try:
        words = shlex.split(rest)
    except ValueError as error:
        raise BenchmarkError(f"cannot read the solver {text!r}: {error}") from error
    if not words:
        raise BenchmarkError(f"{text!r} names no solver")
    if words[0].endswith(".msc"):
        words[0] = str(Path(words[0]).expanduser().absolute())
    version, program = identify(words[0])
    return Solver(label, tuple(words), version, program, _slots(words))


def identify(name: str) -> tuple[str, str]:
    """The version and program of a listed solver or an .msc file on this machine."""
    configuration = _read_configuration(Path(name)) if name.endswith(".msc") else _look_up(name)
    words = _words_of(configuration.get("executable") or configuration.get("id", name))
    return str(configuration.get("version", "")), " ".join(Path(word).name for word in words)


@contextmanager
def unmistakable(name: str) -> Iterator[str]:
    """What to give `--solver`, so that MiniZinc runs this very solver.

    In place of an .msc file, MiniZinc 2.6 runs a listed solver of the same id and version. So it
    then gets a copy of the file, with a version of its own.
    """
    path = Path(name)
    settings = _read_configuration(path) if name.endswith(".msc") else {}
    if not any(listed["id"] == settings.get("id") for listed in _listed_solvers()):
        yield name
        return
    settings["version"] = f"{settings.get('version', '')}+file"
    if settings.get("executable"):
        program, *flags = _words_of(settings["executable"])
        if (path.parent / program).is_file():
            settings["executable"] = [str(path.parent / program), *flags]
    if settings.get("mznlib") and not settings["mznlib"].startswith("-"):
        settings["mznlib"] = str(path.parent / settings["mznlib"])
    with TemporaryDirectory() as folder:
        copy = Path(folder, path.name)
        copy.write_text(json.dumps(settings, ensure_ascii=False), encoding="utf-8")
        yield str(copy)


def _words_of(executable: str | list[str]) -> list[str]:
    return executable if isinstance(executable, list) else [executable]


def _read_configuration(path: Path) -> dict[str, Any]:
    try:
        # MiniZinc accepts trailing commas, and Gecode's and Chuffed's files have them.
        configuration = json.loads(re.sub(r",(\s*[\]}])", r"\1", path.read_text("utf-8")))
    except (OSError, ValueError) as error:
        raise BenchmarkError(f"cannot read the solver configuration {path}: {error}") from error
    if not isinstance(configuration, dict):
        raise BenchmarkError(f"the solver configuration {path} is not a JSON object")
    return configuration


def _look_up(name: str) -> dict[str, Any]:
    wanted, _, version = name.lower().partition("@")
    matches = []
    for listed in _listed_solvers():
        names = [listed["id"], listed["id"].split(".")[-1], listed["name"], *listed.get("tags", [])]
        if wanted in (each.lower() for each in names):
            matches.append(listed)
    if not matches:
        choices = ", ".join(sorted({listed["id"].split(".")[-1] for listed in _listed_solvers()}))
        raise BenchmarkError(f"MiniZinc lists no solver {name!r}; it lists {choices}")
    return min(matches, key=lambda listed: listed["version"] != version)


@cache
def _listed_solvers() -> list[dict[str, Any]]:
    try:
        listing = subprocess.run(["minizinc", "--solvers-json"], capture_output=True, check=True)
        return list(json.loads(listing.stdout))
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        raise BenchmarkError(f"cannot ask minizinc for its solvers: {error}") from error


def _slots(words: list[str]) -> int:
    slots = 1
    for flag, value in zip(words, [*words[1:], ""], strict=True):
        if flag in ("-p", "--parallel"):
            if not value.isdecimal() or int(value) < 1:
                raise BenchmarkError(f"{flag} needs a positive whole number, not {value!r}")
            slots = int(value)
    return slots
