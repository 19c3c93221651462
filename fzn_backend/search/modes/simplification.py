"""Gives probing and vivification their turns."""

from __future__ import annotations

from fzn_backend.search.modes.explorer import Event
from fzn_backend.search.modes.turns import Mode, delayed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fzn_backend.search.modes.context import Context
    from fzn_backend.search.tree.simplifier import Simplifier
    from fzn_backend.search.tree.tree import Tree

_EPISODE_EFFORT = 1_000_000
# An easy model is solved before any of this begins.
_FIRST_CONFLICT = 500
_PROBING_SHARES = (0.01, 0.15)
_VIVIFICATION_SHARES = (0.1, 0.1)


class Simplification(Mode):
    """Takes the larger of its two shares after an episode that found something."""

    def __init__(self, tree: Tree, *, probes: bool) -> None:
        self._tree = tree
        self._probes = probes
        self._simplifier: Simplifier | None = None

    def is_ready(self) -> bool:
        # The tree cannot return to the root in the middle of an enumeration.
        tree = self._tree
        return tree.failures >= delayed(_FIRST_CONFLICT) and tree.engine.store.level == 0

    def episode(self) -> Generator[Event, None, bool]:
        if self._simplifier is None:
            from fzn_backend.search.tree.simplifier import Simplifier

            self._simplifier = Simplifier(self._tree)
        if self._probes:
            self.share = _PROBING_SHARES[self._simplifier.probe(_EPISODE_EFFORT) > 0]
        else:
            self.share = _VIVIFICATION_SHARES[self._simplifier.vivify(_EPISODE_EFFORT) > 0]
        yield Event("simplification", at_root=True)
        return True


def modes(context: Context) -> list[Mode]:
    vivification = Simplification(context.tree, probes=False)
    if not context.role.has("probing"):
        return [vivification]
    probing = Simplification(context.tree, probes=True)
    probing.emphasis = context.role.emphasis("probing")
    return [probing, vivification]
