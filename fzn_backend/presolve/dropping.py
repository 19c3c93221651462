"""The one test of whether a run may lose solutions, as long as one of the best is kept."""

from __future__ import annotations

from fzn_backend.model.values import Annotation

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_backend.common.options import Options
    from fzn_backend.model.model import Model

# These options ask about more than one best solution, or bring constraints of unknown meaning.
_NEEDING_ALL = ("all_optimal", "pareto", "explain_unsat", "indexicals")


def may_drop_solutions(model: Model, options: Options) -> bool:
    if options.wants_several and not model.direction:
        return False
    if any(getattr(options, name, None) for name in _NEEDING_ALL):
        return False
    if any(name.startswith("fzn_on_restart_") for name in model.predicates):
        return False
    return not _states_goals(model.annotations)


def _states_goals(annotation: object) -> bool:
    """Goals in annotations tell apart solutions that the objective does not."""
    if isinstance(annotation, Annotation):
        return "goal" in annotation.name.split("_") or _states_goals(annotation.arguments)
    return isinstance(annotation, list) and any(map(_states_goals, annotation))
