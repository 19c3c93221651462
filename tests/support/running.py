"""Runs the solver in this process."""

from fzn_backend.common.options import Options
from fzn_backend.engine.clock import Clock
from fzn_backend.solving.run import Run


def load(text, **options):
    return Run(text.encode(), "model.fzn", Options(**options), Clock(20))


def solve(text, **options):
    """Return the printed values of every solution, and whether the search was complete."""
    run = load(text, **options)
    solutions = [tuple(solution.values) for solution in run.solutions()]
    return solutions, run.is_complete


def output(text, **options):
    """Return what the solver would print for all solutions, or for all improving ones."""
    run = load(text, **options)
    printed = "".join(run.format.text(solution.values) for solution in run.solutions())
    assert run.is_complete
    return printed + ("==========\n" if printed else "=====UNSATISFIABLE=====\n")
