"""What the modes of one worker are made from."""

from __future__ import annotations

from fzn_backend.search import tuning
from fzn_backend.search.modes.prospects import Prospects

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_backend.search.annotations import Requests
    from fzn_backend.search.branching.heuristics import Heuristics
    from fzn_backend.search.modes.explorer import Explorer
    from fzn_backend.search.modes.roles import Role
    from fzn_backend.search.tree.brancher import Brancher


class Context:
    """Worker 0 is also the search of a single process. The others vary it."""

    def __init__(
        self,
        explorer: Explorer,
        requests: Requests,
        heuristics: Heuristics,
        worker: int,
        role: Role,
    ) -> None:
        self.explorer = explorer
        self.problem = explorer.problem
        self.tree = explorer.tree
        self.requests = requests
        self.options = requests.options
        self.heuristics = heuristics
        self.worker = worker
        self.role = role
        self.seed = (self.options.seed or 0) + (worker << 40)
        self.is_optimising = explorer.is_optimising
        self.is_learning: bool = self.problem.engine.store.learning
        self.is_free = requests.is_free() or worker > 0
        self.learns_freely = self.is_free and self.is_learning
        # An explicit heuristic is used alone.
        self.is_single_minded = worker == 0 and self.options.var_heuristic not in (None, "bandit")
        # Whether the solver may add ways of its own to look for solutions.
        self.mixes_freely = self.learns_freely and not self.is_single_minded
        explorer.shares_turns = self.mixes_freely
        explorer.has_leader = worker > 0 and requests.is_free() and self.is_optimising
        self.wants_neighbourhoods = bool(
            self.options.lns and (self.mixes_freely or requests.relaxation)
        )
        self.has_floats: bool = self.problem.model.has_float_variables()
        is_open = self.has_floats or self.tree.has_unbounded_variables()
        self.needs_relaxation = is_open or self.options.relaxation == "on"
        # The effort at which the linear relaxation is built: 0 for at once, and None for never.
        self.relaxation_due = self._relaxation_due()
        self.has_specialist = False  # Once one has solved the model, no other need look at it.
        self.prospects = Prospects(self.problem)
        # These fix whatever a mode's own branchers leave open.
        self.fallback: list[Brancher] = (
            self._activity() if self.is_learning else heuristics.completion()
        )

    def relaxation_wait(self) -> int:
        """The effort at which it is due, as the search stands now."""
        due, has_solution = self.relaxation_due or 0, self.tree.incumbent.cost is not None
        if self.has_floats:
            return 0 if has_solution else due  # Plain search improves floats only by small steps.
        return due if has_solution or not self.is_free else int(tuning.SEEKING_PATIENCE * due)

    def _relaxation_due(self) -> int | None:
        """Floats and variables without bounds need it. Other models must first resist a search."""
        choice = self.options.relaxation or "auto"
        if choice == "off" or not self.is_learning:
            return None
        if self.is_free and self.is_single_minded and choice != "on" and not self.has_floats:
            return None
        if choice == "on" or self.tree.has_unbounded_variables():
            return 0
        logical = self.problem.logical_count()
        if self.has_floats and (logical < tuning.MANY_LOGICAL or not self.is_free):
            return 0
        wait = tuning.RELAXATION_WAIT + tuning.RELAXATION_WAIT_PER_STEP * self.problem.size()
        logical += self.problem.sums.diagram_size
        return wait + tuning.RELAXATION_WAIT_PER_LOGICAL * logical

    def _activity(self) -> list[Brancher]:
        from fzn_backend.search.branching.activity import Activity

        problem = self.problem
        # A start that is fixed before its task's presence and size, or before the earlier starts
        # of its job, meets a conflict for each task in its way. A large schedule has too many.
        shapes, is_large = [], problem.task_count() > tuning.ORDERED_TASKS
        if is_large:
            from fzn_backend.search.resources import open_shapes

            shapes = open_shapes(problem)
        activity = Activity(problem.engine.store, self.tree.incumbent, problem.objective, self.seed)
        activity.prefer(problem.decision_terms(), 1e-9, in_order=is_large)
        activity.prefer(self.heuristics.annotated_terms, 1e-6, in_order=is_large)
        activity.prefer(shapes, 1e-5)
        if self.seed:
            activity.shuffle(1e-6)
        self.explorer.activity = activity
        return [activity]
