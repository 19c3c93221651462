"""Puts the three parts of the loop together, and restarts it."""

from __future__ import annotations

from fzn_backend.search import restarts
from fzn_backend.structure.extension import Extension
from fzn_backend.structure.loop import Loop
from fzn_backend.structure.repair import Branch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from fzn_backend.common.options import Options
    from fzn_backend.structure.decomposition import Decomposition
    from fzn_backend.structure.filter import Filter
    from fzn_backend.structure.repair import Repair

_RECORD_MEGABYTES = 256
# Choosing a root costs a pass over the clusters, so it first waits for this many failures a vertex.
_RESTART_SCALE = 2
_RESTART_RATIO = 1.3
# The part of a vertex's conflicts that still counts when the root is next chosen.
_MEMORY = 0.5
_EARLY_RESTARTS = 4


class Solver:
    """Finds one solution within the filter's domains, or that there is none.

    If the filter learns weights it restarts, keeps its goods and nogoods, and takes the cluster
    with the most conflicts as its root (Jégou and Terrioux, "Combining Restarts, Nogoods and
    Decompositions for Solving CSPs").
    """

    def __init__(
        self,
        domains: Filter,
        repair: Repair,
        decomposition: Decomposition,
        spans: list[int],
        options: Options,
    ) -> None:
        self._domains = domains
        self._repair = repair
        self._decomposition = decomposition
        self._branch = Branch(domains)
        megabytes = min(_RECORD_MEGABYTES, options.memory_limit / 4 or _RECORD_MEGABYTES)
        self.extension = Extension(self._branch, spans, int(megabytes * 2**20))
        self._loop = Loop(self.extension, repair)
        self._root = decomposition.largest()
        self.extension.follow(decomposition.rooted(self._root))
        self._restarts = 0
        self._weights = domains.weights

    def begin(self) -> None:
        self._base = self._domains.depth
        self._limits = restarts.constant(restarts.NO_LIMIT)
        if self._domains.learns_weights:
            self._limits = restarts.geometric(_RESTART_RATIO, _RESTART_SCALE * len(self._weights))
        self._next_restart = self._loop.failures + next(self._limits)
        self.extension.begin()

    def resume(self, work: int) -> int:
        """SOLVED, which the filter then holds, EXHAUSTED, or PAUSED after at most that work."""
        loop = self._loop
        if self.extension.is_completing:
            return loop.run(restarts.NO_LIMIT, work)
        if loop.failures >= self._next_restart:
            self._reconsider()
        return loop.run(self._next_restart - loop.failures, work)

    def forget(self, vertices: Iterable[int], *, nogoods_too: bool) -> None:
        """Drop the records of each subproblem that has one of these, whose domains have changed."""
        for record in self._decomposition.records_over(vertices):
            self.extension.forget(record, nogoods_too)

    def statistics(self) -> dict[str, int]:
        return {
            "nodes": self._branch.decisions,
            "failures": self._loop.failures,
            "restarts": self._restarts,
            "backjumps": self._repair.backjumps,
            "nogoods": self.extension.nogoods,
            "goods": self.extension.goods,
            "width": max(self._decomposition.width, 0),
            "clusters": len(self._decomposition.bags),
        }

    def _reconsider(self) -> None:
        """A restart loses the work done in the root, so with the same root only early ones pay."""
        limit = next(self._limits)
        self._next_restart = self._loop.failures + limit
        weights, bags = self._domains.weights, self._decomposition.bags
        gains = [now - before for now, before in zip(weights, self._weights, strict=True)]
        self._weights = [now - _MEMORY * gain for now, gain in zip(weights, gains, strict=True)]
        scores = [sum(gains[vertex] for vertex in bag) for bag in bags]
        root = scores.index(max(scores))
        if scores[root] > scores[self._root]:
            self._root = root
            self.extension.follow(self._decomposition.rooted(root))
        elif self._restarts >= _EARLY_RESTARTS:
            return
        self._restarts += 1
        self._domains.undo(self._base)
        self.extension.begin()
