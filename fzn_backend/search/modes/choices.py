"""The specialist for matrices of choices: covers, assignments, rosters and placements."""

from __future__ import annotations

from math import inf

from fzn_backend.engine.facts import ROSTER_PRICES, FactsFrom
from fzn_backend.search import tuning
from fzn_backend.search.modes.specialist import Specialist

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fzn_backend.search.choices.searching import ChoiceSearch
    from fzn_backend.search.modes.context import Context
    from fzn_backend.search.modes.turns import Episode, Mode, Turn


class ChoiceMode(Specialist):
    title = "Choices"
    found: Any
    search: ChoiceSearch
    _bound = -inf

    def recognise(self) -> Any:
        from fzn_backend.search.recognition.choices.recognising import recognise_choices

        model = self.problem.model
        return (
            None
            if model.has_float_variables()
            else recognise_choices(model, self.problem.engine.clock)
        )

    def new_search(self) -> ChoiceSearch:
        from fzn_backend.search.choices.searching import ChoiceSearch

        return ChoiceSearch(self.found.view, self.context.seed, self.problem.engine.clock)

    def summary(self) -> str:
        view = self.found.view
        if not hasattr(view, "rows"):
            return f"{view.item_count} items with a cost on pairs"
        rows = f"{len(view.rows):,} row{'s' * (len(view.rows) > 1)}"
        if view.blocks:
            return f"a roster of {len(view.blocks):,} sequences, {rows} across them"
        if view.is_assignment():
            return f"an assignment of {view.group_count:,} items, {rows}"
        return f"a cover or packing of {view.group_count:,} columns, {rows}"

    def largeness(self) -> float:
        view = self.found.view
        if not hasattr(view, "rows"):
            return float(min(view.item_count / tuning.MANY_PAIRED_ITEMS, 1))
        return float(min(view.starts[-1] / tuning.MANY_OPTIONS, 1))

    def patience(self) -> int:
        """A roster's search gains nothing until its first dive ends."""
        view = self.found.view
        groups = view.group_count if getattr(view, "blocks", None) else 0
        return min(tuning.PATIENCE_PER_CHOICE * groups, tuning.MOST_PATIENCE_FOR_CHOICES)

    def is_trusted(self) -> bool:
        return self.rejected <= self.accepted + 1

    def take_slice(self, turn: Turn) -> Episode:
        if not (yield from super().take_slice(turn)):
            return False
        if self.found is None:
            return True
        self.is_over |= self.search.is_stuck()
        engine, bound = self.problem.engine, self.search.bound()
        if bound > self._bound and self.found.is_relaxation and not engine.store.level:
            self._bound, builder = bound, self.problem.builder
            with FactsFrom(engine, ROSTER_PRICES):
                builder.require(builder.at_least(self.problem.objective, int(bound)))
        return bool(engine.store.level or engine.propagate())


def modes(context: Context) -> list[Mode]:
    return [ChoiceMode(context)]
