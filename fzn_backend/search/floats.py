"""How the search differs in a model with floats."""

from __future__ import annotations

from fzn_backend.model.editing import Editor
from fzn_backend.model.model import key_for, number_for
from fzn_backend.posting.literals import size_of, variable_of
from fzn_backend.search.branching.float_branching import FloatSelection, FloatsLast
from fzn_backend.search.branching.priority import Priority
from fzn_backend.search.branching.warm_start import WarmStart
from fzn_backend.search.modes.explorer import Explorer
from fzn_backend.search.tree.tree import PAUSED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fzn_backend.search.modes.explorer import Event
    from fzn_backend.search.problem import Problem
    from fzn_backend.search.tree.brancher import Brancher
    from fzn_backend.search.tree.tree import Tree

_DIVE_CONFLICTS = 5
# An objective that gets this far is taken to be unbounded.
_HORIZON = 1e290


class FloatExplorer(Explorer):
    """Begins each run with a dive, if it may restart after it."""

    def __init__(self, problem: Problem, tree: Tree, *, may_restart: bool) -> None:
        super().__init__(problem, tree)
        self._floats = FloatsLast(problem.engine.store, problem.float_terms(), problem.objective)
        self._may_restart = may_restart

    def explore(
        self, name: str, branchers: list[Brancher], conflicts: int, *, probes: bool | None = False
    ) -> Generator[Event, None, int]:
        floats = self._floats
        aware = (FloatSelection, Priority, WarmStart)
        floats.follow(branchers, [isinstance(brancher, aware) for brancher in branchers])
        if self._may_restart:
            floats.is_diving = True
            outcome = yield from super().explore(name, [floats], _DIVE_CONFLICTS)
            if outcome != PAUSED:
                return outcome
            self.tree.restart()
        floats.is_diving = False
        return (yield from super().explore(name, [floats], conflicts))


class Precision:
    """How far apart two values of a float must be to count as different solutions."""

    def __init__(self, problem: Problem, precision: float) -> None:
        self._store = problem.engine.store
        self._objective = problem.objective
        self._precision = precision
        # A variable that is declared in very small units gets a precision to match.
        self._scales = {}
        editor = Editor(problem.model)
        for variable in filter(problem.is_float, range(problem.model.variable_count())):
            for term in problem.terms([variable]):
                if size_of(self._store, term) > 1:
                    domain = editor.domain(variable)
                    size = number_for(max(-domain[0][0], domain[-1][1]))
                    self._scales[variable_of(term)] = min(size, 1.0)

    def neighbourhood(self, term: int, key: int) -> tuple[int, int]:
        """The values that count as the same. For what is not an open float, there is only one."""
        if variable_of(term) not in self._scales:
            return key, key
        value = number_for(key)
        distance = self._precision * max(self._scales[variable_of(term)], abs(value) / 1000)
        return key_for(value - distance), key_for(value + distance)

    def next_cost(self, cost: int) -> int:
        """The most that a better solution may cost."""
        if number_for(cost) < -_HORIZON:
            self._store.overflowed = True
            return -(2**63) + 2
        return self.neighbourhood(self._objective, cost)[0] - 1
