"""Divides the search space among the workers, so that they do not all prove the same thing.

The workers form a binary tree by the bits of their indices, the lowest first. Each fork is a split
`term <= limit`, and the sides on a worker's path are its *cube*. A worker that refutes its cube
tells the others, and the fork is split anew. A cube is only assumed, so whatever is learnt holds
everywhere, and a worker's death loses nothing.
"""

from __future__ import annotations

from fzn_backend.posting.literals import negative, variable_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_backend.search.modes.explorer import Explorer
    from fzn_backend.search.tree.tree import Tree

    # A fork is its depth and the first worker below it, who is the one to choose its split.
    Splits = dict[tuple[int, int], tuple[int, int]]

# The conflicts that show where the difficulty lies, before a first choice or after a vain one.
_CONFLICTS_TO_WAIT = 300
_CANDIDATES = 100
# A choice may take this share of the effort since the last one.
_LOOKAHEAD_SHARE = 0.5


class Cubes:
    def __init__(self, worker: int, count: int) -> None:
        self._worker = worker
        forks = [(depth, worker % 2**depth) for depth in range(count.bit_length())]
        self._path = [(depth, first) for depth, first in forks if first + 2**depth < count]
        self._splits: Splits = {}
        self._has_changed = False
        self._next_choice = _CONFLICTS_TO_WAIT
        self._effort_at_choice = 0

    def adopt(self, splits: Splits) -> None:
        self._splits |= splits
        self._has_changed |= any(fork in splits for fork in self._path)

    def review(self, explorer: Explorer | None, variable_count: int) -> Splits:
        """At the root: renew this worker's splits that are decided, and return the new ones."""
        if explorer is None or explorer.activity is None or not explorer.tree.engine.propagate():
            return {}
        tree = explorer.tree
        renewed: Splits = {}
        for fork in self._path:
            current = self._splits.get(fork)
            if fork[1] == self._worker and not (current and _strength(tree, *current)):
                if split := self._choose(explorer, variable_count):
                    renewed[fork] = split
                    self.adopt(renewed)
            if fork == self._path[-1] or fork not in self._splits:
                break
            if not tree.try_out(*self._own_side(fork)):
                break
        tree.engine.backtrack(0)
        if self._has_changed:
            self._has_changed = False
            explorer.cube = [self._own_side(fork) for fork in self._path if fork in self._splits]
        return renewed

    def _own_side(self, fork: tuple[int, int]) -> tuple[int, int]:
        return _sides(*self._splits[fork])[self._worker >> fork[0] & 1]

    def _choose(self, explorer: Explorer, variable_count: int) -> tuple[int, int] | None:
        """Look ahead on the places that conflicts name most. All workers must know the variable."""
        tree, engine = explorer.tree, explorer.tree.engine
        if tree.failures < self._next_choice or explorer.activity is None:
            return None
        end = engine.effort() + _LOOKAHEAD_SHARE * (engine.effort() - self._effort_at_choice)
        best, best_score = None, 0.0
        for mentions, term, limit in explorer.activity.most_mentioned(engine.store)[:_CANDIDATES]:
            if variable_of(term) < variable_count:
                score = mentions * _strength(tree, term, limit)
                if score > best_score:
                    best, best_score = (term, limit), score
            if best and engine.effort() > end:
                break
        self._effort_at_choice = engine.effort()
        if best is None:
            self._next_choice = tree.failures + _CONFLICTS_TO_WAIT
        return best


def _strength(tree: Tree, term: int, limit: int) -> int:
    """The product of the changes that each side causes: large if both are much smaller."""
    level, product = tree.engine.store.level, 1
    for side in _sides(term, limit):
        product *= tree.try_out(*side)
        tree.engine.backtrack(level)
    return product


def _sides(term: int, limit: int) -> list[tuple[int, int]]:
    return [(term, limit), (negative(term), -limit - 1)]
