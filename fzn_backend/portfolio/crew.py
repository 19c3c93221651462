"""The workers as the coordinator sees them, and the kind that are forked on this machine."""

from __future__ import annotations

import gc
import os
import select
import sys

from fzn_backend.portfolio.link import Link, SocketLink
from fzn_backend.portfolio.system import signal, socket

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import NoReturn

    from fzn_backend.portfolio.link import Message

    # A worker's whole life, given its link and the process that it must not outlive.
    Work = Callable[[SocketLink, int], NoReturn]

JOINED, LOST = "joined", "lost"
POLL_SECONDS = 0.05


class Crew:
    is_remote = False

    def __init__(self, count: int) -> None:
        self.count = count
        self.failure = "every worker has died"  # or nothing, if the fault is not the solver's

    def start(self, work: Work) -> None:
        raise NotImplementedError

    def is_working(self) -> bool:
        """Whether any worker is there, or may still come."""
        raise NotImplementedError

    def hear(self) -> Iterator[tuple[Link, Message]]:
        """Send what the links hold, and wait a moment for messages.

        A link's first message is {JOINED: True}, and its last is {LOST: True}.
        """
        raise NotImplementedError

    def stop(self) -> None:
        raise NotImplementedError


class LocalCrew(Crew):
    """The workers share with the coordinator all memory that they do not change."""

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self.processes: list[int] = []
        self._links: dict[int, SocketLink] = {}  # by descriptor
        self._newcomers: list[SocketLink] = []

    def start(self, work: Work) -> None:
        for index in range(self.count):
            try:
                self._fork(index, work)
            except OSError as error:
                warn(f"worker {index + 1} could not start: {error.strerror}")

    def is_working(self) -> bool:
        return bool(self._links)

    def hear(self) -> Iterator[tuple[Link, Message]]:
        while self._newcomers:
            yield self._newcomers.pop(0), {JOINED: True}
        poll = select.poll()
        for link in self._links.values():
            if link.outgoing:
                link.flush()
            poll.register(link.connection, select.POLLIN | (select.POLLOUT * bool(link.outgoing)))
        for descriptor, _ in poll.poll(1000 * POLL_SECONDS):
            link = self._links[descriptor]
            for message in link.receive():
                yield link, message
            if not link.is_open:
                self._links.pop(descriptor).connection.close()
                yield link, {LOST: True}

    def stop(self) -> None:
        processes, self.processes = self.processes, []
        for process in [process for process in processes if _kill(process)]:
            try:
                os.waitpid(process, 0)
            except ChildProcessError:
                pass
        for link in self._links.values():
            link.connection.close()

    def _fork(self, index: int, work: Work) -> None:
        ours, theirs = socket.socketpair()
        parent = os.getpid()
        # Until the worker has its own handlers, a signal would make it act as the coordinator.
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, (signal.SIGINT, signal.SIGTERM))
        try:
            process = fork()
            if process == 0:
                gc.freeze()  # or else a collection would copy every page that holds an object
                for connection in (ours, *(link.connection for link in self._links.values())):
                    connection.close()
                work(SocketLink(index, theirs), parent)
            self.processes.append(process)
            self._links[ours.fileno()] = SocketLink(index, ours)
            self._newcomers.append(self._links[ours.fileno()])
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
            theirs.close()


def fork() -> int:
    """Python 3.12 warns of a fork beside threads, whose locks the child might wait for in vain.

    A worker runs only the solver, and writes to nothing but its socket.
    """
    if sys.version_info < (3, 12):
        return os.fork()
    import warnings

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)
        return os.fork()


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


def warn(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr)
