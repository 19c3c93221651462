"""The one assumption that posting adds to a model: that some variables stay within 2^60."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Confinement:
    """What the engine deduces under it says nothing of the solutions that lie outside."""

    def __init__(self, new_poster: Any, least_cost: int) -> None:
        self.new_poster = new_poster
        # The bound on the objective that was known before anything was assumed.
        self.least_cost = least_cost
        # Each is a variable of the model, and whether it is its lower side that is confined.
        self.sides: list[tuple[int, bool]] = []
