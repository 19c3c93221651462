"""Whether a run with `-p` uses several workers."""

from __future__ import annotations

import sys

from fzn_backend.common.options import STRUCTURAL_METHODS
from fzn_backend.portfolio.coordinator import Portfolio

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from fzn_backend.common.options import Options
    from fzn_backend.search.driver import Search
    from fzn_backend.solving.solution_values import Value


def portfolio_for(
    search: Search,
    options: Options,
    read_solution: Callable[[], tuple[list[Value], float | None]],
    is_scripted: bool,
) -> Portfolio | None:
    """Enumeration stays in one process, to be free of repeats. So do `on_restart` and the
    structural methods."""
    if options.wants_several and not search.problem.model.direction:
        return None
    if is_scripted or options.method in STRUCTURAL_METHODS:
        return None
    if options.profile:
        print("warning: a profile is of one process, so one is used", file=sys.stderr)
        return None
    return Portfolio(search, options.workers, read_solution)
