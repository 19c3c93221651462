"""A crew whose workers are tasks on a Dask cluster, which places them and replaces the lost."""

from __future__ import annotations

import contextlib
import queue
import threading
import time
import uuid
import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import distributed

from fzn_backend.common.options import UsageError
from fzn_backend.portfolio.crew import JOINED, LOST, POLL_SECONDS, Crew, warn
from fzn_backend.portfolio.link import Link
from fzn_backend.portfolio.relay import CONNECT_SECONDS, INBOX_SIZE, edition, serve

if TYPE_CHECKING:
    from fzn_backend.portfolio.crew import Work
    from fzn_backend.portfolio.link import Message

_CLOSE_SECONDS = 0.5
_ROLL_CALL_SECONDS = 0.5
_PATIENCE_SECONDS = 5


class _RemoteLink(Link):
    def __init__(self, index: int, address: str, orders: Any) -> None:
        super().__init__(index)
        self.address = address
        self.orders = orders


class ClusterCrew(Crew):
    is_remote = True

    def __init__(self, count: int, address: str, program: str, job: bytes) -> None:
        super().__init__(count)
        self._address = address
        self._program, self._job = program, job
        self._client: Any = None
        self._inbox: Any = None
        self._tasks: list[Any] = []
        self._links: dict[str, _RemoteLink] = {}  # by the token of one run of a task
        self._letters: queue.Queue[Any] = queue.Queue(INBOX_SIZE)
        self._is_connected = False
        self._next_roll_call = 0.0
        self._complaint_due = time.monotonic() + _PATIENCE_SECONDS
        self._refusals: set[str] = set()

    def start(self, work: Work) -> None:
        """Each task loads the model itself, so `work` is not needed."""
        dask: Any = distributed
        try:
            client = dask.Client(self._address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError, AssertionError) as error:
            raise UsageError(f"cannot reach the scheduler at {self._address}: {error}") from None
        self._client, self._is_connected = client, True
        name = f"pyfzn-{uuid.uuid4().hex}"
        with self._minding_the_scheduler():
            self._inbox = dask.Queue(name, client, INBOX_SIZE)
            places = self._free_threads()
            with warnings.catch_warnings():
                # The model stays with the scheduler, so that it outlasts any worker.
                warnings.filterwarnings("ignore", "Sending large graph")
                # Dask times tasks by their keys' first word, and never moves one that seems quick.
                job = client.submit(bytes, self._job, key=f"model-{name}")
            for index in range(self.count):
                task = (serve, name, index, edition(), self._program, job)
                wish = (
                    {"workers": [places[index]], "allow_other_workers": True}
                    if index < len(places)
                    else {}
                )
                self._tasks.append(
                    client.submit(*task, key=f"{name}-{index}", priority=-index, **wish)
                )
            threading.Thread(target=self._collect, daemon=True).start()

    def is_working(self) -> bool:
        return self._is_connected and bool(self._tasks or self._links)

    def hear(self) -> Iterator[tuple[Link, Message]]:
        heard: list[tuple[Link, Message]] = []
        with self._minding_the_scheduler():
            if self._client.status != "running":
                raise ConnectionError
            for link in self._links.values():
                if link.outgoing:
                    link.orders.put(bytes(link.outgoing))
                    link.outgoing.clear()
            with contextlib.suppress(queue.Empty):
                heard += self._open(self._letters.get(timeout=POLL_SECONDS))
                for _ in range(self._letters.qsize()):
                    heard += self._open(self._letters.get_nowait())
            if time.monotonic() >= self._next_roll_call:
                self._next_roll_call = time.monotonic() + _ROLL_CALL_SECONDS
                heard += self._call_the_roll()
        return iter(heard)

    def stop(self) -> None:
        """With its client gone, the scheduler forgets the tasks, and they end."""
        self._is_connected = False
        if self._client is not None:
            with contextlib.suppress(Exception):
                for mailbox in (self._inbox, *(link.orders for link in self._links.values())):
                    mailbox.close()
            with contextlib.suppress(Exception):
                self._client.close(timeout=_CLOSE_SECONDS)

    def _free_threads(self) -> list[str]:
        """The address of each. Left to itself, Dask queues every task where the model is."""
        busy = self._client.processing()
        ranked = [
            (rank, address)
            for address, threads in self._client.nthreads().items()
            for rank in range(len(busy.get(address, ())), threads)
        ]
        return [address for _, address in sorted(ranked)]

    @contextlib.contextmanager
    def _minding_the_scheduler(self) -> Iterator[None]:
        try:
            yield
        except (OSError, distributed.client.ClosedClientError):
            warn(f"the scheduler at {self._address} is lost; stopping with what was found")
            self._is_connected, self.failure = False, ""

    def _collect(self) -> None:
        """In a thread. If the scheduler is lost, the next roll call notices."""
        with contextlib.suppress(BaseException):
            while self._is_connected:
                letter = self._inbox.get()
                while self._is_connected:
                    with contextlib.suppress(queue.Full):
                        self._letters.put(letter, timeout=_ROLL_CALL_SECONDS)
                        break

    def _open(self, letter: Any) -> list[tuple[Link, Message]]:
        match letter:
            case token, index, address:
                # Dask starts a task again only once it takes the earlier run for lost.
                earlier = [one for one, link in self._links.items() if link.index == index]
                orders = distributed.Queue(token, self._client)
                self._links[token] = _RemoteLink(index, address, orders)
                self._complaint_due = float("inf")
                return [*map(self._lose, earlier), (self._links[token], {JOINED: True})]
            case token, data if token in self._links:
                return [(self._links[token], one) for one in self._links[token].take(data)]
            case [token] if token in self._links:
                return [self._lose(token)]
        return []

    def _lose(self, token: str) -> tuple[Link, Message]:
        link = self._links.pop(token)
        link.orders.close()
        return link, {LOST: True}

    def _call_the_roll(self) -> list[tuple[Link, Message]]:
        present = self._client.nthreads()
        for task in [task for task in self._tasks if task.done()]:
            self._tasks.remove(task)
            if task.status == "cancelled":
                raise ConnectionError
            refusal = task.result() if task.status == "finished" else repr(task.exception())
            if refusal and refusal not in self._refusals:
                self._refusals.add(refusal)
                warn(f"a task was refused: {refusal}")
                self.failure = f"no worker could take part: {refusal}"
        if time.monotonic() >= self._complaint_due:
            self._complaint_due = float("inf")
            warn(f"still waiting for a free worker at {self._address}")
        absent = [token for token, link in self._links.items() if link.address not in present]
        return list(map(self._lose, absent))
