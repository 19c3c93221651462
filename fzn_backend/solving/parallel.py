"""Whether a run with `-p` uses several workers, and where they are."""

from __future__ import annotations

import sys

from fzn_backend.common.options import STRUCTURAL_METHODS, UsageError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from fzn_backend.common.options import Options
    from fzn_backend.model.model import Model
    from fzn_backend.portfolio.coordinator import Coordinator
    from fzn_backend.portfolio.crew import Crew
    from fzn_backend.portfolio.lister import StandIn
    from fzn_backend.search.driver import Search


def confine_to_one_process(options: Options, is_scripted: bool) -> None:
    """Change the options if the search cannot be divided."""
    if options.profile:
        reason = "a profile is of one process"
    elif is_scripted:
        reason = "on_restart is for one process"
    elif options.method in STRUCTURAL_METHODS:
        reason = f"the method {options.method} is for one process"
    else:
        return
    if options.profile or options.scheduler:
        print(f"warning: {reason}, so one is used", file=sys.stderr)
    options.workers, options.scheduler = 1, None


def is_listing(search: Search) -> bool:
    return search.requests.options.wants_several and not search.problem.model.direction


def coordinator_for(
    search: Search,
    verify: Callable[[], None],
    edit: Callable[[Model], object] | None,
    relay: StandIn | None,
) -> Coordinator:
    from fzn_backend.portfolio.crew import LocalCrew

    options = search.requests.options
    crew = _cluster_crew(search, edit) if options.scheduler else LocalCrew(options.workers)
    if is_listing(search):
        from fzn_backend.portfolio.listing import Listing

        return Listing(search, crew, verify, relay)
    from fzn_backend.portfolio.racing import Race

    return Race(search, crew, verify)


def _cluster_crew(search: Search, edit: Callable[[Model], object] | None) -> Crew:
    try:
        from fzn_backend.portfolio.cluster import ClusterCrew
    except ModuleNotFoundError as error:
        if error.name not in ("dask", "distributed"):
            raise
        raise UsageError("--scheduler needs Dask: pip install 'dask[distributed]'") from None
    import pickle
    from pathlib import Path

    options, problem = search.requests.options, search.problem
    job = {
        "source": problem.model.source,
        "path": problem.model.path,
        "options": options,
        "edit": edit,
        "indexicals": [Path(path).read_bytes() for path in dict.fromkeys(options.indexicals or ())],
        "size": problem.posted_variable_count,
    }
    program = "fzn_backend.solving.remote"
    return ClusterCrew(options.workers, str(options.scheduler), program, pickle.dumps(job))
