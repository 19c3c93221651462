"""The results file: its records, and reading and appending them as JSON Lines."""

import fcntl
import hashlib
import json
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal

import msgspec

from fzn_backend.bench.errors import BenchmarkError

FORMAT_VERSION = 1

Goal = Literal["min", "max", "sat"]
Status = Literal["optimal", "satisfied", "unsatisfiable", "unknown"]
Failure = Literal["crashed", "hung", "memory"]
Verdict = Literal["verified", "rejected", "undecided"]
Clock = Literal["wall", "cpu"]
Milliseconds = Annotated[int, msgspec.Meta(ge=0)]


class Known(msgspec.Struct, frozen=True):
    """What an instance list says about the answer."""

    best: int | float | Literal["sat", "unsat"]
    proved: bool


class Solution(msgspec.Struct, frozen=True):
    time_ms: Milliseconds
    objective: int | float | None = None
    assignment: str | None = None


class Run(msgspec.Struct, frozen=True, kw_only=True, tag_field="kind", tag="run"):
    """One solver on one instance."""

    format: int = FORMAT_VERSION
    instance: str
    digest: str
    goal: Goal | None = None
    known: Known | None = None
    solver: str
    command: list[str]
    solver_version: str = ""
    clock: Clock = "wall"
    time_limit_ms: Annotated[int, msgspec.Meta(gt=0)]
    memory_limit_mb: int
    status: Status
    failure: Failure | None = None
    message: str = ""
    proof_ms: Milliseconds | None = None
    wall_ms: Milliseconds
    peak_memory_mb: float = 0.0
    solutions: list[Solution] = []
    statistics: dict[str, Any] = {}

    def assignments(self) -> dict[str, str]:
        """The stored solutions, each under the key that its check has."""
        texts = [found.assignment for found in self.solutions if found.assignment is not None]
        return {hashlib.sha256((self.digest + text).encode()).hexdigest(): text for text in texts}


class Check(msgspec.Struct, frozen=True, kw_only=True, tag_field="kind", tag="check"):
    """What came of solving an instance again with one solution fixed."""

    format: int = FORMAT_VERSION
    key: str
    verdict: Verdict
    checker: str
    message: str = ""


Record = Run | Check


@dataclass
class Results:
    """Runs by instance and solver label, and checks by key."""

    runs: dict[tuple[str, str], Run] = field(default_factory=dict)
    checks: dict[str, Check] = field(default_factory=dict)

    def add(self, record: Record) -> None:
        if isinstance(record, Run):
            self.runs[record.instance, record.solver] = record
        elif record.verdict != "undecided" or not self.is_decided(record.key):
            self.checks[record.key] = record

    def is_decided(self, key: str) -> bool:
        return key in self.checks and self.checks[key].verdict != "undecided"


def read_results(paths: Iterable[Path]) -> Results:
    """Merge results files; of two runs of a solver on an instance, the later counts."""
    results = Results()
    for path in paths:
        try:
            content = path.read_bytes()
        except OSError as error:
            raise BenchmarkError(f"cannot read {path}: {error.strerror}") from error
        _parse(path, _without_torn_line(content), results)
    return results


@contextmanager
def appending(path: Path) -> Iterator[tuple[Results, Callable[[Record], None]]]:
    """Lock and repair a results file; give its content and a function that adds to both."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("a+b")
    except OSError as error:
        raise BenchmarkError(f"cannot write {path}: {error.strerror}") from error
    with file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            raise BenchmarkError(f"another run is writing {path}") from error
        file.seek(0)
        content = _without_torn_line(file.read())
        results = Results()
        # Parsed before any repair, so that a file of another kind is left as it is.
        _parse(path, content, results)
        file.truncate(len(content))
        if content and not content.endswith(b"\n"):
            file.write(b"\n")

        def append(record: Record) -> None:
            file.write(msgspec.json.encode(record) + b"\n")
            file.flush()
            os.fsync(file.fileno())
            results.add(record)

        yield results, append


def _without_torn_line(content: bytes) -> bytes:
    start = content.rfind(b"\n") + 1
    last = content[start:]
    try:
        json.loads(last)
    except ValueError:
        opening = b'{"kind"'
        if opening.startswith(last[: len(opening)].rstrip(b"\0")):
            return content[:start]
    return content


def _parse(path: Path, content: bytes, results: Results) -> None:
    for number, line in enumerate(content.splitlines(), 1):
        if not line.strip():
            continue
        try:
            fields = json.loads(line)
            if not isinstance(fields, dict) or "format" not in fields:
                raise ValueError("it has no format version")
            if fields["format"] != FORMAT_VERSION:
                raise BenchmarkError(
                    f"{path}:{number}: results format {fields['format']!r} is unknown; "
                    f"this release reads format {FORMAT_VERSION}"
                )
            results.add(msgspec.convert(fields, Record))
        except (ValueError, msgspec.ValidationError) as error:
            raise BenchmarkError(f"{path}:{number}: not a results record: {error}") from error
