"""A time limit that is shorter than the compilation."""

import signal
import subprocess
from pathlib import Path

import psutil
import pytest

from fzn_backend import solve_text
from fzn_backend.indexicals.running import allowance
from fzn_backend.minizinc.resources import solver_executable
from tests.cli.test_protocol import wait_until
from tests.indexicals.test_cache import MODEL, STEP


@pytest.fixture
def compiler(tmp_path, monkeypatch):
    """Makes the compiler a shell script, in a folder that has a new cache."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYFZN_CACHE", str(tmp_path))
    monkeypatch.setenv("CXX", f"sh {tmp_path}/compiler.sh")
    Path("model.fzn").write_text(MODEL)
    return Path("compiler.sh").write_text


ENDLESS = "sleep 600 & echo $! >draft; mv draft child; wait"


def start(*flags):
    command = [solver_executable(), "--indexicals", STEP, *flags, "model.fzn"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def child_has_ended():
    try:
        return psutil.Process(int(Path("child").read_text())).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_the_first_run_says_so_answers_and_fills_the_cache(compiler, monkeypatch, capsys):
    monkeypatch.setattr(allowance, "_GRACE_SECONDS", 60)
    compiler('echo >>calls; sleep 0.5; exec c++ "$@"')
    assert solve_text(MODEL, indexicals=STEP, time_limit=500).finish() is not None
    assert "may pass its time limit" in capsys.readouterr().err
    assert solve_text(MODEL, indexicals=STEP).finish() is not None
    assert (capsys.readouterr().err, Path("calls").read_text()) == ("", "\n")


def test_the_alarm_of_the_command_waits_too(compiler):
    compiler("sleep 1.1; exit 1")
    output, errors = start("-t", "1000").communicate(timeout=60)
    assert output.endswith("----------\n")
    assert "may pass its time limit" in errors


def test_a_compiler_that_takes_too_long_is_stopped_and_not_tried_again(
    compiler, monkeypatch, capsys
):
    compiler("exit 1")
    solve_text(MODEL, indexicals=STEP).finish()
    monkeypatch.setattr(allowance, "_GRACE_SECONDS", 0.6)
    compiler("echo >>calls;" + ENDLESS)
    for _ in range(2):
        assert solve_text(MODEL, indexicals=STEP, time_limit=500).finish() is not None
        assert "one run without a limit fills the cache" in capsys.readouterr().err
    assert Path("calls").read_text() == "\n"
    wait_until(child_has_ended)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_the_compiler_ends_with_the_solver(compiler, number):
    compiler(ENDLESS)
    process = start()
    wait_until(Path("child").exists)
    process.send_signal(number)
    process.communicate(timeout=60)
    wait_until(child_has_ended)
