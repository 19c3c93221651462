"""The weightings and configurations that Watez et al. compare, and their two tables."""

from collections.abc import Sequence
from dataclasses import replace

from fzn_backend.bench.results import Goal
from fzn_backend.bench.scoring.scores import Answer, score_solver, score_virtual_best, virtual_best
from fzn_backend.bench.scoring.table import Table
from fzn_backend.bench.scoring.views import VIRTUAL_BEST, View

WEIGHTINGS = ("dom_wdeg_unit", "wdeg_cacd", "dom_wdeg_chs")
CONFIGURATIONS = {
    "lc2-lex": ("--last-conflict", "2", "--tie-break", "lex"),
    "lc2-deg": ("--last-conflict", "2", "--tie-break", "deg"),
    "lc0-lex": ("--last-conflict", "0", "--tie-break", "lex"),
}


def label_of(weighting: str, configuration: str) -> str:
    return f"{weighting} {configuration}"


def only(table: Table, *goals: Goal) -> Table:
    return replace(table, rows=[row for row in table.rows if row.goal in goals])


def satisfaction_view(table: Table) -> View:
    """Times leave out the instances that nobody solves, which would add the same to each."""
    table = only(table, "sat")
    solvable = [row for row in table.answers if virtual_best(row).proved]
    columns = []
    for configuration in CONFIGURATIONS:
        places = [table.solvers.index(label_of(one, configuration)) for one in WEIGHTINGS]
        rivals = [[row[place] for place in places] for row in solvable]
        sole = [row for row in rivals if sum(answer.proved for answer in row) == 1]
        column = [
            f"{_solved([row[own] for row in rivals])}, {sum(row[own].proved for row in sole)} alone"
            for own in range(len(WEIGHTINGS))
        ]
        columns.append([*column, _solved([virtual_best(row) for row in rivals])])
    names = [*(f"`{weighting}`" for weighting in WEIGHTINGS), VIRTUAL_BEST]
    rows = [list(row) for row in zip(names, *columns, strict=True)] if table.rows else []
    title = f"Table 1: {_extent(table, 'satisfaction')}; {len(solvable)} solved by some run"
    return View(title, ["Weighting", *CONFIGURATIONS], rows)


def optimisation_view(table: Table) -> View:
    table = only(table, "min", "max")
    answers = table.answers
    scored = [
        (name, f"`{one}`", score_solver(answers, table.solvers.index(label_of(one, name))))
        for name in CONFIGURATIONS
        for one in WEIGHTINGS
    ]
    scored.append(("all", VIRTUAL_BEST, score_virtual_best(answers)))
    rows = [
        [*names, str(scores.domi), str(scores.opti), str(scores.agg), f"{scores.borda:.1f}"]
        for *names, scores in scored
    ]
    header = ["Configuration", "Weighting", "domi", "opti", "agg", "borda"]
    title = f"Table 2: {_extent(table, 'optimisation')}"
    return View(title, header, rows if answers else [], (0, 1))


def _solved(answers: Sequence[Answer]) -> str:
    seconds = sum(answer.time_ms for answer in answers) / 1000
    return f"{sum(answer.proved for answer in answers)} ({seconds:.1f} s)"


def _extent(table: Table, kind: str) -> str:
    return f"{len(table.rows)} {kind} instances at {table.time_limit_ms / 1000:g} s"
