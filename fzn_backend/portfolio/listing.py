"""Coordinates workers that list all solutions, each in the part that it has been given."""

from __future__ import annotations

import marshal
from bisect import bisect_left, insort
from collections import deque
from itertools import islice

from fzn_backend.portfolio.coordinator import Coordinator
from fzn_backend.portfolio.crew import LOST
from fzn_backend.portfolio.link import framed
from fzn_backend.portfolio.lister import Lister
from fzn_backend.portfolio.parts import Part, halves_of
from fzn_backend.search.modes.explorer import Event

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from fzn_backend.portfolio.crew import Crew
    from fzn_backend.portfolio.link import Link, Message
    from fzn_backend.portfolio.lister import StandIn
    from fzn_backend.search.driver import Search

# An easy model is listed whole before it could have been divided.
_SECONDS_WHOLE = 0.03
_PARTS_PER_WORKER = 8
# After a part has taken this long, those that wait are halved again, so that the last are small.
_LONG_SECONDS = 0.15


class _Errand:
    """A part, while a worker has it."""

    def __init__(self, part: Part, started: float) -> None:
        self.part = part
        self.started = started
        self.reported: list[bytes] = []  # needed only if the part has to be searched again


class Listing(Coordinator):
    """The list is complete only once some worker has finished each part."""

    def __init__(
        self, search: Search, crew: Crew, verify: Callable[[], None], stand_in: StandIn | None
    ) -> None:
        super().__init__(search, crew, verify)
        self._stand_in = stand_in
        self._waiting = deque([Part([], set())])
        self._errands: dict[Link, _Errand] = {}
        self._is_exhaustive = True
        self._has_tried_whole = False
        self._nearby = None if search.policy.is_discrete else _Nearby(search)

    def _begin(self) -> Iterator[Event]:
        search, verify, stand_in = self._search, self._verify, self._stand_in
        self._crew.start(lambda link, parent: Lister(search, link, verify, stand_in).work(parent))
        yield from ()

    def _act_on(self, link: Link, message: Message) -> Iterator[Event]:
        errand = self._errands.get(link)
        if errand is None:
            return
        if "solutions" in message:
            yield from self._report(link, errand, message["solutions"])
        if LOST in message or "unfinished" in message:
            known = {tuple(one) for batch in errand.reported for one in marshal.loads(batch)}
            self._waiting.appendleft(Part(errand.part.limits, errand.part.known | known))
            self._divide()
        elif "done" in message:
            self._is_exhaustive &= message["done"]
            if self._clock.elapsed() - errand.started > _LONG_SECONDS:
                self._divide()
        else:
            return
        del self._errands[link]
        self._retire(link)
        if not self._waiting and not self._errands:
            self._is_over, self.is_complete = True, self._is_exhaustive

    def _report(
        self, link: Link, errand: _Errand, solutions: list[tuple[list[int], bytes]]
    ) -> Iterator[Event]:
        errand.reported.append(marshal.dumps([printed for printed, _ in solutions]))
        known, event = errand.part.known, Event(f"worker {link.index + 1}", is_solution=True)
        for printed, values in solutions:
            if (known and tuple(printed) in known) or (
                self._nearby and self._nearby.meets(printed)
            ):
                continue
            self._check(link, printed, values, None)
            self.printed = printed
            yield event

    def _tell(self) -> None:
        for link in sorted(self._links - self._errands.keys(), key=lambda link: link.index):
            if self._waiting:
                part = self._waiting.popleft()
                seconds = None if self._has_tried_whole else _SECONDS_WHOLE
                link.post(framed({"limits": part.limits, "seconds": seconds}))
                self._errands[link] = _Errand(part, self._clock.elapsed())
                self._has_tried_whole = True

    def _divide(self) -> None:
        """Halve the largest parts until enough are waiting."""
        if not self._search.problem.engine.propagate():
            return
        wanted = _PARTS_PER_WORKER * self._crew.count
        finals: list[Part] = []
        while 0 < len(self._waiting) < wanted and len(finals) < wanted:
            part = self._waiting.popleft()
            if halves := [] if part.is_final else halves_of(part, self._search):
                self._waiting += halves
            else:
                part.is_final = True
                finals.append(part)
        self._waiting += finals


class _Nearby:
    """Two parts can each find a float solution by the border between them. It counts once."""

    def __init__(self, search: Search) -> None:
        self._terms, self._policy = search.printed, search.policy
        self._solutions: list[list[int]] = []
        self._order = sorted(range(len(self._terms)), key=self._is_float)

    def meets(self, printed: list[int]) -> bool:
        """Whether an earlier solution counts as the same. If none does, this one is noted."""
        values = [printed[place] for place in self._order]
        box = [
            self._policy.neighbourhood(self._terms[place], printed[place]) for place in self._order
        ]
        lowest, highest = [lower for lower, _ in box], [upper for _, upper in box]
        for other in islice(self._solutions, bisect_left(self._solutions, lowest), None):
            if other > highest:
                break
            if all(lower <= one <= upper for one, (lower, upper) in zip(other, box, strict=True)):
                return True
        insort(self._solutions, values)
        return False

    def _is_float(self, place: int) -> bool:
        return self._policy.is_float(self._terms[place])
