"""Makes the results record of a run that is measured in CPU time."""

from signal import SIGTERM

from benchmarks.experiments.flat import Compiler, Output
from fzn_backend.bench.errors import BenchmarkError
from fzn_backend.bench.process import Outcome
from fzn_backend.bench.results import Failure, Run, Solution, Status
from fzn_backend.bench.running.instances import Instance
from fzn_backend.bench.running.solvers import Solver
from fzn_backend.bench.running.transcript import Limits


def record_run(
    compiler: Compiler, solver: Solver, instance: Instance, limits: Limits, _keep_all: bool
) -> Run:
    """The solver prints only its last solution, as it ends, so that output takes no time."""
    flat = compiler.flat(instance)
    outcome, output = flat.solve(solver.command[1:], limits)
    time_ms = round(outcome.cpu_seconds * 1000)
    solutions = []
    if output.solution is not None:
        objective = output.statistics.get("objective")
        solutions.append(Solution(time_ms, objective, flat.as_data(output.solution)))
    status, is_proved = _status(output, is_in_time=time_ms <= limits.time_ms)
    failure, message = _failure(outcome, limits)
    return Run(
        instance=instance.name,
        digest=instance.digest,
        goal=flat.goal,
        known=instance.known,
        solver=solver.label,
        command=list(solver.command),
        solver_version=solver.version,
        clock=limits.clock,
        time_limit_ms=limits.time_ms,
        memory_limit_mb=limits.memory_mb,
        status=status,
        failure=failure,
        message=message,
        proof_ms=time_ms if is_proved else None,
        wall_ms=round(outcome.seconds * 1000),
        peak_memory_mb=round(outcome.peak_memory_mb, 1),
        solutions=solutions,
        statistics=output.statistics,
    )


def _status(output: Output, *, is_in_time: bool) -> tuple[Status, bool]:
    """The status, and whether it counts as proved."""
    is_complete = output.is_complete and is_in_time
    if output.solution is None:
        return "unsatisfiable" if is_complete else "unknown", is_complete
    if "objective" not in output.statistics:
        return "satisfied", is_in_time
    return "optimal" if is_complete else "satisfied", is_complete


def _failure(outcome: Outcome, limits: Limits) -> tuple[Failure | None, str]:
    if outcome.exceeded == "time":
        raise BenchmarkError(f"it got too little of a core in {outcome.seconds:.0f} s")
    if outcome.exceeded == "memory":
        return "memory", f"used more than {limits.memory_mb} MB"
    if outcome.cpu_seconds >= limits.time_ms / 1000 + 1:
        return "hung", "still running 1 s after the time limit"
    # A solver that is stopped as it starts has no signal handler yet.
    if outcome.exit_code != 0 and not (outcome.exceeded and outcome.exit_code == -SIGTERM):
        return "crashed", f"ended with code {outcome.exit_code}\n{outcome.error_output}".strip()
    return None, ""
