"""Runs a command under time and memory limits, and leaves none of its processes behind."""

import os
import resource
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from tempfile import TemporaryFile
from typing import IO, Literal

import psutil

from fzn_backend.bench.errors import BenchmarkError

_MEGABYTE = 2**20
_POLL_SECONDS = 0.1
_SHORTEST_POLL_SECONDS = 0.005
# How long a command may take to end by itself once it is asked to.
_PATIENCE_SECONDS = 0.3
_CPU_PATIENCE_SECONDS = 10.0
_ERROR_TAIL_BYTES = 2000

LineHandler = Callable[[str, float], None]
Limit = Literal["time", "cpu", "memory"]

# Set to make every supervised command end, when the user interrupts.
stopping = threading.Event()


@dataclass(frozen=True)
class Outcome:
    exit_code: int
    seconds: float
    peak_memory_mb: float
    exceeded: Limit | None
    error_output: str
    cpu_seconds: float


def supervise(
    command: Sequence[str],
    on_line: LineHandler,
    seconds: float,
    memory_mb: float = float("inf"),
    cpu_seconds: float = float("inf"),
) -> Outcome:
    """Run `command`, giving each line of its output and the seconds elapsed to `on_line`.

    `cpu_seconds` limits the command's own process, and not those that it starts.
    """
    with TemporaryFile() as errors, ThreadPoolExecutor(2) as threads:
        started = time.perf_counter()
        try:
            # A session, because MiniZinc puts the solver in a process group of its own.
            process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=errors,
                start_new_session=True,
            )
        except OSError as error:
            raise BenchmarkError(f"cannot start {command[0]}: {error.strerror}") from error
        assert process.stdout is not None
        reading = threads.submit(_read_lines, process.stdout, on_line, started)
        ending = threads.submit(_reap, process)
        peak = 0.0
        exceeded: Limit | None = None
        cpu_left = cpu_seconds
        try:
            while exceeded is None and not wait([ending], _poll_seconds(cpu_left)).done:
                if stopping.is_set():
                    raise KeyboardInterrupt
                peak = max(peak, _resident_megabytes(process.pid))
                cpu_left = cpu_seconds - _cpu_used(process.pid)
                if peak > memory_mb:
                    exceeded = "memory"
                elif cpu_left <= 0:
                    exceeded = "cpu"
                elif time.perf_counter() - started > seconds:
                    exceeded = "time"
        finally:
            if not ending.done():
                # Lets MiniZinc delete its temporary files, and a solver print its best solution.
                _signal_session(process.pid, signal.SIGTERM)
                wait([ending], _CPU_PATIENCE_SECONDS if exceeded == "cpu" else _PATIENCE_SECONDS)
            _signal_session(process.pid, signal.SIGKILL)
        ended, largest, used = ending.result()
        reading.result()
        errors.seek(max(0, errors.seek(0, os.SEEK_END) - _ERROR_TAIL_BYTES))
        tail = errors.read().decode(errors="replace").strip()
        peak = max(peak, largest)
        return Outcome(process.returncode, ended - started, peak, exceeded, tail, used)


def _poll_seconds(cpu_left: float) -> float:
    return min(_POLL_SECONDS, max(cpu_left, _SHORTEST_POLL_SECONDS))


def _cpu_used(identifier: int) -> float:
    try:
        times = psutil.Process(identifier).cpu_times()
    except psutil.Error:
        return 0.0
    return times.user + times.system


def _read_lines(stream: IO[bytes], on_line: LineHandler, started: float) -> None:
    with stream:
        for line in stream:
            on_line(line.decode(errors="replace"), time.perf_counter() - started)


def _reap(process: subprocess.Popen[bytes]) -> tuple[float, float, float]:
    """Wait for the end; give its time, the exact memory peak or 0 if unusable, and the CPU time."""
    _, status, usage = os.wait4(process.pid, 0)
    ended = time.perf_counter()
    process.returncode = os.waitstatus_to_exitcode(status)
    used = usage.ru_utime + usage.ru_stime
    # A child inherits our own peak, so only a larger figure is really its own.
    if usage.ru_maxrss <= resource.getrusage(resource.RUSAGE_SELF).ru_maxrss:
        return ended, 0.0, used
    return ended, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / _MEGABYTE, used


def _members(session: int) -> list[int]:
    members = []
    for identifier in psutil.pids():
        with suppress(OSError):
            if identifier and os.getsid(identifier) == session:
                members.append(identifier)
    return members


def _resident_megabytes(session: int) -> float:
    total = 0
    for identifier in _members(session):
        with suppress(psutil.Error):
            total += psutil.Process(identifier).memory_info().rss
    return total / _MEGABYTE


def _signal_session(session: int, number: signal.Signals) -> None:
    for identifier in _members(session):
        with suppress(ProcessLookupError):
            os.kill(identifier, number)
