"""Runs MiniZinc once and collects what its JSON stream says."""

import json
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from fzn_backend.bench.errors import BenchmarkError
from fzn_backend.bench.process import Outcome, supervise
from fzn_backend.bench.results import Clock, Solution
from fzn_backend.bench.running.instances import Instance, digest_of
from fzn_backend.bench.running.solvers import Solver, identify, unmistakable

# MiniZinc stops a solver 1 s after the limit and kills it at most 1 s later.
_GRACE_SECONDS = 3.0
_OBJECTIVE = re.compile(r"^_objective = (\S+);$", re.MULTILINE)


@dataclass(frozen=True)
class Limits:
    time_ms: int
    memory_mb: int
    clock: Clock = "wall"


@dataclass
class Transcript:
    keep_all_assignments: bool = False
    solutions: list[Solution] = field(default_factory=list)
    status: str = "UNKNOWN"
    status_ms: int = 0
    statistics: dict[str, Any] = field(default_factory=dict)
    errors: list[str] = field(default_factory=list)

    def read_line(self, line: str, seconds: float) -> None:
        try:
            message = json.loads(line, strict=False)
        except ValueError:
            # MiniZinc 2.6 writes invalid JSON for a statistic such as `inf`.
            return
        if not isinstance(message, dict):
            return
        time_ms = round(seconds * 1000)
        match message.get("type"):
            case "solution":
                self._add_solution(message.get("output", {}).get("dzn", ""), time_ms)
            case "status" if message["status"] == "ERROR":
                self.errors.append("the solver ended with an error")
            case "status":
                self.status, self.status_ms = message["status"], time_ms
            case "statistics":
                self.statistics.update(message["statistics"])
            case "error":
                self.errors.append(f"{message.get('what', 'error')}: {message.get('message', '')}")

    def _add_solution(self, assignment: str, time_ms: int) -> None:
        if self.solutions and not self.keep_all_assignments:
            self.solutions[-1] = Solution(self.solutions[-1].time_ms, self.solutions[-1].objective)
        self.solutions.append(Solution(time_ms, _objective(assignment), assignment))


def run_minizinc(
    solver: Solver, instance: Instance, extra: Sequence[str], limits: Limits, into: Transcript
) -> Outcome:
    # A machine that is set up wrongly must not pass for a solver that crashes.
    identify(solver.command[0])
    try:
        if digest_of(instance.files) != instance.digest:
            raise BenchmarkError(f"the files of {instance.name} differ from those at the start")
    except OSError as error:
        raise BenchmarkError(f"cannot read {error.filename}: {error.strerror}") from error
    arguments = [
        *solver.command[1:],
        *("--json-stream", "--output-mode", "dzn", "--output-objective"),
        *("--time-limit", str(limits.time_ms), *map(str, instance.files), *extra),
    ]
    seconds = limits.time_ms / 1000 + _GRACE_SECONDS
    with unmistakable(solver.command[0]) as name:
        command = ["minizinc", "--solver", name, *arguments]
        return supervise(command, into.read_line, seconds, limits.memory_mb)


def _objective(assignment: str) -> int | float | None:
    found = _OBJECTIVE.search(assignment)
    if found is None:
        return None
    try:
        value = json.loads(found[1])
    except ValueError:
        return None
    return value if isinstance(value, int | float) and math.isfinite(value) else None
