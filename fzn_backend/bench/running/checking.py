"""Checks a solution by solving its instance again with the solution fixed."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import NamedTemporaryFile

import msgspec

from fzn_backend.bench.errors import BenchmarkError
from fzn_backend.bench.results import Check
from fzn_backend.bench.running.instances import Instance
from fzn_backend.bench.running.solvers import Solver, parse_solver
from fzn_backend.bench.running.transcript import Limits, Transcript, run_minizinc

# The standard decompositions define the globals, so they are the best judge of them.
_DEFAULT_CHECKERS = ("gecode -G std", "chuffed -G std")
_FLOAT = re.compile(r"\b\d+(\.\d|e[-+]\d)")


def default_checkers() -> list[Solver]:
    checkers = []
    for text in _DEFAULT_CHECKERS:
        with suppress(BenchmarkError):
            checkers.append(parse_solver(text))
    return checkers


def checkers_for(solver: Solver, checkers: Sequence[Solver]) -> list[Solver]:
    """Other programs first: `solver`'s own is the last resort."""
    return sorted(checkers, key=lambda checker: checker.program == solver.program) or [solver]


def check(
    instance: Instance, key: str, assignment: str, checkers: Sequence[Solver], limits: Limits
) -> Check:
    """Ask each checker in turn until one decides."""
    reasons = []
    with NamedTemporaryFile("w", suffix=".dzn", encoding="utf-8") as file:
        file.write(assignment)
        file.flush()
        # The assignment includes `_objective`, which the model has defined already.
        extra = ["--allow-multiple-assignments", file.name]
        for checker in checkers:
            transcript = Transcript()
            outcome = run_minizinc(checker, instance, extra, limits, transcript)
            if transcript.solutions:
                return Check(key=key, verdict="verified", checker=checker.label)
            if transcript.status == "UNSATISFIABLE" and _FLOAT.search(assignment):
                reasons.append(f"{checker.label}: rejects its floats, but allows no rounding")
                continue
            if transcript.status == "UNSATISFIABLE":
                return Check(key=key, verdict="rejected", checker=checker.label)
            limit = f"no answer within the {outcome.exceeded or 'time'} limit"
            reason = f"{'; '.join(transcript.errors) or limit}\n{outcome.error_output}"
            reasons.append(f"{checker.label}: {reason.strip()}")
    return Check(key=key, verdict="undecided", checker="", message="\n".join(reasons))


def recall(key: str) -> Check | None:
    """The verdict that an earlier campaign on this machine reached, if any."""
    try:
        return msgspec.json.decode(_cache_file(key).read_bytes(), type=Check)
    except (OSError, msgspec.DecodeError):
        return None


def remember(result: Check) -> None:
    # A rejection is rare and grave, so it is worked out afresh.
    if result.verdict == "verified":
        file = _cache_file(result.key)
        with suppress(OSError):
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(msgspec.json.encode(result))


def _cache_file(key: str) -> Path:
    root = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return root / "pyfzn" / "checks" / f"{key}.json"
