"""A worker that looks for one solution, or the best, and shares what it learns."""

from __future__ import annotations

import time

from fzn_backend.portfolio.cubes import Cubes
from fzn_backend.portfolio.worker import Worker

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from fzn_backend.common.options import Options
    from fzn_backend.portfolio.link import Message, SocketLink
    from fzn_backend.search.driver import Search
    from fzn_backend.search.modes.explorer import Event

_EXCHANGE_SECONDS = 0.01
# The pause grows with the number of workers beyond this, and is longer across a network.
_BRISK_COUNT = 8
_REMOTE_FACTOR = 6
_EXCHANGES_PER_REPORT = 5
# Two workers begin, and their number doubles at this interval, so an easy model wastes few.
_SECONDS_PER_DOUBLING = 0.2
_CUTS_KEPT, _TWIN_NEWS_KEPT = 1000, 200
# The size and the glue up to which a clause is shared, for up to so many workers. Other clauses
# slow the rest down by more than they save them.
_SHARED = {2: (4, 0), 16: (4, 4), 4096: (3, 2)}


def exchange_seconds(options: Options) -> float:
    factor = _REMOTE_FACTOR if options.scheduler else 1
    return _EXCHANGE_SECONDS * factor * max(options.workers / _BRISK_COUNT, 1)


class Racer(Worker):
    """All that it shares may rest on the bound of a solution, which it has always sent first."""

    def __init__(
        self, search: Search, link: SocketLink, verify: Callable[[], None], events: Iterator[Event]
    ) -> None:
        super().__init__(search, link, verify)
        self._events = events
        count = search.requests.options.workers
        # In a larger portfolio every second worker keeps the whole space, which proves some sooner.
        step = 1 + (count > 3)
        sides = 1 if link.index % step else (count + step - 1) // step
        self._cubes = Cubes(link.index // step % sides, sides)
        self._interval = exchange_seconds(search.requests.options)
        limits = next(limits for most, limits in _SHARED.items() if count <= most)
        search.tree.shared_size, search.tree.shared_glue = limits
        self._has_best = False
        self._exchanges = 0

    def _work(self) -> None:
        search, due = self._search, 0.0
        time.sleep(_SECONDS_PER_DOUBLING * max(self._link.index.bit_length() - 1, 0))
        for event in self._events:
            if event.is_solution:
                cost = search.tree.incumbent.cost
                solution = {"solution": self._solution(), "cost": cost, "finder": event.finder}
                if search.may_be_unbounded():
                    solution["origin"] = search.tree.incumbent.to_bytes(
                        self._sharing.variable_count
                    )
                self._link.send(solution | self._status() | self._bound())
                self._has_best = cost is not None
            elif event.note:
                self._link.send({"note": event.note})
            elif time.monotonic() >= due:
                if event.at_root:
                    self._exchange()
                    due = time.monotonic() + self._interval
                else:
                    self._link.send(self._status())
        self._link.send({"done": search.is_complete} | self._status() | self._bound())

    def _bound(self) -> Message:
        search = self._search
        return {"bound": search.cost_bound(), "overflowed": search.problem.engine.store.overflowed}

    def _exchange(self) -> None:
        search, role = self._search, self._search.role
        news = {"clauses": self._sharing.export(), "cuts": role.cuts_to_tell} | self._bound()
        news["twins"], role.twins_to_tell, role.cuts_to_tell = role.twins_to_tell, [], []
        if self._has_best:
            incumbent = search.tree.incumbent
            news["best"] = incumbent.cost, incumbent.to_bytes(self._sharing.variable_count)
            self._has_best = False
        if self._exchanges % _EXCHANGES_PER_REPORT == 0:
            news |= self._status() | {"standing": search.turns.standing()}
        self._exchanges += 1
        self._link.send(news)
        while messages := self._link.receive():
            for message in messages:
                self._learn(message)
        search.tree.return_to_root()
        if splits := self._cubes.review(search.divisible, self._sharing.variable_count):
            self._link.send({"splits": splits})

    def _learn(self, message: Message) -> None:
        search, incumbent, role = self._search, self._search.tree.incumbent, self._search.role
        search.problem.engine.store.overflowed |= message.get("overflowed", False)
        if "cost" in message and (incumbent.cost is None or message["cost"] < incumbent.cost):
            search.accept_cost(message["cost"])
        if "best" in message and message["best"][0] == incumbent.cost:
            incumbent.load(message["best"][1])
        role.standing = message.get("standing", role.standing)
        self._cubes.adopt(message.get("splits", {}))
        for teacher, clauses, cuts, twins in message.get("lessons", ()):
            if teacher != self._link.index:
                self._sharing.absorb(clauses)
                role.cuts_heard += cuts
                role.twins_heard += twins
        del role.cuts_heard[:-_CUTS_KEPT]
        del role.twins_heard[:-_TWIN_NEWS_KEPT]
