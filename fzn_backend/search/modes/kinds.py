"""The kinds of neighbourhood that suit any model, and what is learnt about a kind."""

from __future__ import annotations

from fzn_backend.search.modes.neighbourhoods import Neighbourhoods

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from fzn_backend.search.problem import Problem
    from fzn_backend.search.tree.brancher import Brancher
    from fzn_backend.search.tree.tree import Tree

_MEMORY = 0.96
_HOPE = 0.5
_PENALTY = 4
_FEW_TERMS = 5
_MOST_PATIENCE = 20
_OWN_PRIOR = 0.3


class _Rated:
    """One of several that share the effort by their recent success. The lowest clock is due."""

    def __init__(self, prior: float) -> None:
        self.clock = 0.0
        self._prior = prior
        self._successes = self._tries = 0.0

    def rate(self, effort: float, *, improved: bool) -> None:
        self._successes = _MEMORY * self._successes + improved
        self._tries = _MEMORY * self._tries + 1
        self.clock += (effort + 1000) * (self._tries + 1) / (self._successes + _HOPE * self._prior)


class Way(_Rated):
    """How a neighbourhood is searched."""

    def __init__(self, branchers: list[Brancher], prior: float) -> None:
        super().__init__(prior)
        self.branchers = branchers


class Kind(_Rated):
    """`free` marks about a share of the terms of `neighbourhoods`, and returns any others that it
    has freed. `size` is that share."""

    def __init__(
        self,
        name: str,
        neighbourhoods: Neighbourhoods,
        free: Callable[[float], list[int] | None],
        prior: float = 1.0,
    ) -> None:
        super().__init__(prior)
        self.name = name
        self.neighbourhoods = neighbourhoods
        self.free = free
        self.size = 0.2
        self.term_count: int = len(neighbourhoods)
        self.patience = 1.0  # a factor on the conflicts that it gets
        self._resizings = 0

    def resize(self, *, too_small: bool) -> None:
        """Settle where half of the neighbourhoods can be searched to the end.

        If even a few free terms are too hard for that, allow more conflicts instead.
        """
        self._resizings += 1
        factor = 1 + max(1 / self._resizings**0.5, 0.1)
        if too_small and self.patience > 1:
            self.patience = max(self.patience / factor, 1)
            return
        if not too_small and self.size * self.term_count < _FEW_TERMS:
            self.patience = min(self.patience * factor, _MOST_PATIENCE)
            return
        odds = self.size / (1 - self.size)
        odds = min(max(odds * factor if too_small else odds / factor, 1e-4), 20)
        self.size = odds / (1 + odds)


class Menu:
    """Learns which kinds, sizes and ways pay."""

    def __init__(self, kinds: list[Kind], learning: list[Brancher], own: list[Brancher]) -> None:
        """`own` is the search that the model describes, if it has one."""
        self._kinds = kinds
        self._ways = [Way(learning, 1.0)]
        if own:
            self._ways.append(Way(own + learning, _OWN_PRIOR))

    def add(self, kinds: list[Kind]) -> None:
        now = self.choose()[0].clock
        for kind in kinds:
            kind.clock = now
        self._kinds = kinds + self._kinds

    def choose(self) -> tuple[Kind, Way]:
        return min(self._kinds, key=_clock_of), min(self._ways, key=_clock_of)

    def learn(self, kind: Kind, way: Way, effort: int, *, improved: bool, finished: bool) -> None:
        way.rate(effort, improved=improved)
        # A kind that must free nearly everything to leave any choice is only complete search.
        kind.rate(effort / min(_PENALTY * (1 - kind.size), 1), improved=improved)
        if not improved and (finished or way is self._ways[0]):
            kind.resize(too_small=finished)


def _clock_of(rated: _Rated) -> float:
    return rated.clock


def general_kinds(problem: Problem, tree: Tree, arrays: list[list[int]], seed: int) -> list[Kind]:
    every = Neighbourhoods(arrays, tree, seed)
    return [
        Kind("random", every, every.free_at_random),
        Kind("array", every, every.free_stretches),
        Kind("value", every, every.free_similar_values),
        Kind("graph", every, lambda size: every.free_connected(size, problem.scopes())),
    ]
