"""Tables of text that the terminal and the HTML report both show."""

from dataclasses import dataclass

from fzn_backend.bench.scoring.scores import (
    complete_points,
    score_solver,
    score_virtual_best,
    share,
)
from fzn_backend.bench.scoring.table import Cell, Table

VIRTUAL_BEST = "virtual best"
# The columns of the ranking, in order.
_SCORES = {
    "complete": "For each instance and rival, the better answer gets a point: a proof wins, and "
    "then the better objective. Equal answers share it by their times in whole seconds.",
    "incomplete": "The same, but proofs of optimality and times do not count.",
    "area": "Seconds spent without a solution, far from the best objective, or without a proof, "
    "weighted 1/4, 1/2 and 1/4. Less is better.",
    "domi": "Optimisation instances on which no solver has a better objective.",
    "opti": "Optimisation instances with a proved optimum.",
    "agg": "The sum of domi and opti.",
    "borda": "The complete score, with times in milliseconds.",
    "proved": "Instances with a proved optimum, a proof that there is no solution, or a solution "
    "of a satisfaction problem.",
    "answered": "Instances with a solution or a proof.",
}
_VIRTUAL_BEST_MEANING = "An imaginary solver that gives the best answer to each instance."


@dataclass(frozen=True)
class View:
    title: str
    header: list[str]
    rows: list[list[str]]
    # The columns that hold words; the others hold numbers.
    word_columns: tuple[int, ...] = (0,)
    # What the terms in the table mean, for a reader who has only the report.
    definitions: tuple[tuple[str, str], ...] = ()


def headline(table: Table) -> str:
    text = f"Instances: {len(table.rows)}. Time limit: {table.time_limit_ms / 1000:g} s."
    if table.left_out:
        text += f" Left out, because not every solver has run them: {table.left_out}."
    return text


def overview(table: Table) -> list[View]:
    """Wrong answers first. Views with nothing in them are dropped."""
    wrong, undecided, failures = troubles(table)
    views = [wrong, _ranking(table), _shares(table), undecided, failures]
    return [view for view in views if view.rows]


def troubles(table: Table) -> tuple[View, View, View]:
    """The wrong answers, the undecided answers and the failed runs."""
    return (
        _judged(table, "wrong", "Wrong answers (they score nothing)"),
        _judged(table, "undecided", "Undecided answers (scored as given)"),
        _failures(table),
    )


def losses(table: Table) -> View:
    """The first solver against the second, instance by instance, heaviest loss first."""
    rows = []
    for row in table.rows:
        own, rival = row.cells
        lost = complete_points(rival.answer, own.answer)
        won = complete_points(own.answer, rival.answer)
        texts = [
            f"{lost:.2f}",
            f"{won:.2f}",
            row.goal or "",
            str(row.known.best if row.known else ""),
        ]
        for cell in row.cells:
            texts += [describe(cell), str(cell.run.statistics.get("failures", ""))]
        rows.append(((-lost, won, rival.answer.time_ms), [*texts, row.instance]))
    first, second = table.solvers
    header = ["lost", "won", "goal", "known", first, "failures", second, "failures", "instance"]
    title = f"Points of {first} against {second}"
    return View(title, header, [texts for _, texts in sorted(rows)], (2, 4, 6, 8))


def describe(cell: Cell) -> str:
    run = cell.run
    last = run.solutions[-1] if run.solutions else None
    if run.status == "unsatisfiable":
        text = "unsatisfiable"
    elif last is None:
        text = "no answer"
    elif last.objective is None:
        text = "satisfied"
    elif run.status == "optimal":
        text = f"{last.objective} optimal"
    else:
        text = f"{last.objective} at {last.time_ms / 1000:.2f} s"
    if run.proof_ms is not None:
        text += f" in {run.proof_ms / 1000:.2f} s"
    mark = {"accepted": "", "undecided": "undecided", "wrong": "WRONG"}[cell.judgement.verdict]
    return ", ".join(filter(None, (text, mark, run.failure)))


def _judged(table: Table, verdict: str, title: str) -> View:
    rows = [
        [cell.run.solver, cell.run.instance, cell.judgement.reason]
        for cell in table.cells
        if cell.judgement.verdict == verdict
    ]
    return View(title, ["solver", "instance", "reason"], rows, (0, 1, 2))


def _failures(table: Table) -> View:
    rows = [
        [cell.run.solver, cell.run.instance, cell.run.failure, cell.run.message]
        for cell in table.cells
        if cell.run.failure
    ]
    return View("Failed runs", ["solver", "instance", "failure", "message"], rows, (0, 1, 2, 3))


def _ranking(table: Table) -> View:
    answers = table.answers
    scored = [(label, score_solver(answers, index)) for index, label in enumerate(table.solvers)]
    scored.sort(key=lambda entry: (-entry[1].complete, -entry[1].borda))
    definitions = dict(_SCORES)
    if len(scored) > 1:
        scored.append((VIRTUAL_BEST, score_virtual_best(answers)))
        definitions[VIRTUAL_BEST] = _VIRTUAL_BEST_MEANING
    rows = [
        [label, *(_number(getattr(scores, column)) for column in _SCORES)]
        for label, scores in scored
    ]
    return View("Ranking", ["solver", *_SCORES], rows, definitions=tuple(definitions.items()))


def _shares(table: Table) -> View:
    answers = table.answers
    rows = []
    for own, label in enumerate(table.solvers):
        parts = [
            None if rival == own else share(answers, own, rival)
            for rival in range(len(table.solvers))
        ]
        rows.append([label, *("-" if part is None else f"{part:.1%}" for part in parts)])
    title = "Share of complete-score points, row against column, with time in milliseconds"
    return View(title, ["solver", *table.solvers], rows if len(rows) > 1 else [])


def _number(value: float) -> str:
    return f"{value:.2f}" if isinstance(value, float) else str(value)
