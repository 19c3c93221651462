"""A worker that lists all solutions of one part after another."""

from __future__ import annotations

import os
import time
from functools import partial

from fzn_backend.engine.facts import WORKERS_PART, FactsFrom
from fzn_backend.portfolio.crew import fork
from fzn_backend.portfolio.worker import Worker

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from fzn_backend.portfolio.link import SocketLink
    from fzn_backend.search.driver import Search

    # For a part's limits, what lists it in place of the search. Its `printed` holds each solution.
    StandIn = Callable[[list[tuple[int, int]]], Any]

_BATCH_SECONDS = 0.02
_BATCH_SIZE = 500


class Lister(Worker):
    """Each part is searched in a fork, so the bounds of one leave no trace for the next."""

    def __init__(
        self,
        search: Search,
        link: SocketLink,
        verify: Callable[[], None],
        stand_in: StandIn | None = None,
    ) -> None:
        super().__init__(search, link, verify)
        self._stand_in = stand_in

    def _work(self) -> None:
        self._search.requests.options.workers = 1
        own = os.getpid()
        while messages := self._link.wait():
            (order,) = messages
            process = fork()
            if process == 0:
                self._end_after(partial(self._list, order["limits"], order["seconds"]), own)
            if os.waitpid(process, 0)[1]:
                return

    def _list(self, limits: list[tuple[int, int]], seconds: float | None) -> None:
        search, builder = self._search, self._search.problem.builder
        with FactsFrom(builder.engine, WORKERS_PART):
            for term, limit in limits:
                builder.require(builder.at_most(term, limit))
        batch: list[tuple[list[int], bytes]] = []
        due, end = 0.0, time.monotonic() + (seconds or float("inf"))
        source = self._source = self._stand_in(limits) if self._stand_in else search
        for event in source.events():
            if event.is_solution:
                batch.append(self._solution() if source is search else (source.printed, b""))
            now = time.monotonic()
            if now >= end:
                self._link.send({"solutions": batch, "unfinished": True} | self._status())
                return
            if len(batch) == _BATCH_SIZE or now >= due:
                self._link.send({"solutions": batch} | self._status())
                batch, due = [], now + _BATCH_SECONDS
        outcome = {"done": source.is_complete, "overflowed": search.problem.engine.store.overflowed}
        self._link.send({"solutions": batch} | outcome | self._status())
