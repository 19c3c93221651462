"""Complete search with restarts, and the choice of a heuristic for each run."""

from __future__ import annotations

from fzn_backend.search import restarts
from fzn_backend.search.modes.turns import Mode, shortened
from fzn_backend.search.tree.tree import EXHAUSTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from fzn_backend.engine.store import Store
    from fzn_backend.search.branching.activity import Activity
    from fzn_backend.search.modes.context import Context
    from fzn_backend.search.modes.explorer import Event, Explorer
    from fzn_backend.search.tree.brancher import Brancher

# An arm's share is its rate of progress, as a part of the best arm's, but at least this.
_LEAST_STANDING = 0.1
_RESTART_SCALE, _STABLE_SCALE = 50, 300
_RUNS_PER_REPHASING = 4
# The model's search gets this part of what activity would get for the same progress.
_MODEL_PRIOR = 0.35
_FIXED_CONFLICTS = 2000
_BANDIT_WEIGHTINGS = ("dom_wdeg_chs", "wdeg_cacd")


class Arm:
    """A heuristic, and how well it has done lately."""

    def __init__(self, name: str, branchers: list[Brancher], limits: Iterator[int]) -> None:
        self.name = name
        self.branchers = branchers
        self.limits = limits
        self.prior = 1.0
        self.clock = 0.0
        self.progress = 0.0
        self.effort = 0.0

    def __enter__(self) -> None:
        """Before each of its runs."""

    def __exit__(self, *_exception: object) -> None:
        pass

    def rate(self) -> float:
        return self.progress / self.effort if self.effort else 0.0


class StableArm(Arm):
    """Activity with long runs and target phases (Biere and Fleury, "Chasing Target Phases").

    It does not pay in a single process, and only adds to the variety of a large portfolio.
    """

    def __init__(self, activity: Activity, store: Store) -> None:
        super().__init__("stable activity", [activity], restarts.luby(_STABLE_SCALE))
        self._activity, self._store = activity, store
        self._runs = 0

    def __enter__(self) -> None:
        self._runs += 1
        self._activity.stabilise(self._store, self._runs % _RUNS_PER_REPHASING == 0)

    def __exit__(self, *_exception: object) -> None:
        self._activity.focus()


class CompleteSearch(Mode):
    """With several arms this is a bandit, which gives most effort to the one that learns best."""

    handles_floats = True

    def __init__(self, explorer: Explorer, arms: list[Arm], *, probes: bool) -> None:
        self._explorer = explorer
        self._arms = arms
        self._probes = probes

    def episode(self) -> Generator[Event, None, bool]:
        explorer, tree = self._explorer, self._explorer.tree
        arm = min(self._arms, key=lambda arm: arm.clock)
        effort, progress = tree.engine.effort(), tree.progress
        limit, cost = shortened(next(arm.limits)), tree.incumbent.cost
        explorer.enter_cube()
        probes = self._probes or None
        with arm:
            outcome = yield from explorer.explore(arm.name, arm.branchers, limit, probes=probes)
        if outcome == EXHAUSTED:
            return False
        effort = tree.engine.effort() - effort + 1000
        arm.effort = 0.9 * arm.effort + effort
        arm.progress = 0.9 * arm.progress + tree.progress - progress
        # Good clauses say nothing of who will find the first solution, or who has just improved.
        is_finding = explorer.is_optimising and (cost is None or cost != tree.incumbent.cost)
        arm.clock += effort if is_finding else effort / self._share_of(arm)
        yield explorer.restart(arm.name, outcome)
        return True

    def _share_of(self, arm: Arm) -> float:
        best = max(other.rate() for other in self._arms)
        return arm.prior * max(arm.rate() / best if best else 1.0, _LEAST_STANDING)


def modes(context: Context) -> list[Mode]:
    return [CompleteSearch(context.explorer, _arms(context), probes=context.learns_freely)]


def model_arm(context: Context, limits: Iterator[int]) -> Arm:
    """The search that the model's annotations describe."""
    heuristics, selector = context.heuristics, context.options.var_heuristic
    if context.is_learning and (selector == "activity" or heuristics.only_by("activity")):
        return Arm("activity", heuristics.warm_starts() + context.fallback, limits)
    return Arm("model", heuristics.annotated(selector) + context.fallback, limits)


def _arms(context: Context) -> list[Arm]:
    heuristic, limits = context.options.var_heuristic, context.requests.restart_limits
    selectors = [heuristic or phase.selector for phase in context.requests.phases()]
    if "bandit" in (heuristic, *selectors):
        return _free_arms(context, asks_for_bandit=True)
    if not context.is_free:
        return [model_arm(context, limits or _usual_limits(context, selectors))]
    if context.is_single_minded:
        arm = _arm(context, heuristic or "")
        if context.options.restart and limits:
            arm.limits = limits
        return [arm]
    return _free_arms(context, asks_for_bandit=False)


def _usual_limits(context: Context, selectors: list[str]) -> Iterator[int]:
    """A fixed search does not restart, unless its heuristic or its company depends on that."""
    if any("wdeg" in selector.replace("_", "") for selector in selectors):
        return restarts.geometric(1.1, 10)
    options = context.options
    has_company = options.workers > 1 or (options.lns and context.requests.relaxation)
    if has_company or "activity" in selectors:
        return restarts.luby(100)
    return _until_relaxed(context)


def _until_relaxed(context: Context) -> Iterator[int]:
    """The relaxation can be built only at the root, so a long search returns there for that."""
    engine, due = context.problem.engine, context.relaxation_due
    if due:
        for limit in restarts.geometric(2, _FIXED_CONFLICTS):
            yield limit
            if engine.effort() >= due:
                break
    yield from restarts.constant(restarts.NO_LIMIT)


def _arm(context: Context, heuristic: str) -> Arm:
    branchers = context.heuristics.warm_starts()
    if heuristic == "activity" and context.is_learning:
        return Arm(heuristic, branchers + context.fallback, restarts.luby(_RESTART_SCALE))
    branchers += context.heuristics.alone(heuristic) + context.fallback
    return Arm(heuristic, branchers, restarts.geometric(1.1, 10))


def _free_arms(context: Context, *, asks_for_bandit: bool) -> list[Arm]:
    arms = []
    if context.requests.phases():
        arms.append(model_arm(context, restarts.luby(_RESTART_SCALE)))
        arms[0].prior = _MODEL_PRIOR * context.role.emphasis("model")
    if context.is_learning:
        arms.append(_arm(context, "activity"))
    if context.explorer.activity and context.role.is_stable:
        arms.append(StableArm(context.explorer.activity, context.tree.engine.store))
    if asks_for_bandit or not context.is_learning or context.worker % 3 == 2:
        arms += [_arm(context, name) for name in _BANDIT_WEIGHTINGS]
    return arms
