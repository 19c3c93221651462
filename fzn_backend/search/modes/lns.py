"""Large neighbourhood search: keep most of the best solution, and search the rest."""

from __future__ import annotations

from fzn_backend.search import restarts
from fzn_backend.search.modes.complete import model_arm
from fzn_backend.search.modes.explorer import Event, Explorer
from fzn_backend.search.modes.neighbourhoods import Neighbourhoods
from fzn_backend.search.modes.turns import Mode
from fzn_backend.search.tree.tree import EXHAUSTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator

    from fzn_backend.search.modes.context import Context
    from fzn_backend.search.tree.brancher import Brancher

_CONFLICTS = 50
# The share of the effort, against 1 for complete search: always, and just after a success.
_LEAST_SHARE = 0.2
_FRESH_SHARE = 3.0
_FADING = 2
# In a portfolio, how much the even and the odd workers use neighbourhoods.
_EAGERNESS = (0.3, 0.7)


class _Kind:
    """A kind of neighbourhood, and the share of the variables that it frees."""

    def __init__(self, name: str, free: Callable[[float], None], size: float) -> None:
        self.name = name
        self.free = free
        self.size = size
        self.success = 0.5
        self.clock = 0.0
        self.tries = 0

    def adapt(self, *, too_small: bool) -> None:
        """Settle where half of the neighbourhoods can be searched to the end."""
        self.tries += 1
        odds = self.size / (1 - self.size)
        factor = 1 + max(1 / self.tries**0.5, 0.1)
        odds = min(max(odds * factor if too_small else odds / factor, 1e-4), 20)
        self.size = odds / (1 + odds)


class _LocalSearch(Mode):
    handles_floats = True

    def __init__(
        self, explorer: Explorer, branchers: list[Brancher], neighbourhoods: Neighbourhoods
    ) -> None:
        self._explorer = explorer
        self._branchers = branchers
        self._neighbourhoods = neighbourhoods

    def is_ready(self) -> bool:
        return self._explorer.tree.incumbent.is_known()

    def _visit(self, name: str, conflicts: int) -> Generator[Event, None, bool]:
        """Search among the variables that are marked free. True if that was done to the end."""
        explorer = self._explorer
        self._neighbourhoods.confine(explorer.tree)
        probes = explorer.tree.engine.store.learning
        outcome = yield from explorer.explore(name, self._branchers, conflicts, probes=probes)
        explorer.tree.return_to_root()
        return outcome == EXHAUSTED


class AdaptiveNeighbourhoods(_LocalSearch):
    """Learns which kinds and sizes pay, and takes less of the effort while none does."""

    def __init__(
        self,
        explorer: Explorer,
        branchers: list[Brancher],
        arrays: list[list[int]],
        seed: int,
        eagerness: float = 1.0,
    ) -> None:
        neighbourhoods = Neighbourhoods(arrays, explorer.tree, seed)
        super().__init__(explorer, branchers, neighbourhoods)
        scopes = explorer.problem.scopes
        self._kinds = [
            _Kind("random", neighbourhoods.free_at_random, 0.2),
            _Kind("array", neighbourhoods.free_stretches, 0.2),
            _Kind("value", neighbourhoods.free_similar_values, 0.2),
            _Kind("graph", lambda size: neighbourhoods.free_connected(size, scopes()), 0.2),
        ]
        self._eagerness = eagerness
        self._effort_at_success = 0
        self._misses = 0

    def episode(self) -> Generator[Event, None, bool]:
        tree = self._explorer.tree
        kind = min(self._kinds, key=lambda kind: kind.clock)
        start, cost = tree.engine.effort(), tree.incumbent.cost
        kind.free(kind.size)
        name = f"{kind.name} neighbourhood"
        finished = yield from self._visit(name, _CONFLICTS + self._misses // 2)
        improved = tree.incumbent.cost != cost
        now = tree.engine.effort()
        if not improved:
            kind.adapt(too_small=finished)
        kind.success += (improved - kind.success) / 20
        kind.clock += (now - start + 1000) / (kind.success + 0.03)
        self._misses = self._misses // 2 if improved else self._misses + 1
        if improved:
            self._effort_at_success = now
        freshness = self._effort_at_success / now
        self.share = self._eagerness * (_LEAST_SHARE + _FRESH_SHARE * freshness**_FADING)
        yield Event(name, at_root=True)
        return True


class RequestedNeighbourhoods(_LocalSearch):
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
        super().__init__(explorer, branchers, neighbourhoods)
        self._kept_share = kept_share
        self._limits = limits

    def episode(self) -> Generator[Event, None, bool]:
        self._neighbourhoods.free_at_random(1 - self._kept_share)
        yield from self._visit("relax_and_reconstruct", next(self._limits))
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
    if not arrays:
        return []
    eagerness = 1.0 if context.options.workers == 1 else _EAGERNESS[context.worker % 2]
    return [
        AdaptiveNeighbourhoods(context.explorer, context.fallback, arrays, context.seed, eagerness)
    ]
