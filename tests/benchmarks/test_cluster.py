"""A Dask cluster on loopback."""

import gc
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

from fzn_backend.bench.results import read_results
from fzn_backend.bench.running.cluster import ClusterPool
from fzn_backend.bench.running.pool import Job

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
    gc.collect()  # An old client's finaliser wants a lock that Dask holds while a cluster starts.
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


@pytest.mark.parametrize("joins_late", [False, True])
def test_a_worker_without_slots_works_beside_one_with_them(joins_late):
    def meet():
        """Ends early only if both workers have begun a job."""
        Path(f"worker {distributed.get_worker().name}").touch()
        deadline = time.monotonic() + 1
        while len(list(Path().glob("worker *"))) < 2 and time.monotonic() < deadline:
            time.sleep(0.01)

    def add_worker(name, **options):
        options |= {"nthreads": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        cluster.worker_spec[name] = {"cls": distributed.Worker, "options": options}
        cluster.scale(len(cluster.worker_spec))
        cluster.sync(cluster._correct_state)

    gc.collect()
    with distributed.LocalCluster(
        n_workers=0, scheduler_port=0, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        add_worker("declared", resources={"slots": 1})
        if not joins_late:
            add_worker("plain")
        pool = ClusterPool(cluster.scheduler_address)
        for number in range(12):
            pool.submit(Job(str(number), meet))
        if joins_late:
            add_worker("plain")
        results = [result for _, result in pool.finished()]
        pool.close()
    assert results == [None] * 12
    assert {path.name for path in Path().glob("worker *")} == {"worker declared", "worker plain"}
