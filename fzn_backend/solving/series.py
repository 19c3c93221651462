"""Ranked goals, their Pareto front, and all best solutions, each as a series of ordinary runs.

A solution that is best in rank, among those that no point so far matches or beats in every goal, is
a further point of the front.
"""

from __future__ import annotations

import copy
import sys

from fzn_backend.common.errors import Interrupt
from fzn_backend.common.options import UsageError
from fzn_backend.flatzinc.output import SolutionFormat
from fzn_backend.flatzinc.reader import read_model
from fzn_backend.model.values import Reference
from fzn_backend.solving.goals import Stage, goals_of
from fzn_backend.solving.run import Run, Solution

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator
    from typing import Any

    from fzn_backend.common.options import Options
    from fzn_backend.engine.clock import Clock
    from fzn_backend.model.model import Model
    from fzn_backend.search.problem import Problem
    from fzn_backend.solving.goals import Goal, Limit

_SUMMED = ("nodes", "failures", "restarts", "propagations", "backjumps")


def open_series(source: bytes, path: str, options: Options, clock: Clock) -> Series | Run:
    model = read_model(source, path, clock)
    if (options.pareto or options.all_optimal) and (options.relative_gap or options.absolute_gap):
        raise UsageError("a gap cannot be used with --pareto or --all-optimal, which need proofs")
    if goals := goals_of(model):
        return Series(model, goals, options, clock)
    if options.pareto:
        raise UsageError("--pareto needs goals: give the solve item a goal_hierarchy")
    options = copy.copy(options)
    options.all_solutions |= options.all_optimal
    return Run(source, path, options, clock, Stage(None, [], []))


class Series:
    """Stands in for a `Run`. The objective of a solution is the value of the first goal."""

    is_optimising = True

    def __init__(self, model: Model, goals: list[Goal], options: Options, clock: Clock) -> None:
        self.model, self.options, self.clock = model, options, clock
        self.format = SolutionFormat(model.outputs)
        self.are_all_final = options.pareto or options.all_optimal
        self.solution_limit = options.solution_limit or 0
        self.is_complete = self.is_unbounded = False
        self._goals = goals
        self._is_stopped = False
        self._is_proved = True  # whether every stage so far has been searched to the end
        self._best: Solution | None = None  # of the point that is being sought
        self._costs: list[Any] = []  # of that solution
        self._latest: Solution | None = None
        self._count = 0
        self._bound: float | None = None
        self._past = dict.fromkeys(_SUMMED, 0.0)
        self._run = self._load(Stage(goals[0], [], goals))
        self._first: Run | None = self._run
        self._loaded_at = clock.elapsed()

    @property
    def problem(self) -> Problem:
        return self._run.problem

    @property
    def is_stopped(self) -> bool:
        return self._is_stopped

    @is_stopped.setter
    def is_stopped(self, is_stopped: bool) -> None:
        self._is_stopped = self._run.is_stopped = is_stopped

    def solutions(self) -> Generator[Solution, None, None]:
        """The answers; or if there is only one, the steps toward it."""
        try:
            for solution in self._answers():
                yield self._counted(solution)
        except Interrupt:
            self._is_proved = False
        else:
            self.is_complete = self._is_proved
        if self._best and not self._count and not self.is_unbounded:
            print(
                "warning: the search has stopped, and this may not be a best solution",
                file=sys.stderr,
            )
            yield self._counted(self._best)

    def bound(self) -> float | None:
        """Of the first goal."""
        return self._run.bound() if self._bound is None else self._bound

    def statistics(self) -> dict[str, int | float]:
        statistics = self._run.statistics()
        for name in _SUMMED:
            statistics[name] += int(self._past[name])
        statistics["initTime"] = round(self._loaded_at, 4)
        statistics["solveTime"] = round(self.clock.elapsed() - self._loaded_at, 4)
        statistics["nSolutions"] = self._count
        figures = {"objective": self._latest.objective if self._latest else None}
        for name, figure in (figures | {"objectiveBound": self.bound()}).items():
            statistics.pop(name, None)
            if figure is not None:
                statistics[name] = figure
        return statistics

    def _counted(self, solution: Solution) -> Solution:
        self._latest = solution
        self._count += 1
        return solution

    def _answers(self) -> Iterator[Solution]:
        beyond: list[list[Limit]] = []
        while True:
            self._best = None
            for step in self._rank(beyond):
                if not self.are_all_final:
                    yield step
            if self._best is None or not self._is_proved or not self.are_all_final:
                return
            best, point = self._best, list(zip(self._goals, self._costs, strict=True))
            if self.options.all_optimal:
                demands = [[self._no_worse(*limit)] for limit in point]
                for solution in self._search(Stage(None, beyond + demands, [])):
                    yield Solution(solution.values, best.objective)
            else:
                yield best
            if not self.options.pareto:
                return
            beyond.append([self._better(*limit) for limit in point])

    def _rank(self, beyond: list[list[Limit]]) -> Iterator[Solution]:
        """Optimise each goal in turn, and keep what the earlier ones have reached."""
        demands, printed = list(beyond), len(self.format.variables)
        for rank, goal in enumerate(self._goals):
            better = [[self._better(goal, self._costs[rank])]] if rank else []
            for solution in self._search(Stage(goal, demands + better, self._goals)):
                watched = iter(solution.values[printed:])
                values: list[Any] = [
                    next(watched) if isinstance(one.subject, Reference) else one.subject
                    for one in self._goals
                ]
                self._costs = [a.direction * b for a, b in zip(self._goals, values, strict=True)]
                self._best = Solution(solution.values[:printed], values[0] + 0)
                yield self._best
            if self._bound is None:
                self._bound = self._run.bound()
            if self._best is None or not (self._run.is_complete or self._run.has_met_gap):
                return
            demands.append([self._no_worse(goal, self._costs[rank])])

    def _search(self, stage: Stage) -> Iterator[Solution]:
        if self._first is None:
            run = self._load(stage)
            for name, count in self._run.statistics().items():
                if name in _SUMMED:
                    self._past[name] += count
            self._run = run
        self._first = None
        self._run.is_stopped = self._is_stopped
        yield from self._run.solutions()
        self._is_proved &= self._run.is_complete
        self.is_unbounded = self._run.is_unbounded

    def _load(self, stage: Stage) -> Run:
        options = copy.copy(self.options)
        options.all_solutions, options.solution_limit = True, None
        return Run(self.model.source, self.model.path, options, self.clock, stage)

    def _better(self, goal: Goal, cost: float) -> Limit:
        return goal, cost - (self._precision(cost) if goal.kind == "float" else 1)

    def _no_worse(self, goal: Goal, cost: float) -> Limit:
        """A float goal gets a little room, since the vertex that attains it may be no double."""
        return goal, cost + (self._precision(cost) / 2 if goal.kind == "float" else 0)

    def _precision(self, cost: float) -> float:
        return float(10.0**-self.options.float_digits * max(abs(cost) / 1000, 1))
