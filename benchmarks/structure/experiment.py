"""Runs the solvers on the classes, one process at a time and by its CPU time."""

import json
import re
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.structure.classes import CLASSES
from benchmarks.structure.generator import Instance
from fzn_backend.bench.errors import BenchmarkError
from fzn_backend.bench.process import supervise
from fzn_backend.common.options import STRUCTURAL_METHODS

PEERS = ("gecode", "chuffed")
SOLVERS = (*STRUCTURAL_METHODS, "lcg", "auto", *PEERS)
# On a busy machine a run may take this many times its CPU time.
_PATIENCE = 20


class Solver(NamedTuple):
    name: str
    command: list[str]
    table: str = "pyfzn_table_int"
    annotations: str = ""


class Result(NamedTuple):
    group: str  # the class
    seed: int
    solver: str
    limit: int
    answer: str  # sat, unsat or unknown
    seconds: float
    nodes: int


def find_solver(name: str) -> Solver | None:
    """A peer gets its own table constraint, and the search that served it best in trials."""
    if name not in PEERS:
        start = "from fzn_backend.cli.solver import main; main()"
        return Solver(name, [sys.executable, "-c", start, "-s", "--method", name])
    executable = shutil.which(f"fzn-{name}") or _registered_executable(f"org.{name}.{name}")
    if executable is None:
        return None
    selector = "first_fail" if name == "chuffed" else "dom_w_deg"
    search = f":: int_search(x,{selector},indomain_min,complete) "
    return Solver(name, [executable, "-s"], f"{name}_table_int", search)


def run_instance(group: str, seed: int, runs: list[tuple[Solver, int]]) -> Iterator[Result]:
    """Each solver comes with its limit. Every solution is checked against the instance."""
    instance = Instance(CLASSES[group], seed)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instance.fzn")
        for solver, limit in runs:
            path.write_text(instance.flatzinc(solver.table, solver.annotations), encoding="ascii")
            output, seconds = _run([*solver.command, str(path)], limit)
            answer = "unsat" if "=====UNSATISFIABLE=====" in output else "unknown"
            if printed := re.search(r"\[([\d, ]+)\]\);\s+-{10}", output):
                answer = "sat"
                if not instance.is_solution([int(word) for word in printed[1].split(",")]):
                    raise BenchmarkError(f"{solver.name} is wrong on class {group}, seed {seed}")
            if answer == "unknown" or seconds > limit:
                answer, seconds = "unknown", limit
            nodes = re.search(r"nodes=(\d+)", output)
            count = int(nodes[1]) if nodes else 0
            yield Result(group, seed, solver.name, limit, answer, round(seconds, 3), count)


def _run(command: list[str], limit: int) -> tuple[str, float]:
    lines: list[str] = []
    limited = ["sh", "-c", f'ulimit -c 0; ulimit -t {limit}; exec "$@"', "sh", *command]
    before = _children_seconds()
    outcome = supervise(limited, lambda line, _: lines.append(line), _PATIENCE * limit)
    seconds = _children_seconds() - before
    if outcome.exit_code > 0 or (outcome.exit_code and seconds < limit / 2):
        raise BenchmarkError(f"{command[0]} ended with {outcome.exit_code}: {outcome.error_output}")
    return "".join(lines), seconds


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _registered_executable(identifier: str) -> str | None:
    if not shutil.which("minizinc"):
        return None
    listing = subprocess.run(["minizinc", "--solvers-json"], capture_output=True, check=False)
    solvers = json.loads(listing.stdout or "[]")
    found = (one["extraInfo"].get("executable") for one in solvers if one["id"] == identifier)
    return next(found, None)
