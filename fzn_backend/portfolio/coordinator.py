"""Starts the workers, passes on what they share, and alone reports their solutions."""

from __future__ import annotations

import os
import select
import sys

from fzn_backend.common.errors import SolverError
from fzn_backend.portfolio.cubes import Cubes
from fzn_backend.portfolio.link import Link
from fzn_backend.portfolio.system import signal, socket
from fzn_backend.portfolio.worker import Worker
from fzn_backend.search.modes.explorer import Event

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator
    from typing import Any

    from fzn_backend.portfolio.link import Message
    from fzn_backend.search.driver import Search

_POLL_MILLISECONDS = 50
_SECONDS_ALONE = 0.02
_MAXIMA = ("peakDepth", "peakMem", "width")


class Portfolio:
    """Stands in for a search. A satisfaction problem gets one solution at most."""

    def __init__(self, search: Search, count: int, read_solution: Callable[[], Any]) -> None:
        self.is_complete = False
        self.cost: int | None = None
        self.solution: Any = None
        self._search = search
        self._count = count
        self._read_solution = read_solution
        self._links: dict[int, Link] = {}
        self._processes: list[int] = []
        self._statistics: dict[int, dict[str, float]] = {}
        self._bound = search.cost_bound()
        self._is_over = False

    def events(self) -> Generator[Event, None, None]:
        first = self._search.events()
        try:
            yield from self._begin_alone(first)
            for index in range(0 if self._is_over else self._count):
                self._start(index, first)
            while self._links and not self._is_over:
                for index in self._wait():
                    yield from self._hear(index)
                yield Event("portfolio")
                self._search.problem.engine.clock.check()
            if not self._is_over and self.solution is None:
                self._search.problem.engine.clock.check()
                raise SolverError("every worker has died")
        finally:
            self._stop()
            first.close()

    def cost_bound(self) -> int:
        bound = max(self._bound, self._search.cost_bound())
        if self.cost is None:
            return bound
        return self.cost if self.is_complete else min(bound, self.cost)

    def statistics(self) -> dict[str, float]:
        """Every worker's counts begin with those of the search before the fork."""
        inherited = self._search.statistics()
        totals: dict[str, float] = dict(inherited)
        for statistics in self._statistics.values():
            for name, count in statistics.items():
                if name in _MAXIMA:
                    totals[name] = max(totals.get(name, 0), count)
                else:
                    totals[name] = totals.get(name, 0) + count - inherited.get(name, 0)
        return totals

    def _begin_alone(self, events: Iterator[Event]) -> Iterator[Event]:
        """An easy model is solved before the workers could have repaid their start."""
        search, clock = self._search, self._search.problem.engine.clock
        end = clock.elapsed() + _SECONDS_ALONE
        while clock.elapsed() < end and not self._is_over:
            event = next(events, None)
            if event is None:
                self._is_over, self.is_complete = True, search.is_complete
                return
            if event.is_solution:
                self.solution, self.cost = self._read_solution(), search.tree.incumbent.cost
                self._is_over = self.cost is None
            yield event

    def _start(self, index: int, first: Iterator[Event]) -> None:
        """The first worker goes on with the search so far. The others keep what it has learnt."""
        ours, theirs = socket.socketpair()
        parent = os.getpid()
        # Until the worker has its own handlers, a signal would make it act as the coordinator.
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, (signal.SIGINT, signal.SIGTERM))
        try:
            process = os.fork()
            if process == 0:
                for connection in (ours, *(link.connection for link in self._links.values())):
                    connection.close()
                cubes = Cubes(index, self._count)
                worker = Worker(self._search, Link(theirs), self._read_solution, cubes)
                worker.work(self._search.events(index) if index else first, parent)
            self._processes.append(process)
            self._links[index] = Link(ours)
        except OSError as error:
            _warn(f"worker {index + 1} could not start: {error.strerror}")
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
            theirs.close()

    def _wait(self) -> list[int]:
        poll = select.poll()
        indices = {link.connection.fileno(): index for index, link in self._links.items()}
        for link in self._links.values():
            poll.register(link.connection, select.POLLIN | (select.POLLOUT * link.has_backlog()))
        return [indices[descriptor] for descriptor, _ in poll.poll(_POLL_MILLISECONDS)]

    def _hear(self, index: int) -> Iterator[Event]:
        link = self._links[index]
        link.flush()
        for message in link.receive():
            if "error" in message:
                raise SolverError(f"worker {index + 1}: {message['error']}")
            if "warning" in message:
                _warn(f"worker {index + 1} {message['warning']}")
            elif not self._is_over:
                yield from self._act_on(index, message)
        if not link.is_open:
            self._links.pop(index).connection.close()
            if not self._is_over:
                self._search.problem.engine.clock.check()
                _warn(f"worker {index + 1} has died; the others go on")

    def _act_on(self, index: int, message: Message) -> Iterator[Event]:
        self._statistics[index] = message.pop("statistics")
        self._bound = max(self._bound, message["bound"])
        self._search.problem.engine.store.overflowed |= message["overflowed"]
        if "done" in message:
            self._is_over, self.is_complete = True, message["done"]
        elif "solution" not in message:
            self._relay(index, message, is_optional="splits" not in message)
        elif self.cost is None or message["cost"] < self.cost:
            self.solution, self.cost = message["solution"], message["cost"]
            self._is_over = self.cost is None
            self._relay(index, {"cost": self.cost}, is_optional=False)
            yield Event(f"worker {index + 1}: {message['finder']}", is_solution=True)

    def _relay(self, sender: int, message: Message, *, is_optional: bool) -> None:
        for index, link in self._links.items():
            if index != sender:
                link.post(message, is_optional=is_optional)

    def _stop(self) -> None:
        processes, self._processes = self._processes, []
        for process in [process for process in processes if _kill(process)]:
            try:
                os.waitpid(process, 0)
            except ChildProcessError:
                pass
        for link in self._links.values():
            link.connection.close()


def _kill(process: int) -> bool:
    """Return whether the worker was still running.

    If SIGCHLD is ignored or has a handler, a worker that has ended may be gone already, and its
    number may be another process's.
    """
    try:
        if os.waitpid(process, os.WNOHANG)[0]:
            return False
        os.kill(process, signal.SIGKILL)
    except (ChildProcessError, ProcessLookupError):
        return False
    return True


def _warn(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr)
