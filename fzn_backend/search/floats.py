"""How the search differs in a model with floats."""

from __future__ import annotations

from fzn_backend.model.model import key_for, number_for
from fzn_backend.posting.literals import size_of, variable_of
from fzn_backend.search.branching.float_branching import (
    BISECTS,
    IGNORES,
    SUGGESTS,
    FloatSelection,
    FloatsLast,
)
from fzn_backend.search.branching.mending import Mending
from fzn_backend.search.branching.priority import Priority
from fzn_backend.search.branching.warm_start import WarmStart
from fzn_backend.search.modes.explorer import Explorer
from fzn_backend.search.policy import Policy
from fzn_backend.search.tree.tree import EXHAUSTED, PAUSED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fzn_backend.relaxation.pruning import Relaxation
    from fzn_backend.search.modes.explorer import Event
    from fzn_backend.search.modes.turns import Mode
    from fzn_backend.search.polishing import Polisher
    from fzn_backend.search.precision import Precision
    from fzn_backend.search.problem import Problem
    from fzn_backend.search.tree.brancher import Brancher
    from fzn_backend.search.tree.tree import Tree

_DIVE_CONFLICTS = 5
_FEW_FLOATS = 32
# An objective that gets this far is taken to be unbounded.
_HORIZON = 1e290


class FloatExplorer(Explorer):
    """Begins each run with a dive, if it may restart after it."""

    def __init__(self, problem: Problem, tree: Tree, *, may_restart: bool) -> None:
        super().__init__(problem, tree)
        self._floats = FloatsLast(problem.engine.store, problem.float_terms(), problem.objective)
        self._may_restart = may_restart
        self._vertex: Brancher | None = None

    def use_relaxation(self, relaxation: Relaxation, polisher: Polisher | None) -> None:
        from fzn_backend.search.branching.vertex import Vertex

        terms = self.problem.float_terms()
        self._vertex = Vertex(relaxation, terms, polisher)
        # Plain numbers read better than a vertex, so a small model keeps them while dives succeed.
        if self.problem.has_float_objective() or len(terms) > _FEW_FLOATS:
            self._floats.vertex = self._vertex

    def explore(
        self, name: str, branchers: list[Brancher], conflicts: int, *, probes: bool | None = False
    ) -> Generator[Event, None, int]:
        floats, tree = self._floats, self.tree
        floats.follow(branchers, list(map(_way_with_floats, branchers)))
        if self._may_restart:
            floats.is_diving, cost = True, tree.incumbent.cost
            outcome = yield from super().explore(name, [floats], _DIVE_CONFLICTS)
            is_over = tree.incumbent.cost != cost and tree.engine.effort() > self.last_effort
            if outcome != PAUSED or is_over:
                return outcome
            # A dive to the relaxation's points leaves nothing that a restart would have to undo.
            if floats.vertex is None or floats.vertex.rest:
                floats.vertex = self._vertex
                if not tree.engine.store.learning:
                    tree.restart()
                elif not tree.return_to_base():
                    return EXHAUSTED
        floats.is_diving = False
        return (yield from super().explore(name, [floats], conflicts))


def _way_with_floats(brancher: Brancher) -> int:
    way: int = SUGGESTS if isinstance(brancher, Mending | WarmStart) else IGNORES
    return BISECTS if isinstance(brancher, FloatSelection | Priority) else way


class FloatPolicy(Policy):
    """Two values of a float count as different solutions only if they are `precision` apart."""

    is_discrete = False
    distinct = Policy.far_apart

    def __init__(self, problem: Problem, precision: Precision) -> None:
        self._store = problem.engine.store
        self._objective = problem.objective
        self._has_float_objective = problem.has_float_objective()
        self._precision = precision
        # For each of the engine's floats that is open, a variable of the model that it stands for.
        self._variables = {
            variable_of(term): variable
            for variable in filter(problem.is_float, range(problem.model.variable_count()))
            for term in problem.terms([variable])
            if size_of(self._store, term) > 1
        }

    def explorer(self, problem: Problem, tree: Tree, *, may_restart: bool) -> Explorer:
        return FloatExplorer(problem, tree, may_restart=may_restart)

    def admits(self, mode: Mode) -> bool:
        return mode.handles_floats and super().admits(mode)

    def is_float(self, term: int) -> bool:
        """Whether it is a float that was open at the start."""
        return variable_of(term) in self._variables

    def neighbourhood(self, term: int, value: int) -> tuple[int, int]:
        """For what is not an open float, there is only one value."""
        if not self.is_float(term):
            return value, value
        lower, upper = self._precision.around(self._variables[variable_of(term)], number_for(value))
        return key_for(lower), key_for(upper)

    def next_cost(self, cost: int) -> int:
        if not self._has_float_objective:
            return cost - 1
        if number_for(cost) < -_HORIZON:
            self._store.overflowed = True
            return -(2**63) + 2
        return self.neighbourhood(self._objective, cost)[0] - 1
