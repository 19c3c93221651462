"""Decides which modes and heuristics a search is made of."""

from __future__ import annotations

from fzn_backend.search import restarts
from fzn_backend.search.branching.heuristics import Heuristics
from fzn_backend.search.modes.complete import Arm, CompleteSearch
from fzn_backend.search.modes.simplification import Simplification

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from fzn_backend.search.annotations import Requests
    from fzn_backend.search.modes.explorer import Explorer
    from fzn_backend.search.modes.turns import Mode
    from fzn_backend.search.tree.brancher import Brancher

_RESTART_SCALE = 50
# The model's search gets this part of what activity would get for the same progress.
_MODEL_PRIOR = 0.35
# In a portfolio, how much the even and the odd workers use neighbourhoods.
_EAGERNESS = (0.3, 0.7)
_BANDIT_WEIGHTINGS = ("dom_wdeg_chs", "wdeg_cacd")


class Strategy:
    """Worker 0 is also the search of a single process. The others vary it."""

    def __init__(
        self, explorer: Explorer, requests: Requests, heuristics: Heuristics, worker: int = 0
    ) -> None:
        self._explorer = explorer
        self._problem = explorer.problem
        self._requests = requests
        self._options = requests.options
        self._heuristics = heuristics
        self._worker = worker
        self._seed = (self._options.seed or 0) + (worker << 40)
        self._is_learning = self._problem.engine.store.learning
        self._rest: list[Brancher] = (
            self._activity() if self._is_learning else heuristics.completion()
        )
        selectors = {self._options.var_heuristic or phase.selector for phase in requests.phases()}
        self._asks_for_bandit = "bandit" in selectors or self._options.var_heuristic == "bandit"
        self._is_free = requests.is_free() or worker > 0

    def modes(self) -> list[Mode]:
        explorer = self._explorer
        probes = self._is_free and self._is_learning
        modes: list[Mode] = [CompleteSearch(explorer, self._arms(), probes=probes)]
        if self._is_free and self._is_learning:
            modes += [Simplification(explorer.tree, probes=True)] if self._does(1) else []
            modes.append(Simplification(explorer.tree, probes=False))
        if not explorer.is_optimising:
            return modes
        if self._options.lns and self._requests.relaxation:
            modes.append(self._requested_neighbourhoods())
        if self._is_free and self._is_learning and not self._is_single_minded():
            modes += self._adaptive_neighbourhoods() + self._cores()
        return modes

    def _does(self, chore: int) -> bool:
        """What one worker finds at the root serves all, so such work is dealt out."""
        first = 0 if self._requests.is_free() and not self._options.var_heuristic else 1
        return self._worker == min(first + chore, self._options.workers - 1)

    def _is_single_minded(self) -> bool:
        """An explicit heuristic is used alone."""
        return self._worker == 0 and self._options.var_heuristic not in (None, "bandit")

    def _activity(self) -> list[Brancher]:
        from fzn_backend.search.branching.activity import Activity

        problem, tree = self._problem, self._explorer.tree
        activity = Activity(problem.engine.store, tree.incumbent, problem.objective, self._seed)
        activity.prefer(problem.decision_terms(), 1e-9)
        activity.prefer(self._heuristics.annotated_terms, 1e-6)
        if self._seed:
            activity.shuffle(1e-6)
        self._explorer.activity = activity
        return [activity]

    def _arms(self) -> list[Arm]:
        heuristic = self._options.var_heuristic
        if self._asks_for_bandit:
            return self._free_arms()
        if not self._is_free:
            return [self._model_arm(self._requests.restart_limits or self._usual_limits())]
        if self._is_single_minded():
            arm = self._arm(heuristic or "")
            if self._options.restart and self._requests.restart_limits:
                arm.limits = self._requests.restart_limits
            return [arm]
        return self._free_arms()

    def _usual_limits(self) -> Iterator[int]:
        """A fixed search does not restart, unless its heuristic or its company depends on that."""
        selectors = [self._options.var_heuristic or one.selector for one in self._requests.phases()]
        if any("wdeg" in selector.replace("_", "") for selector in selectors):
            return restarts.geometric(1.1, 10)
        has_company = self._options.workers > 1 or (self._options.lns and self._requests.relaxation)
        if has_company or "activity" in selectors:
            return restarts.luby(100)
        return restarts.constant(restarts.NO_LIMIT)

    def _model_arm(self, limits: Iterator[int]) -> Arm:
        selector = self._options.var_heuristic
        if self._is_learning and (selector == "activity" or self._heuristics.only_by("activity")):
            return Arm("activity", self._heuristics.warm_starts() + self._rest, limits)
        return Arm("model", self._heuristics.annotated(selector) + self._rest, limits)

    def _arm(self, heuristic: str) -> Arm:
        branchers = self._heuristics.warm_starts()
        if heuristic == "activity" and self._is_learning:
            return Arm(heuristic, branchers + self._rest, restarts.luby(_RESTART_SCALE))
        branchers += self._heuristics.alone(heuristic) + self._rest
        return Arm(heuristic, branchers, restarts.geometric(1.1, 10))

    def _free_arms(self) -> list[Arm]:
        arms = []
        if self._requests.phases():
            arms.append(self._model_arm(restarts.luby(_RESTART_SCALE)))
            arms[0].prior = _MODEL_PRIOR
        if self._is_learning:
            arms.append(self._arm("activity"))
        if self._asks_for_bandit or not self._is_learning or self._worker % 3 == 2:
            arms += [self._arm(name) for name in _BANDIT_WEIGHTINGS]
        return arms

    def _adaptive_neighbourhoods(self) -> list[Mode]:
        arrays = self._heuristics.arrays()
        if not self._options.lns or not arrays:
            return []
        from fzn_backend.search.modes.lns import AdaptiveNeighbourhoods

        eagerness = 1.0 if self._options.workers == 1 else _EAGERNESS[self._worker % 2]
        return [AdaptiveNeighbourhoods(self._explorer, self._rest, arrays, self._seed, eagerness)]

    def _requested_neighbourhoods(self) -> Mode:
        from fzn_backend.search.modes.lns import RequestedNeighbourhoods
        from fzn_backend.search.modes.neighbourhoods import Neighbourhoods

        relaxation = self._requests.relaxation
        assert relaxation is not None
        terms = self._problem.terms(relaxation.variables)
        return RequestedNeighbourhoods(
            self._explorer,
            self._model_arm(restarts.constant(1)).branchers,
            Neighbourhoods([terms], self._explorer.tree, self._seed),
            relaxation.kept_share,
            self._requests.restart_limits or restarts.luby(100),
        )

    def _cores(self) -> list[Mode]:
        from fzn_backend.search.modes.objective import aim_low, as_sum

        weights, constant = as_sum(self._problem.objective, self._problem.sums)
        aim_low(self._problem.sums, list(weights))
        if len(weights) < 3 or not self._does(0):
            return []
        from fzn_backend.search.modes.cores import CoreSearch

        return [CoreSearch(self._explorer, self._rest, weights, constant)]
