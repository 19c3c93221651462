"""Jobs, and the pool that runs them on this machine."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Protocol

from fzn_backend.bench.process import stopping
from fzn_backend.bench.results import Record


@dataclass(frozen=True)
class Job:
    name: str
    work: Callable[[], Record]
    slots: int = 1
    urgent: bool = False


class Pool(Protocol):
    def submit(self, job: Job) -> None:
        """Queue a job, also while `finished` is being read. Urgent jobs start first."""

    def finished(self) -> Iterator[tuple[Job, Record | BaseException]]:
        """Give each job with what it returned or raised, until none is left."""

    def close(self) -> None:
        """Abandon what has not finished."""


class LocalPool:
    """Starts jobs strictly in order, so that narrow jobs cannot starve a wide one."""

    def __init__(self, slots: int) -> None:
        self._slots = slots
        self._threads = ThreadPoolExecutor(slots)
        self._waiting: deque[Job] = deque()
        self._running: dict[Future[Record], Job] = {}

    def submit(self, job: Job) -> None:
        (self._waiting.appendleft if job.urgent else self._waiting.append)(job)

    def finished(self) -> Iterator[tuple[Job, Record | BaseException]]:
        while self._waiting or self._running:
            while self._waiting and self._fits(self._waiting[0]):
                job = self._waiting.popleft()
                self._running[self._threads.submit(job.work)] = job
            for future in wait(self._running, return_when=FIRST_COMPLETED).done:
                yield self._running.pop(future), future.exception() or future.result()

    def close(self) -> None:
        stopping.set()
        self._threads.shutdown()
        stopping.clear()

    def _fits(self, job: Job) -> bool:
        taken = sum(running.slots for running in self._running.values())
        return taken == 0 or taken + job.slots <= self._slots
