"""Searches a neighbourhood of a large model in an engine of its own.

In the run's engine each step passes over the long sums, and each clause cites all that is fixed.
A subproblem has only what is open, so its search costs what its size does.
"""

from __future__ import annotations

from copy import copy

from fzn_backend.common.options import Options
from fzn_backend.engine.engine import Engine
from fzn_backend.posting.poster import Poster
from fzn_backend.posting.restriction import restricted
from fzn_backend.search import reading, tuning
from fzn_backend.search.allocator import Allocator, Report
from fzn_backend.search.branching.warm_start import WarmStart
from fzn_backend.search.driver import Search
from fzn_backend.search.modes.explorer import Event
from fzn_backend.search.modes.kinds import general_kinds
from fzn_backend.search.modes.structural_kinds import structural_kinds
from fzn_backend.search.modes.turns import Mode
from fzn_backend.search.policy import Policy
from fzn_backend.search.problem import Problem
from fzn_backend.solving.start import best_values, follow_start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fzn_backend.search.modes.turns import Episode, Turn
    from fzn_backend.search.tree.brancher import Brancher

_NAME = "subproblem"


class Subproblems(Mode):
    """A subproblem only suggests values, which the run's own engine then tries."""

    terms = tuning.SUBPROBLEMS

    def __init__(self, search: Search, seed: int) -> None:
        self._search, self._tree, self._seed = search, search.tree, seed
        problem = self._problem = search.problem
        self._kinds = []
        if arrays := search.heuristics.arrays():
            self._kinds = structural_kinds(problem, self._tree, arrays, seed)
            self._kinds += general_kinds(problem, self._tree, arrays, seed)
        for kind in self._kinds:
            kind.size = min(tuning.FIRST_SIZE, tuning.FIRST_SUBPROBLEM / kind.term_count)
        self._allocator = Allocator()

    def is_ready(self) -> bool:
        return bool(self._kinds) and self._tree.incumbent.is_known()

    def episode(self, turn: Turn) -> Episode:
        tree, engine, kind = self._tree, self._problem.engine, self._allocator.choose(self._kinds)
        start, cost = engine.effort(), tree.incumbent.cost
        kind.free(kind.size)
        kind.neighbourhoods.confine(tree)
        if engine.store.level:
            reading.charge(engine, tuning.RESTRICTING_PRICE * self._problem.size())
            allowance = tuning.SUBPROBLEM_EFFORT * (engine.effort() - start) + tuning.LEAST_RUN
            values, is_complete = yield from self._solve(allowance)
            kind.resize(too_small=is_complete)
            if values:
                yield from self._confirm(f"{kind.name} {_NAME}", values)
        tree.return_to_root()
        report = Report(engine.effort() - start, has_succeeded=tree.incumbent.cost != cost)
        self._allocator.book(kind, report)
        yield Event(_NAME, at_root=True)
        return True

    def _solve(self, allowance: int) -> Generator[Event, None, tuple[dict[int, float], bool]]:
        """The values of a better solution if it finds one, and whether it came to an end."""
        incumbent, count = self._tree.incumbent, self._problem.posted_variable_count
        model, start = restricted(self._problem.translation, incumbent.to_bytes(count))
        poster, engine = Poster(model), Engine(True, self._problem.engine.clock)
        poster.post(engine)
        requests = copy(self._search.requests)
        self._seed += 1
        requests.relaxation, requests.restart_limits = None, None
        requests.options = Options(
            free_search=True,
            local_search=False,
            specialists=False,
            seed=self._seed % 2**31,
            relaxation=requests.options.relaxation,
        )
        inner = Search(Problem(poster), requests, [], Policy())
        if not list(follow_start(inner, start, {})):
            inner.accept_cost(incumbent.cost)
            inner.tree.return_to_root()
        end = engine.effort() + allowance
        for event in inner.events():
            if event.is_solution:
                end = max(end, engine.effort() + allowance // 4)
            elif engine.effort() > end:
                break
            yield Event(_NAME)
        reading.charge(self._problem.engine, engine.effort())
        cost = inner.tree.incumbent.cost
        has_gained = cost is not None and cost < incumbent.cost
        return best_values(inner, start) if has_gained else {}, inner.is_complete

    def _confirm(self, name: str, values: dict[int, float]) -> Generator[Event, None, None]:
        explorer = self._search.divisible
        assert explorer is not None
        assert explorer.activity is not None
        known = [variable for variable in values if self._problem.image_of(variable)]
        wanted = WarmStart(self._problem.terms(known), [int(values[one]) for one in known])
        branchers: list[Brancher] = [wanted, explorer.activity]
        explorer.last_effort = 0
        yield from explorer.explore(name, branchers, tuning.TRANSFER_CONFLICTS)
        explorer.last_effort = float("inf")
