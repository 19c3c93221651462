"""What the `vion` command measures, and the tables that it makes of that."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import geometric_mean

from benchmarks.experiments.schedules import DEFAULT, Schedule
from fzn_backend.bench.scoring.views import View

# The paper marks the times that are this close to the best of their row.
_MARGIN = 1.1


@dataclass(frozen=True, order=True)
class Measure:
    """One run. The quickest is the least."""

    cpu_seconds: float
    calls: int
    nodes: int
    propagators: int
    solution: str
    error_output: str


Measures = dict[Schedule, Measure]


def instances_view(table: Mapping[str, Measures], combinations: int) -> View:
    rows = []
    for name, measures in table.items():
        default = measures[DEFAULT]
        answer = "satisfiable" if default.solution else "unsatisfiable"
        rows.append([name, answer, f"{default.propagators:,}", f"{default.nodes:,}"])
    header = ["Instance", "Answer", "Propagators", f"Nodes, in all {combinations} combinations"]
    return View("Instances", header, rows, (0, 1))


def times_view(title: str, table: Mapping[str, Measures], columns: Sequence[Schedule]) -> View:
    """Each cell has CPU seconds and calls. The last row has both relative to the default."""
    rows = []
    for name, measures in table.items():
        best = min(measures[column].cpu_seconds for column in columns)
        rows.append([name, *(_cell(measures[column], best) for column in columns)])
    means = []
    for column in columns:
        pairs = [(measures[column], measures[DEFAULT]) for measures in table.values()]
        time = geometric_mean(own.cpu_seconds / default.cpu_seconds for own, default in pairs)
        calls = geometric_mean(max(own.calls, 1) / max(default.calls, 1) for own, default in pairs)
        means.append(f"{time:.2f} ({calls:.2f})")
    rows.append(["Mean ratio to the default", *means])
    return View(title, ["Instance", *(column.label for column in columns)], rows)


def bigleq_view(name: str, sides: Mapping[str, tuple[Measure, Mapping[str, int]]]) -> View:
    """Two sides, each with its measure and its calls by kind of propagator."""
    (first, first_calls), (second, second_calls) = sides.values()
    rows = [
        _compared("CPU seconds", first.cpu_seconds, second.cpu_seconds, ".3f"),
        _compared("Nodes", first.nodes, second.nodes, ","),
    ]
    for kind in sorted(first_calls):
        rows.append(_compared(f"Calls of `{kind}`", first_calls[kind], second_calls[kind], ","))
    return View(f"The worst case: {name}", ["Measure", *sides, "Ratio"], rows)


def _cell(measure: Measure, best: float) -> str:
    mark = "**" if measure.cpu_seconds <= _MARGIN * best else ""
    return f"{mark}{measure.cpu_seconds:.2f}{mark} ({measure.calls / 1e6:.2f})"


def _compared(name: str, first: float, second: float, form: str) -> list[str]:
    return [name, f"{first:{form}}", f"{second:{form}}", f"{second / first:.1f}" if first else "-"]
