"""Lists solutions in a second engine that does not learn, wherever that lists them faster.

Both engines go through all the solutions, and each passes over those that the other has reported.
While the plain one leads, it records nothing. If it then stalls, its list is made again.
"""

from __future__ import annotations

from copy import copy
from itertools import islice
from time import perf_counter

from fzn_backend.common.options import Options
from fzn_backend.engine.engine import Engine
from fzn_backend.engine.facts import WORKERS_PART, FactsFrom
from fzn_backend.posting.literals import negative
from fzn_backend.posting.poster import Poster
from fzn_backend.search import tuning
from fzn_backend.search.driver import Search
from fzn_backend.search.modes.explorer import Event
from fzn_backend.search.policy import Policy
from fzn_backend.search.problem import Problem

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator, Sequence

    from fzn_backend.search.modes.turns import Ledger

    Values = tuple[int, ...]

_NAME = "plain search"


class _Runner:
    def __init__(self, search: Search, per_conflict: int) -> None:
        self.search, self.events, self._per_conflict = search, search.events(), per_conflict
        self.count = 0  # of its solutions, reported or not
        self.seconds = 0.0

    def spent(self) -> int:
        tree = self.search.tree
        return int(tree.engine.effort() + self._per_conflict * tree.failures)


class Relay:
    """Stands in for a search. At the event of a solution, `printed` holds it."""

    cost = None

    def __init__(
        self, search: Search, variables: list[int], limits: Sequence[tuple[int, int]] = ()
    ) -> None:
        """`variables` are the printed ones, as the model numbers them. `limits` are those of a
        worker's part, which the search's engine has already."""
        self._search, self._variables, self._limits = search, variables, limits
        self._learning = _Runner(search, tuning.LISTING_CONFLICT)
        self._plain: _Runner | None = None
        self._reported: set[Values] = set()
        self._is_over = self.is_complete = False
        self.printed: list[int] = []

    def events(self) -> Generator[Event, None, None]:
        try:
            yield from self._alternate(self._learning)
        finally:
            self._learning.events.close()

    def _alternate(self, learning: _Runner) -> Iterator[Event]:
        size = self._search.problem.size()
        effort = tuning.LISTING_WAIT + tuning.LISTING_WAIT_PER_STEP * size + 1
        has_stalled = False
        while not self._is_over and len(self._reported) < tuning.MOST_RECORDED:
            pace = yield from self._run(learning, effort)
            if not self._is_over and learning.count >= tuning.LEAST_LISTED:
                plain = self._plain = self._plain or self._new_runner()
                trial = effort if has_stalled else int(tuning.LISTING_TRIAL * effort) + 1
                is_faster = (yield from self._run(plain, trial)) > tuning.LISTING_PACE * pace
                if is_faster and not (self._is_over or has_stalled):
                    yield from self._lead(plain, learning.spent())
                    has_stalled = True
            effort *= 2
        if not self._is_over:
            yield from self._run(learning, 2**62, records=False)

    def cost_bound(self) -> int:
        return self._search.cost_bound()

    def statistics(self) -> dict[str, int]:
        totals = self._search.statistics()
        if self._plain is not None:
            self._plain.search.add_statistics(totals)
        return totals

    def ledger(self) -> Ledger:
        """The clock of a turn runs on while the other engine works."""
        ledger = self._search.ledger()
        if self._plain is not None:
            times = {key: amount for key, amount in ledger.items() if key[1] == "seconds"}
            part = self._learning.seconds / (sum(times.values()) or 1)
            ledger |= {key: part * amount for key, amount in times.items()}
            ledger |= {(_NAME, "seconds"): self._plain.seconds}
            ledger |= {(_NAME, "solutions"): self._plain.count}
        return ledger

    def _run(
        self, runner: _Runner, effort: int, *, records: bool = True
    ) -> Generator[Event, None, float]:
        """Returns the solutions that it has met for each unit of effort."""
        start, count = runner.spent(), runner.count
        for event in self._news(runner):
            if event.is_solution and records:
                self._reported.add(tuple(self.printed))
            yield event
            if runner.spent() > start + effort:
                break
        return (runner.count - count) / (runner.spent() - start + 1)

    def _lead(self, plain: _Runner, spent_elsewhere: int) -> Iterator[Event]:
        """Until it has gone as long without a solution as all that went before, and more."""
        count, since = plain.count, plain.spent()
        for event in self._news(plain):
            yield event
            if event.is_solution:
                continue
            if plain.count > count:
                count, since = plain.count, plain.spent()
            elif plain.spent() > 2 * since + spent_elsewhere + tuning.STALLING_WAIT:
                break
        if not self._is_over:
            again = self._new_runner()
            solutions = (event for event in again.events if event.is_solution)
            for _ in islice(solutions, plain.count):
                self._reported.add(tuple(again.search.tree.values(again.search.printed)))

    def _news(self, runner: _Runner) -> Iterator[Event]:
        """Its events, where a solution that has been reported is only a sign of life."""
        search, reported, started_at = runner.search, self._reported, perf_counter()
        name = _NAME if runner is self._plain else ""
        try:
            for event in runner.events:
                if event.is_solution:
                    runner.count += 1
                    self.printed = search.tree.values(search.printed)
                    event.is_solution = tuple(self.printed) not in reported
                    event.finder = name or event.finder
                yield event
        finally:
            runner.seconds += perf_counter() - started_at
        self._is_over, self.is_complete = True, search.is_complete
        self._search.problem.engine.store.overflowed |= search.problem.engine.store.overflowed

    def _new_runner(self) -> _Runner:
        """Each makes the same search."""
        problem, requests = self._search.problem, copy(self._search.requests)
        requests.options = Options(method="mac", all_solutions=True, seed=requests.options.seed)
        requests.restart_limits = None
        poster = Poster(problem.model)
        poster.post(Engine(False, problem.engine.clock))
        plain = Problem(poster)
        printed = plain.terms(self._variables)
        own = dict(zip(self._search.printed, printed, strict=True))
        with FactsFrom(plain.engine, WORKERS_PART):
            for term, limit in self._limits:
                same = own[term] if term in own else negative(own[negative(term)])
                plain.builder.require(plain.builder.at_most(same, limit))
        return _Runner(Search(plain, requests, printed, Policy()), 0)
