"""Decides which branchers run, and for how long between restarts."""

from __future__ import annotations

from fzn_backend.search import restarts
from fzn_backend.search.activity import Activity
from fzn_backend.search.heuristics import Heuristics
from fzn_backend.search.tree import PAUSED, Tree

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from fzn_backend.search.annotations import Requests
    from fzn_backend.search.brancher import Brancher
    from fzn_backend.search.problem import Problem


class Strategy:
    """Takes its lists of branchers in turn, one for each run."""

    def __init__(self, tree: Tree, turns: list[list[Brancher]], limits: Iterator[int]) -> None:
        self._tree = tree
        self._turns = turns
        self._limits = limits
        self._deadline = 0
        self._begin_run()

    def advance(self) -> int:
        """Search until there is a solution (SOLVED) or can be none (EXHAUSTED)."""
        tree = self._tree
        while (outcome := tree.run(self._deadline - tree.failures)) == PAUSED:
            tree.restart()
            self._begin_run()
        return outcome

    def improve_on(self, cost: int) -> bool:
        """Leave the solution at hand. False if it is known to be the best."""
        if self._tree.engine.store.learning:
            self._tree.return_to_root()
            return True
        return self._tree.leave_solution()

    def _begin_run(self) -> None:
        self._tree.use(self._turns[self._tree.restarts % len(self._turns)])
        self._deadline = self._tree.failures + next(self._limits)


def choose_strategy(problem: Problem, requests: Requests, tree: Tree) -> Strategy:
    options = requests.options
    heuristics = Heuristics(problem, requests)
    store = problem.engine.store
    if store.learning:
        activity = Activity(store, problem.objective, options.seed or 0)
        activity.prefer(problem.decision_terms(), 1e-9)
        activity.prefer(heuristics.annotated_terms, 1e-6)
        rest: list[Brancher] = [activity]
    else:
        rest = heuristics.completion()
    own = heuristics.annotated(options.var_heuristic) + rest
    if requests.phases() and not options.free_search:
        return Strategy(
            tree, [own], requests.restart_limits or restarts.constant(restarts.NO_LIMIT)
        )
    if store.learning:
        return Strategy(tree, [own, rest], restarts.luby(100))
    return Strategy(
        tree, [own, heuristics.alone("dom_wdeg_chs") + rest], restarts.geometric(1.1, 10)
    )
