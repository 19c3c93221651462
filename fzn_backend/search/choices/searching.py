"""Chooses the method that suits a view, and reports only what the view's oracle accepts."""

from __future__ import annotations

from math import inf

from fzn_backend.search.choices.view import PairView

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fzn_backend.engine.clock import Clock
    from fzn_backend.search.choices.view import ChoiceView


class ChoiceSearch:
    def __init__(self, view: ChoiceView | PairView, seed: int, clock: Clock) -> None:
        self._view = view
        self._best: tuple[float, list[int]] | None = None
        self._method, self._debt = _method_for(view, seed % 2**64, clock)
        self._has_started = False

    def run(self, effort: int) -> int:
        """Work for about this much effort, and return what it came to."""
        spent, self._debt, self._has_started = self._debt, 0, True
        return max(1, int(spent + self._method.work(effort)))

    def best(self) -> tuple[float, list[int]] | None:
        if solution := self._method.take_best():
            cost = self._view.cost_of(solution)
            if cost < (self._best[0] if self._best else inf):
                self._best = cost, solution
        return self._best

    def offer(self, solution: list[int]) -> None:
        """Go on from a solution from elsewhere, if it is better than the best."""
        cost, best = self._view.cost_of(solution), self.best()
        if cost < (best[0] if best else inf):
            # Each method's own start is far better than a first solution of the engine.
            if self._has_started and best:
                self._method.start_from(solution)
            self._best = cost, solution

    def shortfall(self) -> int:
        """The fewest rows that have been violated."""
        return 0 if self.best() else int(self._method.fewest_violations)

    def bound(self) -> float:
        """No solution of the view costs less."""
        return float(getattr(self._method, "bound", -inf))

    def is_stuck(self) -> bool:
        return bool(getattr(self._method, "is_stuck", False))


def _method_for(view: ChoiceView | PairView, seed: int, clock: Clock) -> tuple[Any, int]:
    """With the effort that it has taken to make."""
    if isinstance(view, PairView):
        from fzn_backend.search.choices.swapping import Swapping

        return Swapping(view, seed, clock), 0
    if view.blocks:
        from fzn_backend.search.choices.rostering import Rostering

        return Rostering(view, seed, clock), 0
    if not view.is_assignment():
        from fzn_backend.search.choices.covering import Covering

        return Covering(view, seed, clock), 0
    from fzn_backend.search.choices.ejecting import Ejecting
    from fzn_backend.search.choices.linking import duals_of

    duals, effort = duals_of(view, clock)
    return Ejecting(view, duals, seed, clock), effort
