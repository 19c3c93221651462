"""One run of the solver, from FlatZinc text to solutions."""

from __future__ import annotations

import os
import sys

from fzn_backend.engine.engine import Engine
from fzn_backend.errors import InputError, SolverError
from fzn_backend.flatzinc.output import SolutionFormat
from fzn_backend.flatzinc.reader import read_model
from fzn_backend.posting.poster import Poster
from fzn_backend.presolve.aliases import merge_aliases
from fzn_backend.search.annotations import Requests
from fzn_backend.search.driver import Search
from fzn_backend.search.problem import Problem

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from fzn_backend.engine.clock import Clock
    from fzn_backend.options import Options
    from fzn_backend.portfolio.coordinator import Portfolio


class Solution:
    """The values of the printed variables, and the objective's if there is one."""

    def __init__(self, values: list[int], objective: int | None) -> None:
        self.values = values
        self.objective = objective


class Run:
    """Internal. Loads the model on construction."""

    def __init__(self, source: bytes, path: str, options: Options, clock: Clock) -> None:
        self.clock = clock
        self.model = model = read_model(source, path, clock)
        poster = Poster(model)
        self.requests = Requests(model, options)
        self.options = self.requests.options
        if self.options.presolve:
            merge_aliases(model, clock)
        poster.post(Engine(self.options.method != "mac", clock), self.options.verify)
        self.problem = Problem(poster.call)
        self.format = SolutionFormat(model.outputs)
        self._printed = self.problem.terms(self.format.variables)
        self._booleans = [
            place
            for place, variable in enumerate(self.format.variables)
            if self.problem.is_boolean(variable)
        ]
        self._verify = _verification(source, path) if self.options.verify else None
        self.search = Search(self.problem, self.requests, self._printed)
        self._source: Search | Portfolio = self.search
        self._progress = None
        if self.options.verbose:
            from fzn_backend.progress import Progress

            self._progress = Progress(clock)
        self._objective: int | None = None
        self._solution_count = 0
        self._loaded_at = clock.elapsed()

    @property
    def is_complete(self) -> bool:
        """Whether there is no further solution, or no better one."""
        return self._source.is_complete

    def solutions(self) -> Generator[Solution, None, None]:
        """Each new solution; when optimising, each better than the last."""
        portfolio = self._portfolio()
        self._source = portfolio or self.search
        events = self._source.events()
        try:
            for event in events:
                if event.is_solution:
                    solution = Solution(
                        *(portfolio.solution if portfolio else self._read_solution())
                    )
                    self._objective = solution.objective
                    self._solution_count += 1
                    yield solution
                if self._progress is not None and self._progress.is_due(event.is_solution):
                    self._progress.show(self.statistics(), event.finder * event.is_solution)
        finally:
            events.close()

    def statistics(self) -> dict[str, int | float]:
        statistics: dict[str, int | float] = {
            "initTime": round(self._loaded_at, 4),
            "solveTime": round(self.clock.elapsed() - self._loaded_at, 4),
            "nSolutions": self._solution_count,
            **self.problem.statistics(),
            **self._source.statistics(),
        }
        if self._objective is not None:
            statistics["objective"] = self._objective
        if self.model.direction and not self.problem.engine.store.overflowed:
            statistics["objectiveBound"] = self.model.direction * self._source.cost_bound()
        return statistics

    def _portfolio(self) -> Portfolio | None:
        """Enumeration stays in one process, which is what keeps it free of repeats."""
        options = self.options
        wants_several = options.all_solutions or options.solution_limit not in (None, 1)
        if options.workers == 1 or (wants_several and not self.model.direction):
            return None
        if not hasattr(os, "fork"):
            print("warning: this system cannot fork, so one process is used", file=sys.stderr)
            return None
        from fzn_backend.portfolio.coordinator import Portfolio

        return Portfolio(self.search, options.workers, self._read_solution)

    def _read_solution(self) -> tuple[list[int], int | None]:
        tree = self.search.tree
        if self._verify is not None:
            variables = list(range(self.model.variable_count()))
            everything = tree.values(self.problem.terms(variables))
            names = map(self.model.name_of, variables)
            self._verify(dict(zip(names, everything, strict=True)))
        values = tree.values(self._printed)
        for place in self._booleans:
            values[place] = values[place] == 1
        cost = tree.incumbent.cost
        return values, None if cost is None else self.model.direction * cost


def _verification(source: bytes, path: str) -> Callable[[dict[str, int]], None]:
    from fzn_backend.check import verify as checker

    try:
        verifier = checker.Verifier(source, path)
    except checker.InputError as error:
        raise InputError(str(error)) from None

    def verify(values: dict[str, int]) -> None:
        try:
            verifier.verify(values)
        except checker.Violation as violation:
            raise SolverError(f"a solution failed verification: {violation}") from None

    return verify
