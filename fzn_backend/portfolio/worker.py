"""One process of the portfolio."""

from __future__ import annotations

import os
import time

from fzn_backend.common.errors import Interrupt
from fzn_backend.common.memory import peak_megabytes
from fzn_backend.portfolio.system import signal
from fzn_backend.search.tree.sharing import Sharing

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import NoReturn

    from fzn_backend.portfolio.cubes import Cubes
    from fzn_backend.portfolio.link import Link, Message
    from fzn_backend.search.driver import Search
    from fzn_backend.search.modes.explorer import Event

_EXCHANGE_SECONDS = 0.01
_WATCHDOG_SECONDS = 0.2


class Worker:
    """All that it shares may rest on the bound of a solution, which it has always sent first."""

    def __init__(
        self, search: Search, link: Link, read_solution: Callable[[], object], cubes: Cubes
    ) -> None:
        self._cubes = cubes
        self._search = search
        self._link = link
        self._read_solution = read_solution
        self._sharing = Sharing(search.tree)
        self._has_news = False
        self._next_exchange = 0.0

    def work(self, events: Iterator[Event], parent: int) -> NoReturn:
        code = 1
        try:
            _die_with(parent)
            self._search_until_done(events)
            code = 0
        except (Interrupt, ConnectionError):
            code = 0
        except MemoryError:
            self._link.send({"warning": "ran out of memory"})
        except Exception as error:
            self._link.send({"error": f"{type(error).__name__}: {error}"})
        finally:
            os._exit(code)

    def _search_until_done(self, events: Iterator[Event]) -> None:
        search = self._search
        for event in events:
            if event.is_solution:
                cost = search.tree.incumbent.cost
                solution = {"solution": self._read_solution(), "cost": cost, "finder": event.finder}
                self._link.send(solution | self._status())
                self._has_news = cost is not None
            elif event.at_root and time.monotonic() >= self._next_exchange:
                self._exchange()
                self._next_exchange = time.monotonic() + _EXCHANGE_SECONDS
        self._link.send({"done": search.is_complete} | self._status())

    def _status(self) -> Message:
        search = self._search
        return {
            "statistics": search.statistics() | {"peakMem": peak_megabytes()},
            "bound": search.cost_bound(),
            "overflowed": search.problem.engine.store.overflowed,
        }

    def _exchange(self) -> None:
        search, incumbent = self._search, self._search.tree.incumbent
        news = {"clauses": self._sharing.export()} | self._status()
        if self._has_news:
            news["values"] = incumbent.to_bytes(self._sharing.variable_count)
            news["cost"] = incumbent.cost
            self._has_news = False
        self._link.send(news)
        for message in self._link.receive():
            if message.get("overflowed"):
                search.problem.engine.store.overflowed = True
            cost = message.get("cost")
            if cost is not None and (incumbent.cost is None or cost <= incumbent.cost):
                search.accept_cost(cost)
                if "values" in message:
                    incumbent.load(message["values"])
            if message.get("clauses"):
                self._sharing.absorb(message["clauses"])
            self._cubes.adopt(message.get("splits", {}))
        search.tree.return_to_root()
        if splits := self._cubes.review(search.divisible, self._sharing.variable_count):
            self._link.send({"splits": splits} | self._status())


def _die_with(parent: int) -> None:
    """Only the coordinator answers signals, and a worker that outlives it ends itself."""

    def check_parent(_number: int, _frame: object) -> None:
        if os.getppid() != parent:
            os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.signal(signal.SIGALRM, check_parent)
    signal.pthread_sigmask(signal.SIG_SETMASK, ())
    signal.setitimer(signal.ITIMER_REAL, _WATCHDOG_SECONDS, _WATCHDOG_SECONDS)
