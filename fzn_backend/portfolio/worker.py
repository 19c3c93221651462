"""What every worker does, on this machine or another: report, and end when it should."""

from __future__ import annotations

import os

from fzn_backend.common.errors import InputError, Interrupt
from fzn_backend.common.memory import is_out_of_memory, peak_megabytes
from fzn_backend.portfolio.system import signal
from fzn_backend.search.tree.sharing import Sharing

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import NoReturn

    from fzn_backend.portfolio.link import Message, SocketLink
    from fzn_backend.search.driver import Search

_WATCHDOG_SECONDS = 0.1


class Worker:
    """`verify` raises if the solution that the engine holds is wrong."""

    def __init__(self, search: Search, link: SocketLink, verify: Callable[[], None]) -> None:
        self._search = self._source = search  # The source has the statistics.
        self._link = link
        self._verify = verify
        self._sharing = Sharing(search.tree)
        self._is_remote = bool(search.requests.options.scheduler)

    def work(self, parent: int) -> NoReturn:
        self._end_after(self._work, parent)

    def _work(self) -> None:
        raise NotImplementedError

    def _end_after(self, job: Callable[[], None], parent: int) -> NoReturn:
        code = 1
        try:
            _die_with(parent)
            job()
            code = 0
        except (Interrupt, ConnectionError):
            pass
        except InputError as error:
            self._link.send({"input error": str(error)})
        except Exception as error:
            if is_out_of_memory(error):
                self._link.send({"warning": "ran out of memory"})
            else:
                self._link.send({"error": f"{type(error).__name__}: {error}"})
        finally:
            os._exit(code)

    def _solution(self) -> tuple[list[int], bytes]:
        """The printed values, and from afar all values, so that the coordinator can check them."""
        printed: list[int] = self._search.tree.values(self._search.printed)
        if self._is_remote:
            return printed, self._sharing.solution()
        self._verify()
        return printed, b""

    def _status(self) -> Message:
        return {
            "statistics": self._source.statistics() | {"peakMem": peak_megabytes()},
            "ledger": self._source.ledger(),
        }


def _die_with(parent: int) -> None:
    """Only the coordinator answers signals, and a worker that outlives it ends itself."""

    def check_parent(_number: int, _frame: object) -> None:
        if os.getppid() != parent:
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    signal.signal(signal.SIGALRM, check_parent)
    signal.pthread_sigmask(signal.SIG_SETMASK, ())
    signal.setitimer(signal.ITIMER_REAL, _WATCHDOG_SECONDS, _WATCHDOG_SECONDS)
