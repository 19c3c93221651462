"""Runs through the real MiniZinc, with Gecode and with mock solvers."""

import json
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import msgspec
import psutil
import pytest

import benchmarks
from fzn_backend.bench.results import read_results
from fzn_backend.bench.scoring.table import build_table

OUTPUT = Path("results.jsonl")
HONEST = "solution 5 4; solution 3 6; complete"


@pytest.fixture
def run(command, problem):
    return lambda *arguments: command("run", problem, "-o", OUTPUT, *arguments)


def runs():
    return list(read_results([OUTPUT]).runs.values())


def checks():
    return list(read_results([OUTPUT]).checks.values())


def has_ended(pid_file):
    try:
        return psutil.Process(int(Path(pid_file).read_text())).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.usefixtures("problem")
def test_gecode_on_the_bundled_models(command):
    chosen = r":(5|4x4|12|8|11)\.|langford.mzn:6"
    checker = "--checker=gecode -G std"
    code, text = command("run", "-s", "g=gecode -G std", checker, "-k", chosen, "-o", OUTPUT)
    assert code == 0
    assert "Undecided" not in text
    assert [one.status for one in runs()] == [
        *["optimal"] * 3,
        "unsatisfiable",
        "satisfied",
        "optimal",
    ]
    assert all(one.proof_ms and "failures" in one.statistics for one in runs())


def test_a_run_records_its_course(run, mock):
    statistics = "echo '%%%mzn-stat: nodes=7'; echo '%%%mzn-stat-end'"
    assert run(mock("a", f"solution 5 4; sleep 0.3; solution 3 6; complete; {statistics}"))[0] == 0
    (record,) = runs()
    first, last = record.solutions
    assert (record.status, record.goal, record.failure) == ("optimal", "min", None)
    assert (first.objective, last.objective, record.statistics["nodes"]) == (5, 3, 7)
    assert first.time_ms < last.time_ms <= record.proof_ms <= record.wall_ms
    assert record.peak_memory_mb > 1
    assert [(one.verdict, one.checker) for one in checks()] == [("verified", "gecode -G std")]


def test_a_file_is_run_though_a_listed_solver_has_its_id(run, mock, register_namesake):
    solver, file = mock("a", HONEST), Path("a.msc")
    Path("library").mkdir()
    relative = {"executable": "a.sh", "mznlib": "library"}
    file.write_text(json.dumps(json.loads(file.read_text()) | relative))
    register_namesake(file)
    assert run(solver)[0] == 0
    (record,) = runs()
    assert (record.status, record.solutions[-1].objective) == ("optimal", 3)


def test_wrong_answers_are_found_and_listed_first(run, mock):
    code, text = run(
        mock("honest", HONEST),
        mock("invalid", "solution 3 5"),
        mock("hasty", "solution 4 5; complete"),
        mock("denier", "echo =====UNSATISFIABLE====="),
    )
    wrong = text.split("\n\n")[1].splitlines()
    assert code == 1
    assert [" ".join(line.split()) for line in wrong[2:]] == [
        "invalid small.mzn gecode -G std rejects its solution",
        "hasty small.mzn claims that 4 is optimal, but honest found 3",
        "denier small.mzn claims unsatisfiability, but honest found 3",
    ]


def test_a_false_objective_is_rejected(run, mock, problem):
    model = "var 1..5: x; var 1..5: y; solve minimize let { var 0..9: z = x + y } in z;"
    (problem / "small.mzn").write_text(model)
    objective = 'for f; do :; done; z=$(sed -n "s/.*minimize \\(.*\\);/\\1/p" "$f")'
    assert "rejects" in run(mock("a", f'{objective}; echo "$z = 3;"; solution 2 2'))[1]


def test_intermediate_solutions_are_checked_on_request(run, mock):
    assert run(mock("a", "solution 4 6; solution 3 6"), "--check", "all")[0] == 1
    assert sorted(check.verdict for check in checks()) == ["rejected", "verified"]


def test_an_undecided_check_is_tried_again_and_a_verified_one_is_cached(run, mock):
    solver = mock("a", HONEST)
    silent = mock("silent", "true").replace("--solver", "--checker")
    code, text = run(solver, silent)
    assert (code, checks()[0].verdict) == (0, "undecided")
    assert "Undecided answers" in text
    assert "Undecided answers" not in run(solver)[1]
    OUTPUT.unlink()
    run(solver, silent)
    assert checks()[0].verdict == "verified"


def test_a_solver_does_not_check_itself_if_another_can(run, mock):
    run(mock("a", "solution 3 6"), "--checker=a.msc", "--checker=gecode -G std")
    assert checks()[0].checker == "gecode -G std"


def test_a_solver_checks_itself_if_no_other_decides(run, mock):
    mock("broken", "exit 1")
    run(mock("a", "solution 3 6"), "--checker=a.msc", "--checker=broken.msc")
    assert (checks()[0].verdict, checks()[0].checker) == ("verified", "a.msc")


def test_a_crash_is_a_result(run, mock):
    assert run(mock("a", "solution 4 5; echo out of luck >&2; exit 3"))[0] == 0
    (record,) = runs()
    assert (record.status, record.failure) == ("satisfied", "crashed")
    assert "out of luck" in record.message


def test_a_hung_solver_is_a_result_and_is_killed(run, mock):
    run(mock("a", "trap '' TERM INT; sleep 60 & echo $! >pid; wait"), "-t", "1")
    assert [(one.status, one.failure) for one in runs()] == [("unknown", "hung")]
    assert has_ended("pid")


def test_the_memory_limit(run, mock):
    hog = f"{sys.executable} -c 'import time; x = b\"x\" * 200_000_000; time.sleep(60)'"
    run(mock("a", hog), "-m", "120")
    (record,) = runs()
    assert record.failure == "memory"
    assert record.peak_memory_mb > 120


def test_a_late_proof_does_not_count(run, mock):
    run(mock("a", "solution 3 6; sleep 1.1; complete"), "-t", "1", "--check", "none")
    assert [(one.status, one.proof_ms) for one in runs()] == [("satisfied", None)]


def test_a_late_solution_of_a_satisfaction_problem_does_not_count(run, mock, problem):
    (problem / "small.mzn").write_text("var 1..5: x; var 1..6: y; solve satisfy;")
    run(mock("a", "sleep 1.1; solution 3 6"), "-t", "1", "--check", "none")
    (record,) = runs()
    assert (record.status, record.proof_ms) == ("satisfied", None)
    # Stored results may give such a solution's time as that of a proof.
    results = read_results([OUTPUT])
    for proof_ms, is_answered in ((None, False), (1100, False), (1000, True)):
        results.add(msgspec.structs.replace(record, proof_ms=proof_ms))
        assert build_table(results, [], re.compile("")).answers[0][0].answered == is_answered


def test_solvers_take_turns_and_a_parallel_one_takes_its_slots(run, mock, problem):
    for name in ("1.dzn", "2.dzn"):
        (problem / name).touch()
    body = "echo $(basename $0 .sh) >>log; sleep 0.1; echo end >>log"
    run(mock("wide", body) + " -p 2", mock("narrow", body), "-j", "2")
    log = Path("log").read_text().split()
    assert log[:2] == log[-2:] == ["wide", "end"]
    assert sorted(log[2:-2]) == ["end", "end", "narrow", "narrow"]


def test_an_interrupted_run_resumes(run, mock, problem):
    quick = mock("quick", f"echo once >>log; {HONEST}")
    slow = mock("slow", "echo $$ >pid; touch started; exec sleep 60")
    root = Path(benchmarks.__file__).parents[1]
    start = f"import sys, runpy; sys.path.insert(0, {str(root)!r})\n"
    start += "runpy.run_module('benchmarks', run_name='__main__')"
    arguments = [sys.executable, "-c", start, "run", problem, "-o", OUTPUT, quick, slow]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as process:
        while not Path("started").exists() and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(signal.SIGTERM)
        assert "the same command resumes" in process.communicate()[1]
    assert has_ended("pid")
    assert [one.solver for one in runs()] == ["quick"]
    with OUTPUT.open("a") as file:
        file.write('{"kind":"run","format":1,"inst')
    assert run(quick, mock("slow", HONEST))[0] == 0
    assert [one.solver for one in runs()] == ["quick", "slow"]
    assert Path("log").read_text() == "once\n"


def test_unlike_runs_are_not_mixed_in_a_file(run, mock, problem):
    solver = mock("a", "true")
    run(solver)
    assert "limited to 10 s" in run(solver, "-t", "5")[1]
    assert "the label 'a'" in run(solver + " -f")[1]
    assert "2 solvers have the label" in run(solver, solver)[1]
    (problem / "small.mzn").write_text("solve satisfy;")
    assert "other contents of small.mzn" in run(solver)[1]


@pytest.mark.parametrize(
    ("solver", "message"),
    [
        ("absent", "MiniZinc lists no solver 'absent'"),
        ("gone.msc", "cannot read the solver configuration"),
        ("gecode -p many", "-p needs a positive whole number"),
        ("label=", "names no solver"),
    ],
)
def test_bad_solvers(run, solver, message):
    code, text = run("-s", solver)
    assert (code, message in text, OUTPUT.exists()) == (2, True, False)


def test_a_rounded_float_is_not_called_wrong(run, mock, problem):
    model = "var 0.0..1.0: x; var 0.0..1.0: y; constraint x + y = 0.3; solve satisfy;"
    (problem / "small.mzn").write_text(model)
    assert run(mock("a", "solution 0.1 0.2000000001"))[0] == 0
    assert "allows no rounding" in checks()[0].message
