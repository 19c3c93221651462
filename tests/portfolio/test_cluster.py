"""`--scheduler`, on Dask clusters on loopback."""

import contextlib
import gc
import json
import os
import subprocess
import sys
import time
from unittest import mock

import psutil
import pytest

from fzn_backend import SolverError, Status, UsageError, solve_text
from fzn_backend.common.errors import Interrupt
from fzn_backend.common.options import Options
from fzn_backend.engine.clock import Clock
from fzn_backend.portfolio import listing
from fzn_backend.portfolio.link import Link
from fzn_backend.solving.run import Run
from tests.support.commands import SOLVER, minizinc, needs_minizinc
from tests.support.models import assignment, flatzinc, knapsack, pigeons, queens
from tests.support.rehearsal import impatient

distributed = pytest.importorskip("distributed")
ClusterCrew = pytest.importorskip("fzn_backend.portfolio.cluster").ClusterCrew
ENDLESS = {"presolve": False, "method": "mac", "workers": 2}


@contextlib.contextmanager
def cluster_of(count, **settings):
    gc.collect()  # An old client's finaliser wants a lock that Dask holds while a cluster starts.
    with distributed.LocalCluster(
        n_workers=count,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        silence_logs=100,
        **settings,
    ) as cluster:
        yield cluster


@pytest.fixture(scope="module")
def cluster():
    with cluster_of(2) as cluster:
        yield cluster


def searchers(cluster):
    workers = [psutil.Process(worker.pid) for worker in cluster.workers.values()]
    return [child for worker in workers for child in worker.children()]


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.parametrize("method", ["lcg", "mac"])
def test_an_optimum_is_proved(cluster, method):
    text, best = assignment(1)
    solving = solve_text(
        text, scheduler=cluster.scheduler_address, workers=2, method=method, verify=True
    )
    assert solving.finish().objective == best
    assert solving.status is Status.OPTIMAL


def test_floats_and_goals(cluster):
    solve = "solve :: goal_hierarchy([float_max_goal(x),float_max_goal(y)]) satisfy"
    row = "float_lin_le([3.0,1.0],[x,y],4.0)"
    text = flatzinc({"x": "0.0..1.1", "y": "0.0..9.0"}, [row], solve)
    with impatient():
        solving = solve_text(text, scheduler=cluster.scheduler_address, all_optimal=True)
        assert list(map(dict, solving)) == [pytest.approx({"x": 1.1, "y": 0.7}, abs=1e-5)]
    assert "coordinatorTime" in solving.statistics


@needs_minizinc
def test_from_minizinc(cluster, tmp_path):
    model = "var 1..9: x; constraint x * x < 50; solve maximize x;"
    printed = minizinc(tmp_path, model, "-p", "2", "--scheduler", cluster.scheduler_address)
    assert printed == "x = 7;\n----------\n==========\n"


def test_workers_that_are_killed_and_added_midway_lose_and_repeat_nothing(monkeypatch, capsys):
    monkeypatch.setattr(listing, "_SECONDS_WHOLE", 1e-9)
    with cluster_of(1) as cluster:
        address = cluster.scheduler_address
        solving = solve_text(queens(11), scheduler=address, workers=2, all_solutions=True)
        found = [tuple(next(solving).values()) for _ in range(500)]
        (first,) = cluster.workers.values()
        cluster.scale(2)
        psutil.Process(first.pid).kill()
        found += [tuple(solution.values()) for solution in solving]
    assert len(set(found)) == len(found) == 2680
    assert solving.status is Status.ALL_SOLUTIONS
    assert "has died" in capsys.readouterr().err


@pytest.fixture
def own_cluster(tmp_path):
    """The address, and the processes of a scheduler and its worker."""
    dask = [sys.executable, "-m", "dask"]
    file = tmp_path / "scheduler.json"
    flags = ["--scheduler-file", file, "--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
    scheduler = psutil.Popen([*dask, "scheduler", "--port", "0", *flags])
    worker = psutil.Popen([*dask, "worker", "--no-nanny", "--nthreads", "1", *flags])
    try:
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        yield json.loads(file.read_text())["address"], scheduler, worker
    finally:
        for process in (scheduler, worker):
            process.kill()
            process.wait()


def test_a_lost_scheduler_leaves_the_best_solution_and_no_proof(own_cluster, capsys):
    address, scheduler, worker = own_cluster
    solving = solve_text(pigeons(20, 22), scheduler=address, **ENDLESS)
    first = next(solving)
    (searcher,) = worker.children()
    scheduler.kill()
    assert solving.finish().objective <= first.objective
    wait_until(lambda: not searcher.is_running() or searcher.status() == psutil.STATUS_ZOMBIE)
    assert solving.status is Status.SATISFIED
    assert "is lost" in capsys.readouterr().err


def test_a_frozen_scheduler_does_not_defeat_the_time_limit(own_cluster, capsys):
    address, scheduler, _ = own_cluster

    def until_the_limit(**options):
        """It falls after longer than the crew may go without a call to the scheduler."""
        clock, polls = Clock(), 0
        run = Run(pigeons(20, 22).encode(), "model.fzn", Options(**options), clock)
        hear = ClusterCrew.hear

        def count_and_hear(crew):
            nonlocal polls
            polls += scheduler.status() == psutil.STATUS_STOPPED
            if polls > 20:
                clock.__init__(0)
            return hear(crew)

        with mock.patch.object(ClusterCrew, "hear", count_and_hear), contextlib.suppress(Interrupt):
            for solution in run.solutions():
                yield solution
                scheduler.suspend()
        assert polls > 20

    assert list(until_the_limit(scheduler=address, **ENDLESS))
    assert not list(until_the_limit(scheduler=address, **ENDLESS))
    assert "has not answered" in capsys.readouterr().err


def test_the_tasks_and_the_queues_go_when_the_client_dies(cluster, tmp_path):
    wait_until(lambda: not searchers(cluster))
    queues = cluster.scheduler.extensions["queues"].queues
    (tmp_path / "model.fzn").write_text(pigeons(20, 22))
    flags = [
        "--presolve",
        "off",
        "--method",
        "mac",
        "-p2",
        "--scheduler",
        cluster.scheduler_address,
    ]
    with subprocess.Popen([sys.executable, *SOLVER, *flags, tmp_path / "model.fzn"]) as client:
        try:
            wait_until(lambda: len(searchers(cluster)) == 2)
            assert queues
        finally:
            client.kill()
    wait_until(lambda: not searchers(cluster) and not queues)
    assert not [name for name in cluster.scheduler.plugins if name.startswith("pyfzn")]


@pytest.mark.parametrize("part", ["printed", "values", "cost"])
def test_a_wrong_solution_from_afar_is_never_given_out(cluster, monkeypatch, part):
    take = Link.take

    def take_and_spoil(link, data):
        for message in take(link, data):
            if "solution" in message:
                printed, values = message["solution"]
                message["cost"] -= part == "cost"
                printed[-1] += part == "printed"
                if part == "values":  # The total no longer matches the items.
                    message["cost"], printed = -1, [1] + [0] * 16
                    values = bytes(len(values) - 8) + (1).to_bytes(8, sys.byteorder)
                message["solution"] = printed, values
            yield message

    monkeypatch.setattr(Link, "take", take_and_spoil)
    solving = solve_text(knapsack(1)[0], scheduler=cluster.scheduler_address)
    with pytest.raises(SolverError, match="wrong solution"):
        solving.finish()
    assert solving.best is None


def test_another_version_is_refused(cluster, monkeypatch):
    monkeypatch.setattr("fzn_backend.portfolio.courier.edition", lambda: "pyfzn 0.0.1")
    with pytest.raises(SolverError, match=r"has pyfzn .*, but this is pyfzn 0\.0\.1"):
        solve_text(queens(6), scheduler=cluster.scheduler_address).finish()


def test_a_bad_address_is_named():
    with pytest.raises(UsageError, match="cannot reach the scheduler at nonsense://"):
        solve_text(queens(6), scheduler="nonsense://127.0.0.1:1").finish()


def test_the_settings_for_tls_are_honoured(tmp_path):
    key, certificate = (str(tmp_path / name) for name in ("key.pem", "certificate.pem"))
    request = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=test"]
    subprocess.run([*request, "-keyout", key, "-out", certificate], check=True, capture_output=True)
    files = {
        f"tls_{role}_{kind}": path
        for role in ("client", "scheduler", "worker")
        for kind, path in (("key", key), ("cert", certificate))
    }
    security = distributed.Security(tls_ca_file=certificate, require_encryption=True, **files)
    settings = {"CA_FILE": certificate, "CLIENT__CERT": certificate, "CLIENT__KEY": key}
    environment = {f"DASK_DISTRIBUTED__COMM__TLS__{name}": one for name, one in settings.items()}
    with cluster_of(1, security=security, protocol="tls://") as cluster:
        command = [sys.executable, *SOLVER, "--scheduler", cluster.scheduler_address, "-"]
        refused, admitted = (
            subprocess.run(
                command,
                input=queens(6),
                env=os.environ | own,
                capture_output=True,
                text=True,
                check=False,
            )
            for own in ({}, environment)
        )
    assert (refused.returncode, "cannot reach" in refused.stderr) == (2, True)
    assert admitted.stdout.endswith("----------\n")
