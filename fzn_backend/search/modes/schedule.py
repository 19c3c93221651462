"""The list of the modes that a search is made of."""

from __future__ import annotations

from fzn_backend.search.modes.turns import Deferred, delayed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from fzn_backend.search.modes.context import Context
    from fzn_backend.search.modes.turns import Mode

# An easy model is solved before this much effort is spent.
_EASY_EFFORT = 5_000_000

# A file of this package, and when to load it. Its `modes(context)` gives the modes that take part.
# The first must always be ready, and the earlier of two that are equally behind has the turn.
_MODES: dict[str, Callable[[Context], bool]] = {
    "complete": lambda context: True,
    "simplification": lambda context: context.learns_freely,
    "lns": lambda context: context.is_optimising and context.wants_neighbourhoods,
    "cores": lambda context: (
        context.is_optimising and context.mixes_freely and not context.has_floats
    ),
    "local_search": lambda context: (
        context.options.local_search and context.mixes_freely and not context.has_floats
    ),
    "wandering": lambda context: (
        context.is_optimising
        and context.mixes_freely
        and context.options.lns
        and not context.has_floats
    ),
    "relaxed": lambda context: context.relaxation_due is not None,
}


def modes_for(context: Context) -> list[Mode]:
    # These files are loaded only once the search has spent so much. Each gives one mode.
    waits = dict.fromkeys(("local_search", "wandering"), delayed(_EASY_EFFORT))
    waits["relaxed"] = context.relaxation_due or 0
    modes: list[Mode] = []
    for name, is_wanted in _MODES.items():
        if is_wanted(context):
            due = waits.get(name)
            modes += [_deferred(name, context, due)] if due else _load(name, context)
    return modes


def _deferred(name: str, context: Context, due: int) -> Mode:
    return Deferred(context.explorer, due, lambda: _load(name, context)[0])


def _load(name: str, context: Context) -> list[Mode]:
    modes: list[Mode] = __import__(f"{__package__}.{name}", fromlist=["modes"]).modes(context)
    return modes
