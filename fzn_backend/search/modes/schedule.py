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
            for mode in _modes_of(name, context, waits.get(name)):
                mode.name = name
                mode.emphasis *= context.role.emphasis(name)
                modes.append(mode)
    return modes


def _modes_of(name: str, context: Context, due: int | None) -> list[Mode]:
    role = context.role
    is_needed = name == "relaxed" and (context.needs_relaxation or not context.is_free)
    if due is None or (is_needed and not due):
        return _load(name, context)
    if is_needed or role.has(name):
        due = int(due / role.emphasis(name))
        return [_deferred(name, context, due, lambda: True)] if due else _load(name, context)
    if not role.may_join(name):
        return []
    return [_deferred(name, context, 0, lambda: role.is_called_to(name))]


def _deferred(name: str, context: Context, due: int, is_called: Callable[[], bool]) -> Mode:
    return Deferred(context.tree.engine, due, is_called, lambda: _load(name, context)[0])


def _load(name: str, context: Context) -> list[Mode]:
    modes: list[Mode] = __import__(f"{__package__}.{name}", fromlist=["modes"]).modes(context)
    return modes
