"""Compiles an instance once, and runs `fzn-pyfzn` on it by the clock of its own CPU time."""

import json
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import mkdtemp
from threading import Lock
from typing import Any

from fzn_backend.bench.errors import BenchmarkError
from fzn_backend.bench.process import Outcome, supervise
from fzn_backend.bench.results import Goal
from fzn_backend.bench.running.instances import Instance
from fzn_backend.bench.running.solving import GOALS
from fzn_backend.bench.running.transcript import Limits
from fzn_backend.minizinc.compiling import library_solver
from fzn_backend.minizinc.resources import InstallationError, solver_executable

_COMPILE_SECONDS = 600
# Only a solver that is stuck, or gets almost none of a core, takes this long for a CPU second.
_WALL_SECONDS_PER_CPU_SECOND = 100
_STATISTIC = "%%%mzn-stat: "


@dataclass
class Output:
    """What the solver or the compiler printed."""

    solution: str | None = None
    is_complete: bool = False
    statistics: dict[str, Any] = field(default_factory=dict)
    _assignments: list[str] = field(default_factory=list)

    def read_line(self, line: str, _seconds: float) -> None:
        if line.startswith(_STATISTIC):
            name, _, value = line.removeprefix(_STATISTIC).partition("=")
            with suppress(ValueError):
                self.statistics[name] = json.loads(value)
        elif line.startswith("----------"):
            self.solution = "".join([*self._assignments, line])
            self._assignments.clear()
        elif line.startswith(("==========", "=====UNSATISFIABLE")):
            self.is_complete = True
        else:
            self._assignments.append(line)


@dataclass(frozen=True)
class Flat:
    file: Path
    goal: Goal | None

    def solve(self, flags: Sequence[str], limits: Limits) -> tuple[Outcome, Output]:
        seconds = limits.time_ms / 1000
        output = Output()
        outcome = supervise(
            [str(executable()), "-s", *flags, str(self.file)],
            output.read_line,
            seconds=max(seconds, 1) * _WALL_SECONDS_PER_CPU_SECOND,
            memory_mb=limits.memory_mb,
            cpu_seconds=seconds,
        )
        return outcome, output

    def as_data(self, solution: str) -> str:
        """The solution in the model's own terms, with its objective."""
        command = ["minizinc", "--ozn-file", str(self.file.with_suffix(".ozn"))]
        done = subprocess.run(
            command, input=solution, capture_output=True, encoding="utf-8", check=False
        )
        if done.returncode != 0:
            raise BenchmarkError(f"MiniZinc cannot read the solution: {done.stderr.strip()}")
        return done.stdout.rpartition("----------")[0]


class Compiler:
    """Keeps the FlatZinc of each instance in a folder. Threads may share it."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._compiled: dict[str, Flat] = {}
        self._lock = Lock()

    def flat(self, instance: Instance) -> Flat:
        with self._lock:
            if instance.digest not in self._compiled:
                self._compiled[instance.digest] = self._compile(instance)
            return self._compiled[instance.digest]

    def _compile(self, instance: Instance) -> Flat:
        file = Path(mkdtemp(dir=self._folder), "model.fzn")
        command = [
            *("minizinc", "--solver", str(library_solver(file.parent)), "--compile"),
            *("-s", "--output-mode", "dzn", "--output-objective"),
            *("--fzn", str(file), "--ozn", str(file.with_suffix(".ozn"))),
            *map(str, instance.files),
        ]
        output = Output()
        outcome = supervise(command, output.read_line, _COMPILE_SECONDS)
        if outcome.exit_code != 0:
            raise BenchmarkError(f"cannot compile {instance.name}: {outcome.error_output}")
        return Flat(file, GOALS.get(output.statistics.get("method", ""), instance.goal))


def executable() -> Path:
    try:
        return solver_executable()
    except InstallationError as error:
        raise BenchmarkError(str(error)) from error
