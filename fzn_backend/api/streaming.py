"""Runs MiniZinc with pyfzn as its solver, and reads the messages as they come.

The `minizinc` package writes the data and the solver's configuration, and decodes the messages.
The process is run here, since its own coroutine loses what is printed after Ctrl-C.
"""

from __future__ import annotations

import contextlib
import dataclasses
import signal
import subprocess
import tempfile
import warnings
from collections.abc import Iterator
from typing import Any

from fzn_backend.api.result import Result
from fzn_backend.api.solving import Status, minizinc_solver
from fzn_backend.common.errors import InputError, SolverError
from fzn_backend.common.options import Options, UsageError
from fzn_backend.minizinc.compiling import Inputs
from fzn_backend.minizinc.flags import solver_flags
from fzn_backend.minizinc.program import find_minizinc

_FLAGS = ("--json-stream", "--output-mode", "json", "--statistics", "--intermediate-solutions")
_STATUSES = {
    "ALL_SOLUTIONS": Status.ALL_SOLUTIONS,
    "OPTIMAL_SOLUTION": Status.OPTIMAL,
    "UNSATISFIABLE": Status.UNSATISFIABLE,
    "UNBOUNDED": Status.UNBOUNDED,
}
_GRACE_SECONDS = 5
_COMPLAINT = "fzn-pyfzn: error: "


class Stream:
    """`latest` is the last solution, with the status and statistics as they stand."""

    def __init__(self, inputs: Inputs, options: Options, stack: contextlib.ExitStack) -> None:
        """The stack ends the process and removes its files."""
        self.latest = Result(Status.UNKNOWN)
        self._statistics: dict[str, Any] = {}
        self._has_failed = False
        solver: Any = minizinc_solver()
        own = solver_flags(options, without=("time_limit",))
        solver.executable = [solver.executable, "--intermediate", *own]
        configuration = stack.enter_context(solver.configuration())
        limit = [] if options.time_limit is None else ["--time-limit", max(options.time_limit, 1)]
        files = [path.absolute() for path in (inputs.model, *inputs.data)]
        words = [find_minizinc(), "--solver", configuration, *_FLAGS, *limit, *files]
        self._log = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        self._process = subprocess.Popen(
            list(map(str, words)),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=None if options.verbose else self._log,
        )
        stack.callback(self._end)

    def results(self) -> Iterator[Result]:
        assert self._process.stdout is not None
        for line in self._process.stdout:
            if self._read(line):
                yield self.latest
        code = self._process.wait()
        self._log.seek(0)
        said = self._log.read().decode(errors="replace").strip()
        if self._has_failed or code > 0:
            raise _error_for(said or "the solver has failed")
        for line in said.encode().splitlines():
            warnings.warn(line.decode().removeprefix("warning: "), stacklevel=2)

    def _end(self) -> None:
        """When it is asked to stop, the solver prints its statistics."""
        process = self._process
        if process.returncode is None:
            process.send_signal(signal.SIGINT)
        try:
            rest = process.communicate(timeout=_GRACE_SECONDS)[0]
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
            return
        for line in rest.splitlines():
            if line.startswith(b'{"type": "statistics"') and line.endswith(b"}"):
                self._read(line)

    def _read(self, line: bytes) -> bool:
        """Returns whether the message is a solution."""
        from minizinc.error import MiniZincError
        from minizinc.json import MZNJSONDecoder, decode_json_stream

        try:
            messages = list(decode_json_stream(line, cls=MZNJSONDecoder))
        except MiniZincError as error:
            raise InputError(str(error)) from None
        changes: dict[str, Any] = {}
        for message in messages:
            if message["type"] == "statistics":
                self._statistics |= message["statistics"]
                changes = {"statistics": {**self._statistics}}
                changes["bound"] = self._statistics.get("objectiveBound")
            elif message["type"] == "status":
                self._has_failed |= message["status"] == "ERROR"
                changes = {"status": self._status_for(message["status"])}
            elif message["type"] == "solution":
                values = {name: _value(one) for name, one in message["output"]["json"].items()}
                changes = {"status": Status.SATISFIED, "_values": values}
                changes["objective"] = self._statistics.get("objective")
        self.latest = dataclasses.replace(self.latest, **changes)
        return "_values" in changes

    def _status_for(self, word: str) -> Status:
        """MiniZinc takes a model with goals in an annotation for one without an objective."""
        if word == "ALL_SOLUTIONS" and self.latest.objective is not None:
            return Status.OPTIMAL
        return _STATUSES.get(word, self.latest.status)


def _error_for(said: str) -> Exception:
    cause = said.partition(_COMPLAINT)[2]
    if not cause:
        return InputError(said)
    return UsageError(cause) if "--" in cause or "the scheduler" in cause else SolverError(cause)


def _value(decoded: Any) -> Any:
    """A member of an enum becomes its name."""
    if isinstance(decoded, list):
        return list(map(_value, decoded))
    if isinstance(decoded, set | range):
        return frozenset(map(_value, decoded))
    if isinstance(decoded, dict):
        return {name: _value(part) for name, part in decoded.items()}
    return decoded if decoded is None or isinstance(decoded, int | float) else str(decoded)
