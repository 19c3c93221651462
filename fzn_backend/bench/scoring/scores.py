"""The scores, as functions of the answers alone. docs/reference/benchmarks.md defines them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Answer:
    """What a run is worth. Without a proof, its time is the time limit."""

    time_ms: int
    proved: bool = False
    # (time in ms, cost) of each solution to an optimisation problem; a smaller cost is better.
    costs: tuple[tuple[int, float], ...] = ()

    @property
    def answered(self) -> bool:
        return self.proved or bool(self.costs)

    @property
    def cost(self) -> float:
        return self.costs[-1][1] if self.costs else float("inf")

    @property
    def quality(self) -> tuple[bool, bool, float]:
        """Larger is better."""
        return self.answered, self.proved, -self.cost


@dataclass
class Scores:
    complete: float = 0.0
    incomplete: float = 0.0
    area: float = 0.0
    domi: int = 0
    opti: int = 0
    borda: float = 0.0
    proved: int = 0
    answered: int = 0

    @property
    def agg(self) -> int:
        return self.domi + self.opti


# The answers of all the solvers, in one order, to one instance.
Answers = Sequence[Answer]


def complete_points(own: Answer, rival: Answer, time_unit_ms: int = 1) -> float:
    if not own.answered:
        return 0.0
    if own.quality != rival.quality:
        return float(own.quality > rival.quality)
    own_time, rival_time = own.time_ms // time_unit_ms, rival.time_ms // time_unit_ms
    return rival_time / (own_time + rival_time) if own_time + rival_time else 0.5


def incomplete_points(own: Answer, rival: Answer) -> float:
    if not (own.costs and rival.costs):
        return complete_points(own, rival, 1000)
    return 0.5 if own.cost == rival.cost else float(own.cost < rival.cost)


def area_seconds(own: Answer, everyone: Answers) -> float:
    if not own.costs:
        return own.time_ms / 1000
    best = min(cost for answer in everyone for _, cost in answer.costs)
    worst_first = max(answer.costs[0][1] for answer in everyone if answer.costs)
    # A solution printed as the solver is stopped counts as found at the limit.
    times = [min(time, own.time_ms) for time, _ in own.costs] + [own.time_ms]
    # As in the Challenge's script, the gap is 0 where no solver has found anything worse.
    integral = times[0] + sum(
        (end - start) * (cost - best) / (worst_first - best or 1)
        for (_, cost), start, end in zip(own.costs, times, times[1:], strict=False)
    )
    return (times[0] / 4 + integral / 2 + own.time_ms / 4) / 1000


def virtual_best(answers: Answers) -> Answer:
    """The best answer; of equals the quickest, then the one that reached its cost first."""
    return max(answers, key=lambda each: (each.quality, -each.time_ms, -_last_improvement(each)))


def score_solver(table: Sequence[Answers], solver: int) -> Scores:
    return _score(table, lambda row: (row[solver], [*row[:solver], *row[solver + 1 :]]))


def score_virtual_best(table: Sequence[Answers]) -> Scores:
    """Scored against every real solver, whose own scores it does not affect."""
    scores = _score(table, lambda row: (virtual_best(row), row))
    scores.area = sum(min(area_seconds(answer, row) for answer in row) for row in table)
    return scores


def share(table: Sequence[Answers], solver: int, rival: int) -> float | None:
    """The solver's part of the pair's complete-score points; None if neither has any."""
    own = sum(complete_points(row[solver], row[rival]) for row in table)
    other = sum(complete_points(row[rival], row[solver]) for row in table)
    return own / (own + other) if own + other else None


def _last_improvement(answer: Answer) -> int:
    return answer.costs[-1][0] if answer.costs else 0


def _score(table: Sequence[Answers], sides: Callable[[Answers], tuple[Answer, Answers]]) -> Scores:
    scores = Scores()
    for row in table:
        own, rivals = sides(row)
        scores.complete += sum(complete_points(own, rival, 1000) for rival in rivals)
        scores.borda += sum(complete_points(own, rival) for rival in rivals)
        scores.incomplete += sum(incomplete_points(own, rival) for rival in rivals)
        scores.area += area_seconds(own, row)
        scores.domi += bool(own.costs) and own.cost <= min(answer.cost for answer in row)
        scores.opti += bool(own.costs) and own.proved
        scores.proved += own.proved
        scores.answered += own.answered
    return scores
