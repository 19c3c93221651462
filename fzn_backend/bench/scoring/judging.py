"""Decides which answers are wrong, from checks, known values and the other runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from fzn_backend.bench.results import Check, Goal, Known, Run


@dataclass(frozen=True)
class Judgement:
    verdict: Literal["accepted", "undecided", "wrong"]
    reason: str = ""


def cost_of(objective: float, goal: Goal | None) -> float:
    """The objective, signed so that smaller is better."""
    return -objective if goal == "max" else objective


def judge(
    runs: Sequence[Run], checks: Mapping[str, Check], goal: Goal | None, known: Known | None
) -> dict[str, Judgement]:
    """Judge all the runs on one instance, by solver label."""
    solutions = {run.solver: _judge_solutions(run, checks, goal, known) for run in runs}
    judgements = {}
    for run in runs:
        judgement = solutions[run.solver]
        if judgement.verdict != "wrong":
            judgement = _judge_claim(run, runs, solutions, goal, known) or judgement
        judgements[run.solver] = judgement
    return judgements


def _judge_solutions(
    run: Run, checks: Mapping[str, Check], goal: Goal | None, known: Known | None
) -> Judgement:
    if not run.solutions:
        return Judgement("accepted")
    found = [checks.get(key) for key in run.assignments()]
    for check in found:
        if check and check.verdict == "rejected":
            return Judgement("wrong", f"{check.checker} rejects its solution")
    if run.status == "unsatisfiable":
        return Judgement("wrong", "claims unsatisfiability after giving a solution")
    if known and known.proved:
        objective = run.solutions[-1].objective
        if known.best == "unsat":
            return Judgement("wrong", "solves an instance that the list has as unsatisfiable")
        if _is_better(objective, known.best, goal):
            return Judgement("wrong", f"{objective} beats the list's proved optimum {known.best}")
    if not found or None in found:
        return Judgement("undecided", "its solution has not been checked")
    for check in found:
        if check and check.verdict == "undecided":
            return Judgement("undecided", f"the check of its solution is open: {check.message}")
    return Judgement("accepted")


def _judge_claim(
    run: Run,
    runs: Sequence[Run],
    solutions: Mapping[str, Judgement],
    goal: Goal | None,
    known: Known | None,
) -> Judgement | None:
    """Look for a solution that the run's claim of optimality or unsatisfiability denies."""
    if run.status not in ("optimal", "unsatisfiable"):
        return None
    claimed = run.solutions[-1].objective if run.solutions else None
    claim = "claims unsatisfiability" if claimed is None else f"claims that {claimed} is optimal"

    def denies(value: float | str | None) -> bool:
        return run.status == "unsatisfiable" or _is_better(value, claimed, goal)

    if known and known.best != "unsat" and denies(known.best):
        return Judgement("wrong", f"{claim}, but the list has {known.best}")
    doubt = None
    for other in runs:
        verdict = solutions[other.solver].verdict
        if verdict == "wrong" or not other.solutions:
            continue
        objective = other.solutions[-1].objective
        if denies(objective):
            found = f"{other.solver} found {'a solution' if objective is None else objective}"
            if verdict == "accepted":
                return Judgement("wrong", f"{claim}, but {found}")
            doubt = Judgement("undecided", f"{claim}, but {found}, which is not verified")
    return doubt


def _is_better(first: float | str | None, second: float | str | None, goal: Goal | None) -> bool:
    if not isinstance(first, int | float) or not isinstance(second, int | float):
        return False
    exact = isinstance(first, int) and isinstance(second, int)
    # Solvers round float objectives differently.
    margin = 0 if exact else 1e-6 * max(1.0, abs(first), abs(second))
    return cost_of(first, goal) + margin < cost_of(second, goal)
