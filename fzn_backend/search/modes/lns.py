"""Large neighbourhood search: keep most of the best solution, and search the rest."""

from __future__ import annotations

from fzn_backend.search import restarts
from fzn_backend.search.modes.complete import model_arm
from fzn_backend.search.modes.explorer import Event, Explorer
from fzn_backend.search.modes.kinds import Menu, general_kinds
from fzn_backend.search.modes.neighbourhoods import Neighbourhoods
from fzn_backend.search.modes.turns import Mode, delayed
from fzn_backend.search.tree.tree import EXHAUSTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from fzn_backend.search.modes.context import Context
    from fzn_backend.search.tree.brancher import Brancher

_CONFLICTS = 50
# An easy model is solved before its constraints are read for further kinds.
_GENERAL_EPISODES = 12
# The share of the effort, against 1 for complete search: always, and just after a success.
_LEAST_SHARE = 0.2
_FRESH_SHARE = 3.0
_FADING = 2
# In a portfolio, it has at least this part of the share that it has earned in the luckiest worker.
_FOLLOWING = 0.7


class _NeighbourhoodSearch(Mode):
    handles_floats = True

    def __init__(self, explorer: Explorer) -> None:
        self._explorer = explorer

    def is_ready(self) -> bool:
        return self._explorer.tree.incumbent.is_known()

    def _visit(
        self, name: str, neighbourhoods: Neighbourhoods, branchers: list[Brancher], conflicts: int
    ) -> Generator[Event, None, bool]:
        """Search among the variables that are marked free. True if that was done to the end."""
        explorer = self._explorer
        neighbourhoods.confine(explorer.tree)
        probes = explorer.tree.engine.store.learning
        outcome = yield from explorer.explore(name, branchers, conflicts, probes=probes)
        explorer.tree.return_to_root()
        return outcome == EXHAUSTED


class AdaptiveNeighbourhoods(_NeighbourhoodSearch):
    """Learns which kinds and sizes pay, and takes less of the effort while none does."""

    def __init__(self, context: Context, arrays: list[list[int]]) -> None:
        super().__init__(context.explorer)
        self._context = context
        self._arrays = arrays
        kinds = general_kinds(context.problem, context.tree, arrays, context.seed)
        own = context.heuristics.annotated() if context.requests.phases() else []
        self._menu = Menu(kinds, context.fallback, own)
        self._effort_at_success = 0
        self._episodes = self._misses = 0

    def episode(self) -> Generator[Event, None, bool]:
        context, tree = self._context, self._explorer.tree
        if self._episodes == delayed(_GENERAL_EPISODES):
            from fzn_backend.search.modes.structural_kinds import structural_kinds

            self._menu.add(structural_kinds(context.problem, tree, self._arrays, context.seed))
        self._episodes += 1
        kind, way = self._menu.choose()
        start, cost = tree.engine.effort(), tree.incumbent.cost
        kind.free(kind.size)
        name = f"{kind.name} neighbourhood"
        conflicts = int(_CONFLICTS * kind.patience) + self._misses // 2
        finished = yield from self._visit(name, kind.neighbourhoods, way.branchers, conflicts)
        improved = tree.incumbent.cost != cost
        now = tree.engine.effort()
        self._menu.learn(kind, way, now - start, improved=improved, finished=finished)
        self._misses = self._misses // 2 if improved else self._misses + 1
        if improved:
            self._effort_at_success = now
        freshness = self._effort_at_success / now
        self.share = _LEAST_SHARE + _FRESH_SHARE * freshness**_FADING
        self.emphasis = max(_FOLLOWING * context.role.standing.get("lns", 0) / self.share, 1)
        yield Event(name, at_root=True)
        return True


class RequestedNeighbourhoods(_NeighbourhoodSearch):
    """`relax_and_reconstruct`: each variable keeps its value with the model's probability."""

    share = 9.0

    def __init__(
        self,
        explorer: Explorer,
        branchers: list[Brancher],
        neighbourhoods: Neighbourhoods,
        kept_share: float,
        limits: Iterator[int],
    ) -> None:
        super().__init__(explorer)
        self._branchers = branchers
        self._neighbourhoods = neighbourhoods
        self._kept_share = kept_share
        self._limits = limits

    def episode(self) -> Generator[Event, None, bool]:
        self._neighbourhoods.free_at_random(1 - self._kept_share)
        yield from self._visit(
            "relax_and_reconstruct", self._neighbourhoods, self._branchers, next(self._limits)
        )
        yield Event("relax_and_reconstruct", at_root=True)
        return True


def modes(context: Context) -> list[Mode]:
    return _requested(context) + _adaptive(context)


def _requested(context: Context) -> list[Mode]:
    relaxation = context.requests.relaxation
    if not relaxation:
        return []
    terms = context.problem.terms(relaxation.variables)
    mode = RequestedNeighbourhoods(
        context.explorer,
        model_arm(context, restarts.constant(1)).branchers,
        Neighbourhoods([terms], context.tree, context.seed),
        relaxation.kept_share,
        context.requests.restart_limits or restarts.luby(100),
    )
    return [mode]


def _adaptive(context: Context) -> list[Mode]:
    arrays = context.heuristics.arrays() if context.mixes_freely else []
    return [AdaptiveNeighbourhoods(context, arrays)] if arrays else []
