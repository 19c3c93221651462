"""The `watez` command, its tables, and runs that are measured in CPU time."""

import re
import sys
from pathlib import Path

import msgspec
import pytest

from benchmarks.experiments import problems
from benchmarks.experiments.flat import Compiler
from benchmarks.experiments.recording import record_run
from benchmarks.experiments.watez_tables import (
    CONFIGURATIONS,
    WEIGHTINGS,
    label_of,
    optimisation_view,
    satisfaction_view,
)
from fzn_backend.bench.errors import BenchmarkError
from fzn_backend.bench.process import supervise
from fzn_backend.bench.results import Results, Run, Solution, read_results
from fzn_backend.bench.running.solvers import Solver
from fzn_backend.bench.running.transcript import Limits
from fzn_backend.bench.scoring.table import build_table

LABELS = [label_of(weighting, name) for name in CONFIGURATIONS for weighting in WEIGHTINGS]


def table_of(goal, outcomes):
    """For each instance, the (proof time, objective) of the first few labels; the rest fail."""
    results = Results()
    for instance, given in outcomes.items():
        for number, label in enumerate(LABELS):
            proof_ms, objective = given[number] if number < len(given) else (None, None)
            answered = proof_ms is not None or objective is not None
            run = Run(
                instance=instance,
                digest="",
                goal=goal,
                solver=label,
                command=[],
                time_limit_ms=1000,
                memory_limit_mb=1,
                status="satisfied" if answered else "unknown",
                proof_ms=proof_ms,
                wall_ms=0,
                solutions=[Solution(0, objective)] * answered,
            )
            results.add(run)
    return build_table(results, LABELS, re.compile(""))


def test_table_1_counts_time_on_the_instances_that_somebody_solves():
    outcomes = {"a": [(100, None), (300, None)], "b": [(None, None), (200, None)], "c": []}
    table = table_of("sat", outcomes)
    assert [row[1] for row in satisfaction_view(table).rows] == [
        "1 (1.1 s), 0 alone",
        "2 (0.5 s), 1 alone",
        "0 (2.0 s), 0 alone",
        "2 (0.3 s)",
    ]
    assert not optimisation_view(table).rows


def test_table_2_scores_all_nine_together():
    table = table_of("min", {"a": [(100, 5), (None, 5), (None, 6), (300, 5)]})
    assert [row[2:] for row in optimisation_view(table).rows[:5]] == [
        ["1", "1", "2", "7.8"],
        ["1", "0", "1", "6.0"],
        ["0", "0", "0", "5.0"],
        ["1", "1", "2", "7.2"],
        ["0", "0", "0", "0.0"],
    ]


def test_the_cpu_limit_does_not_count_waiting():
    script = "import time\ntime.sleep(0.4)\nprint('awake', flush=True)\nwhile True: pass"
    lines = []
    command = [sys.executable, "-c", script]
    outcome = supervise(command, lambda line, _: lines.append(line), 60, cpu_seconds=0.2)
    assert (outcome.exceeded, lines) == ("cpu", ["awake\n"])
    assert 0.2 <= outcome.cpu_seconds < 1


@pytest.mark.usefixtures("problem")
def test_a_stopped_run_keeps_its_best_solution(tmp_path):
    instance = problems.ruler(400, 16).minimized().instance(tmp_path)
    solver = Solver("own", ("fzn-pyfzn", "--method", "mac"), "", "fzn-pyfzn", 1)
    run = record_run(Compiler(tmp_path), solver, instance, Limits(500, 4096, "cpu"), False)
    assert (run.status, run.proof_ms, run.failure, run.goal) == ("satisfied", None, None, "min")
    assert f"_objective = {run.solutions[0].objective};" in run.solutions[0].assignment


def test_the_command_checks_draws_and_resumes(command, problem):
    (problem / "decide.mzn").write_text("var 1..3: x; constraint x > 2; solve satisfy;")
    arguments = ("watez", problem, "-t", 20, "-o", "out")
    code, text = command(*arguments)
    assert (code, "Undecided" in text) == (0, False)
    assert re.search(r"^\| `wdeg_cacd` \| 1 \(", text, re.MULTILINE)
    assert text.count("| 1 | 1 | 2 |") == 10
    assert "virtual best (1)" in Path("out/cactus-lc0-lex.svg").read_text()
    stored = Path("out/results.jsonl").read_bytes()
    assert command(*arguments)[0] == command("summary", "out/results.jsonl")[0] == 0
    assert Path("out/results.jsonl").read_bytes() == stored
    code, text = command("run", problem, "-s", "gecode", "-t", 20, "-o", "out/results.jsonl")
    assert (code, "runs measured in cpu time" in text) == (2, True)


def test_a_wrong_answer_is_shown(command, problem):
    (problem / "instances.tsv").write_text("model\tbest\nsmall.mzn\t2\n")
    code, text = command("watez", problem, "-t", 20, "-o", "out", "--check", "none")
    assert (code, text.count("claims that 3 is optimal")) == (1, 9)


def test_a_model_that_does_not_compile_is_named(command, problem):
    (problem / "small.mzn").write_text("constraint y; solve satisfy;")
    code, text = command("watez", problem, "-o", "out")
    assert (code, "cannot compile small.mzn" in text) == (2, True)


def test_the_two_clocks_are_not_compared(version_1):
    results = read_results([version_1])
    assert {run.clock for run in results.runs.values()} == {"wall"}
    results.add(msgspec.structs.replace(next(iter(results.runs.values())), clock="cpu"))
    with pytest.raises(BenchmarkError, match="CPU time"):
        build_table(results, [], re.compile(""))
