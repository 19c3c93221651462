"""The Python interface of `fzn_backend`."""

import gc
import itertools
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import fzn_backend
from fzn_backend import InputError, Status, UsageError, solve_file, solve_text
from tests.support.commands import SOLVER

SMALL = """var 1..3: x :: output_var; var bool: b; var 0.0..1.0: f :: output_var;
    var set of 1..2: s :: output_var; array [1..6] of var int: grid
    :: output_array([1..2,0..2]) = [x,2,3,4,5,x];
    constraint int_le_reif(2,x,b); constraint set_card(s,x); constraint float_times(f,f,0.25);
    solve maximize x;"""


def pigeons(count):
    """Solutions come at once, and the proof that the last is optimal never does."""
    names = [f"x{index}" for index in range(count)]
    text = "".join(f"var 1..{count + 3}: {name};" for name in [*names, "top"])
    text += "".join(f"constraint int_le({name},top);" for name in names)
    for a, b in itertools.combinations(names, 2):
        text += f"var bool: {a}{b}; constraint int_lin_ne_imp([2,-2],[{a},{b}],0,{a}{b});"
        text += f"constraint int_lin_le_imp([1,1],[{a},{b}],0,not_{a}{b});".replace(
            "constraint", f"var bool: not_{a}{b}; constraint"
        )
        text += f"constraint bool_or({a}{b},not_{a}{b},true);"
    return text + "solve minimize top;"


def test_values_status_and_statistics():
    solving = solve_text(SMALL)
    assert (solving.status, solving.best) == (Status.UNKNOWN, None)
    best = solving.finish()
    assert best == {"x": 2, "f": 0.5, "s": {1, 2}, "grid": [[2, 2, 3], [4, 5, 2]]}
    assert (best.objective, solving.status, solving.statistics["objective"]) == (
        2,
        Status.OPTIMAL,
        2,
    )


@pytest.mark.parametrize(
    ("domain", "options", "count", "status"),
    [
        ("1..3", {}, 1, Status.SATISFIED),
        ("1..3", {"solution_limit": 2}, 2, Status.SATISFIED),
        ("1..3", {"all_solutions": True}, 3, Status.ALL_SOLUTIONS),
        ("1..3", {"time_limit": 0}, 0, Status.UNKNOWN),
        ("1..0", {}, 0, Status.UNSATISFIABLE),
    ],
)
def test_how_a_search_ends(domain, options, count, status):
    solving = solve_text(f"var {domain}: x :: output_var; solve satisfy;", **options)
    assert (len(list(solving)), solving.status, list(solving)) == (count, status, [])


def test_errors(tmp_path):
    with pytest.raises(InputError, match="No such file"):
        solve_file(tmp_path / "absent.fzn")
    with pytest.raises(UsageError, match="unknown option 'timeout'"):
        solve_text(SMALL, timeout=3)
    with pytest.raises(UsageError, match="command fzn-pyfzn only"):
        solve_text(SMALL, explain_unsat=True)


def test_only_the_listed_names_are_public():
    assert all(getattr(fzn_backend, name) for name in fzn_backend.__all__)
    assert not hasattr(fzn_backend, "Run")


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_leaves_the_best_solution_and_no_process(workers):
    solving = solve_text(pigeons(30), workers=workers, presolve=False)
    children = set(psutil.Process().children())
    next(solving)
    previous = signal.signal(signal.SIGALRM, lambda *_: os.kill(os.getpid(), signal.SIGINT))
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    try:
        with pytest.raises(KeyboardInterrupt):
            solving.finish()
    finally:
        signal.signal(signal.SIGALRM, previous)
        signal.signal(signal.SIGINT, handler)
    assert (solving.status, list(solving)) == (Status.SATISFIED, [])
    assert solving.statistics["objective"] == solving.best.objective
    assert set(psutil.Process().children()) <= children


def test_many_solves_leak_nothing():
    def usage_after(count):
        for _ in range(count):
            solve_text(SMALL).finish()
            next(solve_text(hard))
        gc.collect()
        return len(gc.get_objects()), psutil.Process().memory_info().rss

    hard = pigeons(8)
    objects, memory = usage_after(100)
    later_objects, later_memory = usage_after(400)
    assert later_objects - objects < 100
    assert later_memory - memory < 1 << 20


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_out_of_memory_prints_the_best_solution():
    # After the first solution, x and y push each other up a step at a time, and the trail grows.
    text = """var 0..1: z :: output_var; var 0..1: w; var bool: b;
        var 1..1000000000000: x; var 1..1000000000000: y;
        constraint int_eq_reif(z,1,b); constraint int_lin_le_imp([2,-2,1],[x,y,w],-1,b);
        constraint int_lin_le_imp([1000000000,-1000000001],[y,x],0,b);
        solve :: int_search([z,w],input_order,indomain_min,complete) maximize z;"""
    command = [sys.executable, *SOLVER, "--memory-limit", "100", "-t", "20000", "-"]
    run = subprocess.run(command, input=text, capture_output=True, text=True, check=True)
    assert (run.stdout, "out of memory" in run.stderr) == ("z = 0;\n----------\n", True)


@pytest.mark.parametrize("workers", [1, 2])
def test_another_thread_closes_the_search(workers):
    solving = solve_text(pigeons(30), presolve=False, workers=workers, time_limit=25_000)
    next(solving)
    nodes = solving.statistics["nodes"]
    with ThreadPoolExecutor(1) as thread:
        searching = thread.submit(solving.finish)
        while solving.statistics["nodes"] < nodes + 2000 and not searching.done():
            time.sleep(0.01)
        solving.close()
        assert not psutil.Process().children()
        assert searching.result() is solving.best
    assert solving.status == Status.SATISFIED
    assert solving.statistics["objective"] == solving.best.objective
    assert solving.statistics["solveTime"] < 20


def test_a_signal_handler_closes_the_search():
    solving = solve_text(pigeons(30), presolve=False, time_limit=25_000)
    next(solving)
    previous = signal.signal(signal.SIGVTALRM, lambda *_: solving.close())
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
    try:
        assert solving.finish() is solving.best
    finally:
        signal.signal(signal.SIGVTALRM, previous)
    assert solving.status == Status.SATISFIED
    assert solving.statistics["solveTime"] < 20


def test_statistics_count_each_type_of_variable():
    text = """var 0..1: i :: output_var; var 1..3: j :: output_var; var bool: b :: output_var;
        var 0.0..1.0: f :: output_var; var float: g :: output_var; var 1.0..2.0: h :: output_var;
        var set of 1..3: s :: output_var; solve satisfy;"""
    statistics = solve_text(text).statistics
    counts = [statistics[f"{kind}Variables"] for kind in ("int", "bool", "float", "set")]
    assert counts == [2, 1 + 3, 3, 1]
    assert statistics["variables"] == sum(counts)
