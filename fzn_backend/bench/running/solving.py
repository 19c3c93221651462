"""Runs one solver on one instance and makes the record of it."""

from fzn_backend.bench.process import Outcome
from fzn_backend.bench.results import Failure, Goal, Run, Status
from fzn_backend.bench.running.instances import Instance
from fzn_backend.bench.running.solvers import Solver
from fzn_backend.bench.running.transcript import Limits, Transcript, run_minizinc

# How long after the limit MiniZinc gives up waiting and signals the solver.
_PATIENCE_MS = 1000
GOALS: dict[str, Goal] = {"minimize": "min", "maximize": "max", "satisfy": "sat"}


def solve(solver: Solver, instance: Instance, limits: Limits, keep_all_assignments: bool) -> Run:
    transcript = Transcript(keep_all_assignments)
    outcome = run_minizinc(solver, instance, ["-i", "-s"], limits, transcript)
    status, proof_ms = _status(transcript, limits)
    failure, message = _failure(transcript, outcome, limits)
    return Run(
        instance=instance.name,
        digest=instance.digest,
        goal=GOALS.get(transcript.statistics.get("method", ""), instance.goal),
        known=instance.known,
        solver=solver.label,
        command=list(solver.command),
        solver_version=solver.version,
        time_limit_ms=limits.time_ms,
        memory_limit_mb=limits.memory_mb,
        status=status,
        failure=failure,
        message=message,
        proof_ms=proof_ms,
        wall_ms=round(outcome.seconds * 1000),
        peak_memory_mb=round(outcome.peak_memory_mb, 1),
        solutions=transcript.solutions,
        statistics=transcript.statistics,
    )


def _status(transcript: Transcript, limits: Limits) -> tuple[Status, int | None]:
    solutions = transcript.solutions
    # Ignoring the limit must not buy a solver time for a proof.
    claim = transcript.status if transcript.status_ms <= limits.time_ms else "UNKNOWN"
    if claim == "UNSATISFIABLE":
        return "unsatisfiable", transcript.status_ms
    if not solutions:
        return "unknown", None
    if solutions[-1].objective is None:
        found_ms = solutions[0].time_ms
        return "satisfied", found_ms if found_ms <= limits.time_ms else None
    if claim in ("OPTIMAL_SOLUTION", "ALL_SOLUTIONS"):
        return "optimal", transcript.status_ms
    return "satisfied", None


def _failure(
    transcript: Transcript, outcome: Outcome, limits: Limits
) -> tuple[Failure | None, str]:
    if outcome.exceeded == "memory":
        return "memory", f"used more than {limits.memory_mb} MB"
    if outcome.seconds * 1000 >= limits.time_ms + _PATIENCE_MS:
        return "hung", "still running 1 s after the time limit"
    if outcome.exit_code != 0 or transcript.errors:
        causes = transcript.errors or [f"minizinc ended with code {outcome.exit_code}"]
        return "crashed", "\n".join([*causes, outcome.error_output]).strip()
    return None, ""
