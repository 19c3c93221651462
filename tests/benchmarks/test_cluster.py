"""A Dask cluster on loopback."""

import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

from benchmarks._results import read_results

distributed = pytest.importorskip("distributed")


def kill_the_worker_that_waits(workers):
    deadline = time.monotonic() + 30
    while not Path("waiting").exists() and time.monotonic() < deadline:
        time.sleep(0.02)
    solver = psutil.Process(int(Path("first/pid").read_text()))
    (worker,) = [parent for parent in solver.parents() if parent.pid in workers]
    worker.kill()
    solver.kill()


def test_a_worker_killed_midway_loses_nothing(command, problem, mock):
    for number in range(4):
        (problem / f"{number}.dzn").touch()
    wait_once = "if mkdir first; then echo $$ >first/pid; touch waiting; exec sleep 30; fi"
    solver = mock("a", f"{wait_once}; solution 3 6; complete")
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        resources={"slots": 1},
    )
    with cluster, ThreadPoolExecutor(1) as thread:
        workers = {worker.pid for worker in cluster.workers.values()}
        killing = thread.submit(kill_the_worker_that_waits, workers)
        arguments = ("run", problem, "--scheduler", cluster.scheduler_address)
        code, _ = command(*arguments, solver, "-o", "results.jsonl")
        killing.result()
        _, refusal = command(*arguments, solver + " -p 2", "-o", "wide.jsonl")
    results = read_results([Path("results.jsonl")])
    assert code == 0
    assert [(run.status, run.failure) for run in results.runs.values()] == [("optimal", None)] * 4
    assert {check.verdict for check in results.checks.values()} == {"verified"}
    assert Path("results.jsonl").read_text().count('"kind":"run"') == 4
    assert "--resources slots=2" in refusal
