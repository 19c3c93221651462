"""Claims against checks, known values and other runs."""

import pytest

from fzn_backend.bench.results import Check, Known, Run, Solution
from fzn_backend.bench.scoring.judging import judge


def make_run(solver, status, objective=None):
    solutions = [] if objective is None else [Solution(1, objective, f"x = {objective};")]
    return Run(
        instance="i", digest="d", solver=solver, command=[solver], status=status,
        time_limit_ms=10, memory_limit_mb=10, wall_ms=5, solutions=solutions,
    )  # fmt: skip


def verdicts(runs, check="verified", goal="min", known=None):
    """Every solution is verified, except that the last run's check gives `check`."""
    checks = {
        key: Check(key=key, verdict=check if run is runs[-1] else "verified", checker="c")
        for run in runs
        for key in run.assignments()
    }
    return [judgement.verdict for judgement in judge(runs, checks, goal, known).values()]


@pytest.mark.parametrize("claim", [("optimal", 7), ("unsatisfiable",)])
@pytest.mark.parametrize(
    ("check", "expected"),
    [
        ("verified", ["wrong", "accepted"]),
        ("rejected", ["accepted", "wrong"]),
        ("undecided", ["undecided", "undecided"]),
    ],
)
def test_only_a_verified_solution_refutes_a_claim(claim, check, expected):
    assert verdicts([make_run("a", *claim), make_run("b", "satisfied", 6)], check) == expected


@pytest.mark.parametrize(
    ("status", "objective", "goal", "known", "expected"),
    [
        ("optimal", 7, "min", Known(6, False), "wrong"),
        ("optimal", 7, "max", Known(6, False), "accepted"),
        ("optimal", 5, "max", Known(6, False), "wrong"),
        ("satisfied", 7, "min", Known(6, True), "accepted"),
        ("satisfied", 5, "min", Known(6, False), "accepted"),
        ("satisfied", 5, "min", Known(6, True), "wrong"),
        ("satisfied", 5, "min", Known("unsat", True), "wrong"),
        ("unsatisfiable", None, "sat", Known("sat", True), "wrong"),
        ("unsatisfiable", None, "min", Known(0, False), "wrong"),
        ("unsatisfiable", None, "sat", Known("unsat", True), "accepted"),
        ("unsatisfiable", 5, "min", None, "wrong"),
        ("optimal", 6.0000001, "min", Known(6.0, True), "accepted"),
        ("optimal", 2**62 + 1, "min", Known(2**62, True), "wrong"),
    ],
)
def test_known_values(status, objective, goal, known, expected):
    assert verdicts([make_run("a", status, objective)], goal=goal, known=known) == [expected]


def test_an_unchecked_solution_is_undecided():
    assert judge([make_run("a", "optimal", 1)], {}, "min", None)["a"].verdict == "undecided"
