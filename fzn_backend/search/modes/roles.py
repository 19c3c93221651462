"""What one worker of a portfolio specialises in, and what it hears of the others' success.

Complete search and neighbourhoods divide well, so every worker does them. Any other mode would
only be repeated, so one worker in eight has it, and gives it the effort that all eight would have.
"""

from __future__ import annotations

from fzn_backend.search import tuning

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fzn_backend.relaxation.cuts.pool import Cut

# In the order in which they are dealt out.
_SPECIALITIES = ("cores", "relaxed", "wandering", "local_search", "model", "probing", "specialists")
# A model seldom has more than one of these structures, so one worker looks for them all.
SPECIALISTS = ("routes", "sequences", "schedules", "choices")
TEAM = 8
# The others join in these while their specialists do well.
_CALLING = ("relaxed", "local_search", "wandering", *SPECIALISTS)


class Role:
    def __init__(self, worker: int, count: int, first_free: int) -> None:
        """Workers before `first_free` keep to the search that the user has asked for."""
        self._period = max(min(count - first_free, TEAM), 1)
        self._place = (worker - first_free) % self._period if worker >= first_free else -1
        self._is_alone = count == 1
        self.is_stable = self._place == len(_SPECIALITIES)
        # For each mode, the greatest share that it has lately earned in any worker.
        self.standing: dict[str, float] = {}
        self.cuts_heard: list[Cut] = []
        self.cuts_to_tell: list[Cut] | None = None if self._is_alone else []
        # What passes between the workers' symmetry twins.
        self.twins_heard: list[dict[str, Any]] = []
        self.twins_to_tell: list[dict[str, Any]] = []

    def has(self, mode: str) -> bool:
        speciality = _speciality_of(mode)
        if self._is_alone or speciality is None:
            return True
        return _SPECIALITIES.index(speciality) % self._period == self._place

    def emphasis(self, mode: str) -> float:
        """The factor on the share that the mode earns."""
        return self._period if _speciality_of(mode) and self.has(mode) else 1

    def may_join(self, mode: str) -> bool:
        return mode in _CALLING and self._place >= 0

    def is_called_to(self, mode: str) -> bool:
        return self.has(mode) or self.is_wanted_in(mode)

    def is_wanted_in(self, mode: str) -> bool:
        return self.standing.get(mode, 0) >= tuning.CALLING_SHARE


def _speciality_of(mode: str) -> str | None:
    if mode in SPECIALISTS:
        return "specialists"
    return mode if mode in _SPECIALITIES else None
