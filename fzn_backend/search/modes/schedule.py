"""The list of the modes that a search is made of."""

from __future__ import annotations

from fzn_backend.search import tuning
from fzn_backend.search.modes.roles import SPECIALISTS
from fzn_backend.search.modes.turns import Deferred

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from fzn_backend.search.modes.context import Context
    from fzn_backend.search.modes.turns import Mode

# A file of this package, and when to load it. Its `modes(context)` gives the modes that take part.
# The first must always be ready, and the earlier of two that are equally behind has the turn.
_MODES: dict[str, Callable[[Context], bool]] = {
    "complete": lambda context: True,
    **dict.fromkeys(
        SPECIALISTS, lambda context: context.options.specialists and context.mixes_freely
    ),
    "simplification": lambda context: context.learns_freely,
    "lns": lambda context: context.is_optimising and context.wants_neighbourhoods,
    "windows": lambda context: (
        context.is_optimising
        and context.mixes_freely
        and context.options.lns
        and not context.has_floats
        and context.problem.task_count() > tuning.WINDOWS_WAIT
    ),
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
# These are loaded only once the search has spent so much effort. Each gives one mode.
_WAITS: dict[str, Callable[[Context], int]] = {
    "local_search": lambda context: tuning.LOADING_WAIT,
    "wandering": lambda context: tuning.LOADING_WAIT,
    "windows": lambda context: tuning.LOADING_WAIT,
    "relaxed": lambda context: context.relaxation_wait(),
    "routes": lambda context: context.prospects.route_wait(),
    "schedules": lambda context: context.prospects.schedule_wait(),
    "sequences": lambda context: context.prospects.sequence_wait(),
    "choices": lambda context: context.prospects.choice_wait(),
}


def modes_for(context: Context) -> list[Mode]:
    modes: list[Mode] = []
    for name, is_wanted in _MODES.items():
        if is_wanted(context):
            for mode in _modes_of(name, context):
                mode.emphasis *= context.role.emphasis(name)
                modes.append(mode)
    return modes


def _modes_of(name: str, context: Context) -> list[Mode]:
    role, engine, wait = context.role, context.tree.engine, _WAITS.get(name)
    is_needed = name == "relaxed" and (context.needs_relaxation or not context.is_free)
    if wait is None or (not wait(context) and (is_needed or role.has(name))):
        return _load(name, context)
    if not (is_needed or role.has(name) or role.may_join(name)):
        return []

    def is_due() -> bool:
        if not is_needed and not role.has(name):
            return role.is_called_to(name)
        return mode.is_made() or engine.effort() * role.emphasis(name) >= wait(context)

    mode = Deferred(engine, is_due, lambda: _load(name, context)[0])
    mode.name, mode.handles_floats = name, name in ("relaxed", *SPECIALISTS)
    return [mode]


def _load(name: str, context: Context) -> list[Mode]:
    modes: list[Mode] = __import__(f"{__package__}.{name}", fromlist=["modes"]).modes(context)
    for mode in modes:
        mode.name = name
    return modes
