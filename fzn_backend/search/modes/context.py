"""What the modes of one worker are made from."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_backend.search.annotations import Requests
    from fzn_backend.search.branching.heuristics import Heuristics
    from fzn_backend.search.modes.explorer import Explorer
    from fzn_backend.search.tree.brancher import Brancher


class Context:
    """Worker 0 is also the search of a single process. The others vary it."""

    def __init__(
        self, explorer: Explorer, requests: Requests, heuristics: Heuristics, worker: int
    ) -> None:
        self.explorer = explorer
        self.problem = explorer.problem
        self.tree = explorer.tree
        self.requests = requests
        self.options = requests.options
        self.heuristics = heuristics
        self.worker = worker
        self.seed = (self.options.seed or 0) + (worker << 40)
        self.is_optimising = explorer.is_optimising
        self.is_learning: bool = self.problem.engine.store.learning
        self.is_free = requests.is_free() or worker > 0
        self.learns_freely = self.is_free and self.is_learning
        # An explicit heuristic is used alone.
        self.is_single_minded = worker == 0 and self.options.var_heuristic not in (None, "bandit")
        # Whether the solver may add ways of its own to look for solutions.
        self.mixes_freely = self.learns_freely and not self.is_single_minded
        self.wants_neighbourhoods = bool(
            self.options.lns and (self.mixes_freely or requests.relaxation)
        )
        # These fix whatever a mode's own branchers leave open.
        self.fallback: list[Brancher] = (
            self._activity() if self.is_learning else heuristics.completion()
        )

    def does(self, chore: int) -> bool:
        """What one worker finds at the root serves all, so such work is dealt out."""
        first = 0 if self.requests.is_free() and not self.options.var_heuristic else 1
        return self.worker == min(first + chore, self.options.workers - 1)

    def _activity(self) -> list[Brancher]:
        from fzn_backend.search.branching.activity import Activity

        problem = self.problem
        activity = Activity(problem.engine.store, self.tree.incumbent, problem.objective, self.seed)
        activity.prefer(problem.decision_terms(), 1e-9)
        activity.prefer(self.heuristics.annotated_terms, 1e-6)
        if self.seed:
            activity.shuffle(1e-6)
        self.explorer.activity = activity
        return [activity]
