"""The one test of whether a run may lose solutions, as long as one of the best is kept."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_backend.common.options import Options
    from fzn_backend.model.model import Model


def may_drop_solutions(model: Model, options: Options) -> bool:
    """Several goals are met in stages, each of which is a run that needs only one best solution."""
    if options.wants_several and not model.direction:
        return False
    if options.explain_unsat or options.indexicals:
        return False
    return not any(name.startswith("fzn_on_restart_") for name in model.predicates)
