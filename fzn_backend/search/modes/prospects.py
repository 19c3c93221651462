"""How long a search waits before it looks for what a specialist knows, by how likely that is."""

from __future__ import annotations

from fzn_backend.search import tuning

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_backend.search.problem import Problem
    from fzn_backend.search.recognition.signs import Signs

_RESOURCES = ("disjunctive", "optional_disjunctive", "cumulative")


class Prospects:
    """The waits are in effort. Each may grow once it is over, for the signs are read only then."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._items: int = problem.model.item_count()
        self._signs: Signs | None = None
        tasks = sum(problem.sizes_of((*_RESOURCES, "rectangles")))
        self._has_tasks = tuning.ITEMS_PER_TASK * tasks >= self._items
        # The engine's first descent through these would take longer than the look.
        self.has_large_circuit = bool(
            problem.model.may_have("circuit") and problem.size() > tuning.LARGE_CIRCUIT
        )
        self._may_have_large_sequence = (
            problem.model.direction != 0 and problem.size() > tuning.LARGE_SEQUENCE
        )
        self.has_large_schedule = bool(
            self._items > tuning.LARGE_SCHEDULE
            and any(map(problem.model.may_have, _RESOURCES))
            and (self._has_tasks or self._read_signs().suggest_tasks())
        )

    def route_wait(self) -> int:
        if self.has_large_circuit:
            return 0
        wait = tuning.RECOGNITION_WAIT + tuning.RECOGNITION_WAIT_PER_ITEM * self._items
        is_likely = self._problem.engine.effort() < wait or self._read_signs().suggest_routes()
        return wait if is_likely else self._long_wait()

    def schedule_wait(self) -> int:
        if self.has_large_schedule:
            return 0
        wait = tuning.RECOGNITION_WAIT + tuning.SCHEDULE_WAIT_PER_ITEM * self._items
        if self._has_tasks or self._problem.engine.effort() < wait:
            return wait
        return wait if self._read_signs().suggest_tasks() else self._long_wait()

    def sequence_wait(self) -> int:
        """It takes very little to see that a model has no permutation."""
        return 0 if self._may_have_large_sequence else tuning.RECOGNITION_WAIT

    def choice_wait(self) -> int:
        """Long rows are read far more quickly than many short constraints."""
        wait = tuning.RECOGNITION_WAIT + tuning.CHOICE_WAIT_PER_ITEM * self._items
        wait += tuning.CHOICE_WAIT_PER_CONSTRAINT * self._problem.model.constraint_count()
        return wait * (1 if self._problem.model.direction else tuning.CHOICE_WAIT_TO_SATISFY)

    def _long_wait(self) -> int:
        return tuning.UNLIKELY_WAIT + tuning.UNLIKELY_WAIT_PER_ITEM * self._items

    def _read_signs(self) -> Signs:
        if self._signs is None:
            from fzn_backend.search.recognition.signs import Signs

            self._signs = Signs(self._problem.model)
        return self._signs
