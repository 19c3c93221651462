"""Coordinates workers that look for one solution, or the best, and share what they learn."""

from __future__ import annotations

import time

from fzn_backend.portfolio.coordinator import Coordinator
from fzn_backend.portfolio.crew import JOINED, LOST
from fzn_backend.portfolio.link import framed
from fzn_backend.portfolio.racer import Racer, exchange_seconds
from fzn_backend.search.modes.explorer import Event

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import NoReturn

    from fzn_backend.portfolio.crew import Crew
    from fzn_backend.portfolio.link import Link, Message, SocketLink
    from fzn_backend.search.driver import Search
    from fzn_backend.search.modes.turns import Ledger

_SECONDS_ALONE = 0.02


class Race(Coordinator):
    """News is gathered, and goes to all workers in one message, so the load grows as they do."""

    def __init__(self, search: Search, crew: Crew, verify: Callable[[], None]) -> None:
        super().__init__(search, crew, verify)
        self._bound = search.cost_bound()
        self._interval = exchange_seconds(search.requests.options)
        self._next_news = 0.0
        # What a newcomer must be told, and the names of the parts that the others have not been.
        self._state: Message = {"splits": {}}
        self._changed: set[str] = set()
        self._standings: dict[Link, dict[str, float]] = {}
        self._lessons: list[tuple[int, bytes, list[object], list[Message]]] = []

    def cost_bound(self) -> int:
        bound = max(self._bound, self._search.cost_bound())
        if self.cost is None:
            return bound
        return self.cost if self.is_complete else min(bound, self.cost)

    def ledger(self) -> Ledger:
        return super().ledger() or self._search.ledger()

    def _begin(self) -> Iterator[Event]:
        """An easy model is solved before the workers could have repaid their start."""
        search = self._search
        self._first = first = search.events()
        end = self._clock.elapsed() + _SECONDS_ALONE
        while not self._crew.is_remote and self._clock.elapsed() < end:
            event = next(first, None)
            if event is None:
                self._is_over, self.is_complete = True, search.is_complete
                return
            if event.is_solution:
                self._verify()
                self.printed = search.tree.values(search.printed)
                self.cost = search.tree.incumbent.cost
                self._is_over = self.cost is None
            yield event
            if self._is_over:
                return
        self._crew.start(self._work)

    def _work(self, link: SocketLink, parent: int) -> NoReturn:
        """The first worker goes on with the search so far. The others keep what it has learnt."""
        events = self._search.events(link.index) if link.index else self._first
        Racer(self._search, link, self._verify, events).work(parent)

    def _act_on(self, link: Link, message: Message) -> Iterator[Event]:
        if JOINED in message:
            link.post(framed(self._state))
        if LOST in message:
            self._standings.pop(link, None)
        if "solution" in message and (self.cost is None or message["cost"] < self.cost):
            printed, values = message["solution"]
            self._check(link, printed, values, message["cost"])
            self.printed, self.cost = printed, message["cost"]
            self._is_over = self.cost is None
            if "origin" in message:  # The run looks for a ray from it.
                self._search.tree.incumbent.load(message["origin"])
            self._note("cost", self.cost)
            yield Event(f"worker {link.index + 1}: {message['finder']}", is_solution=True)
        if "note" in message:
            yield Event("", note=message["note"])
        self._bound = max(self._bound, message.get("bound", self._bound))
        if "done" in message:
            overflowed = self._search.problem.engine.store.overflowed
            self._is_over, self.is_complete = True, message["done"] and not overflowed
        if "best" in message and message["best"][0] == self.cost:
            self._note("best", message["best"])
        if message.get("overflowed"):
            self._note("overflowed", True)
        if message.get("splits"):
            self._note("splits", self._state["splits"] | message["splits"])
        if "standing" in message:
            self._standings[link] = message["standing"]
        if message.get("clauses") or message.get("cuts") or message.get("twins"):
            lesson = link.index, message["clauses"], message["cuts"], message["twins"]
            self._lessons.append(lesson)

    def _note(self, name: str, value: object) -> None:
        self._state[name] = value
        self._changed.add(name)

    def _tell(self) -> None:
        if time.monotonic() < self._next_news:
            return
        self._next_news = time.monotonic() + self._interval
        standing: dict[str, float] = {}
        for shares in self._standings.values():
            for name, share in shares.items():
                standing[name] = max(share, standing.get(name, 0))
        if standing != self._state.get("standing"):
            self._note("standing", standing)
        # The clauses may rest on the cost, so that goes first, and is never dropped.
        news = {name: self._state[name] for name in self._changed}
        for message, is_optional in ((news, False), ({"lessons": self._lessons}, True)):
            if any(message.values()) or "cost" in message:
                frame = framed(message)
                for link in self._links:
                    link.post(frame, is_optional=is_optional)
        self._changed, self._lessons = set(), []
