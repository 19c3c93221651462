"""Arranges judged results as a table of instances by solvers."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from fzn_backend.bench.errors import BenchmarkError
from fzn_backend.bench.results import Goal, Known, Results, Run
from fzn_backend.bench.scoring.judging import Judgement, cost_of, judge
from fzn_backend.bench.scoring.scores import Answer, Answers


@dataclass(frozen=True)
class Cell:
    run: Run
    judgement: Judgement
    answer: Answer


@dataclass(frozen=True)
class Row:
    instance: str
    goal: Goal | None
    known: Known | None
    cells: list[Cell]


@dataclass(frozen=True)
class Table:
    solvers: list[str]
    time_limit_ms: int
    # Only the instances that every solver has run can be scored.
    rows: list[Row]
    left_out: int
    # Every cell, those of the instances left out too.
    cells: list[Cell]

    @property
    def answers(self) -> list[Answers]:
        return [[cell.answer for cell in row.cells] for row in self.rows]

    @property
    def has_wrong_answer(self) -> bool:
        return any(cell.judgement.verdict == "wrong" for cell in self.cells)


def build_table(results: Results, solvers: Sequence[str], wanted: re.Pattern[str]) -> Table:
    """The table of `solvers` (all, if empty). Every run serves as evidence, chosen or not."""
    labels = list(dict.fromkeys(solver for _, solver in results.runs))
    if not labels:
        raise BenchmarkError("the results hold no run")
    for solver in solvers:
        if solver not in labels:
            raise BenchmarkError(f"the results have no solver {solver!r}; they have {labels}")
    labels = list(dict.fromkeys(solvers)) or labels
    by_instance = defaultdict(list)
    for run in results.runs.values():
        if wanted.search(run.instance):
            by_instance[run.instance].append(run)
    every_row = [_row(runs, labels, results) for runs in by_instance.values()]
    rows = [row for row in every_row if len(row.cells) == len(labels)]
    if not rows:
        matching = f" matching {wanted.pattern!r}" if wanted.pattern else ""
        raise BenchmarkError(f"no instance{matching} has been run by all of {labels}")
    limits = sorted({cell.run.time_limit_ms for row in rows for cell in row.cells})
    if len(limits) > 1:
        raise BenchmarkError(f"runs with different time limits cannot be compared: {limits} ms")
    if len({cell.run.clock for row in rows for cell in row.cells}) > 1:
        raise BenchmarkError("runs in CPU time cannot be compared with runs in wall time")
    cells = [cell for row in every_row for cell in row.cells]
    left_out = sum(0 < len(row.cells) < len(labels) for row in every_row)
    return Table(labels, limits[0], rows, left_out, cells)


def _row(runs: list[Run], labels: list[str], results: Results) -> Row:
    instance = runs[0].instance
    if len({run.digest for run in runs}) > 1:
        raise BenchmarkError(f"the runs on {instance} were made on different file contents")
    goal = next((run.goal for run in runs if run.goal), None)
    known = next((run.known for run in reversed(runs) if run.known), None)
    judgements = judge(runs, results.checks, goal, known)
    cells = [
        Cell(run, judgements[label], _answer(run, judgements[label], goal))
        for label in labels
        if (run := results.runs.get((instance, label)))
    ]
    return Row(instance, goal, known, cells)


def _answer(run: Run, judgement: Judgement, goal: Goal | None) -> Answer:
    if judgement.verdict == "wrong":
        return Answer(run.time_limit_ms)
    costs = tuple(
        (solution.time_ms, cost_of(solution.objective, goal))
        for solution in run.solutions
        if solution.objective is not None
    )
    if run.proof_ms is None or run.proof_ms > run.time_limit_ms:
        return Answer(run.time_limit_ms, False, costs)
    return Answer(run.proof_ms, True, costs)
