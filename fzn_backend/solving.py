"""One run of the solver, from FlatZinc text to solutions."""

from __future__ import annotations

from fzn_backend.engine.engine import Engine
from fzn_backend.flatzinc.output import SolutionFormat
from fzn_backend.flatzinc.reader import read_model
from fzn_backend.posting.poster import Poster
from fzn_backend.presolve.aliases import merge_aliases
from fzn_backend.search.annotations import Requests
from fzn_backend.search.driver import Search
from fzn_backend.search.problem import Problem

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from fzn_backend.engine.clock import Clock
    from fzn_backend.options import Options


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
        self._verifier = None
        if self.options.verify:
            from fzn_backend.check.verify import Verifier

            self._verifier = Verifier(source, path)
        self.search = Search(self.problem, self.requests, self._printed)
        self.solution_count = 0
        self._loaded_at = clock.elapsed()

    def solutions(self) -> Iterator[Solution]:
        """Each new solution; when optimising, each better than the last."""
        for _ in self.search.solutions():
            if self._verifier is not None:
                self._verifier.verify(self._named_values())
            values = self.search.tree.values(self._printed)
            for place in self._booleans:
                values[place] = values[place] == 1
            self.solution_count += 1
            yield Solution(values, self._as_objective(self.search.best_cost))

    def statistics(self) -> dict[str, int | float]:
        tree = self.search.tree
        statistics: dict[str, int | float] = {
            "initTime": round(self._loaded_at, 4),
            "solveTime": round(self.clock.elapsed() - self._loaded_at, 4),
            "nSolutions": self.solution_count,
            **self.problem.statistics(),
            "nodes": tree.nodes,
            "failures": tree.failures,
            "restarts": tree.restarts,
            "backjumps": tree.backjumps,
            "nogoods": tree.engine.clauses.learnt_count,
            "peakDepth": tree.peak_depth,
        }
        if self.model.direction:
            if self.search.best_cost is not None:
                statistics["objective"] = self.model.direction * self.search.best_cost
            statistics["objectiveBound"] = self.model.direction * self.search.cost_bound()
        return statistics

    def _as_objective(self, cost: int | None) -> int | None:
        return None if cost is None else self.model.direction * cost

    def _named_values(self) -> dict[str, int | bool | float]:
        variables = list(range(self.model.variable_count()))
        values = self.search.tree.values(self.problem.terms(variables))
        return dict(zip(map(self.model.name_of, variables), values, strict=True))
