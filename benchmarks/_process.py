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

from benchmarks._errors import BenchmarkError

_MEGABYTE = 2**20
_POLL_SECONDS = 0.1
_ERROR_TAIL_BYTES = 2000

LineHandler = Callable[[str, float], None]
Limit = Literal["time", "memory"]

# Set to make every supervised command end, when the user interrupts.
stopping = threading.Event()


@dataclass(frozen=True)
class Outcome:
    exit_code: int
    seconds: float
    peak_memory_mb: float
    exceeded: Limit | None
    error_output: str


def supervise(
    command: Sequence[str],
    on_line: LineHandler,
    seconds: float,
    memory_mb: float = float("inf"),
) -> Outcome:
    """Run `command`, giving each line of its output and the seconds elapsed to `on_line`."""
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
        try:
            while exceeded is None and not wait([ending], _POLL_SECONDS).done:
                if stopping.is_set():
                    raise KeyboardInterrupt
                peak = max(peak, _resident_megabytes(process.pid))
                if peak > memory_mb:
                    exceeded = "memory"
                elif time.perf_counter() - started > seconds:
                    exceeded = "time"
        finally:
            if not ending.done():
                # Lets MiniZinc delete its temporary files.
                _signal_session(process.pid, signal.SIGTERM)
                wait([ending], 0.3)
            _signal_session(process.pid, signal.SIGKILL)
        ended, largest = ending.result()
        reading.result()
        errors.seek(max(0, errors.seek(0, os.SEEK_END) - _ERROR_TAIL_BYTES))
        tail = errors.read().decode(errors="replace").strip()
        return Outcome(process.returncode, ended - started, max(peak, largest), exceeded, tail)


def _read_lines(stream: IO[bytes], on_line: LineHandler, started: float) -> None:
    with stream:
        for line in stream:
            on_line(line.decode(errors="replace"), time.perf_counter() - started)


def _reap(process: subprocess.Popen[bytes]) -> tuple[float, float]:
    """Wait for the end; give its time and the kernel's exact memory peak, or 0 if unusable."""
    _, status, usage = os.wait4(process.pid, 0)
    ended = time.perf_counter()
    process.returncode = os.waitstatus_to_exitcode(status)
    # A child inherits our own peak, so only a larger figure is really its own.
    if usage.ru_maxrss <= resource.getrusage(resource.RUSAGE_SELF).ru_maxrss:
        return ended, 0.0
    return ended, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / _MEGABYTE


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
