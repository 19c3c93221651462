"""The search of a model with `on_restart`, whose script stands in for every mode."""

from __future__ import annotations

from fzn_backend.search import restarts
from fzn_backend.search.driver import Search
from fzn_backend.search.modes.on_restart import ScriptedRestarts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from fzn_backend.lowering.restart_script import Instruction
    from fzn_backend.search.annotations import Requests
    from fzn_backend.search.driver import Guest
    from fzn_backend.search.modes.explorer import Event, Explorer
    from fzn_backend.search.policy import Policy
    from fzn_backend.search.problem import Problem


class ScriptedSearch(Search):
    def __init__(
        self,
        problem: Problem,
        requests: Requests,
        printed: list[int],
        policy: Policy,
        guests: Sequence[Guest],
        script: list[Instruction],
    ) -> None:
        super().__init__(problem, requests, printed, policy, guests)
        self._script = script

    def _search(self, worker: int) -> Iterator[Event]:
        explorer = self.policy.explorer(self.problem, self.tree, may_restart=False)
        mode = self._mode(explorer)
        events = self.turns.take([mode])
        if explorer.is_optimising:
            yield from self._improving(events)
        else:
            yield from self.policy.far_apart(explorer, self.printed, events)
        self._has_given_up = mode.has_given_up

    def _mode(self, explorer: Explorer) -> ScriptedRestarts:
        requests, heuristics = self.requests, self.heuristics
        selector = requests.options.var_heuristic
        branchers = heuristics.annotated(selector)
        if not requests.phases():
            branchers += heuristics.alone(selector or "dom_wdeg")
        branchers += heuristics.completion()
        limits = requests.restart_limits or restarts.luby(250)
        return ScriptedRestarts(
            explorer, branchers, self._script, limits, requests.options.seed or 0
        )
