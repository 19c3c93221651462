"""The list of the modes that a search is made of."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from fzn_backend.search.modes.context import Context
    from fzn_backend.search.modes.turns import Mode

# A file of this package, and when to load it. Its `modes(context)` gives the modes that take part.
# The first must always be ready, and the earlier of two that are equally behind has the turn.
_MODES: dict[str, Callable[[Context], bool]] = {
    "complete": lambda context: True,
    "simplification": lambda context: context.learns_freely,
    "lns": lambda context: context.is_optimising and context.wants_neighbourhoods,
    "cores": lambda context: context.is_optimising and context.mixes_freely,
}


def modes_for(context: Context) -> list[Mode]:
    modes: list[Mode] = []
    for name, is_wanted in _MODES.items():
        if is_wanted(context):
            modes += __import__(f"{__package__}.{name}", fromlist=["modes"]).modes(context)
    return modes
