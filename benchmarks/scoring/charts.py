"""The cactus, scatter and objective plots of a table."""

from xml.etree.ElementTree import Element

from benchmarks.scoring.drawing import Axis, Plot, colour_of
from benchmarks.scoring.scores import virtual_best
from benchmarks.scoring.table import Row, Table
from benchmarks.scoring.views import VIRTUAL_BEST, describe

_NEUTRAL = "#666666"


def cactus_plot(table: Table) -> Element:
    answers = table.answers
    curves = [
        (label, colour_of(index), [row[index] for row in answers])
        for index, label in enumerate(table.solvers)
    ]
    if len(curves) > 1:
        curves.append((VIRTUAL_BEST, _NEUTRAL, [virtual_best(row) for row in answers]))
    time = _time_axis(table, "time (s)")
    plot = Plot("Instances proved by time", time, Axis("instances proved", 0, len(answers)), 720)
    for label, colour, column in curves:
        times = sorted(answer.time_ms / 1000 for answer in column if answer.proved)
        steps = [(time.low, 0), *((seconds, count) for count, seconds in enumerate(times, 1))]
        plot.staircase(steps, time.high, colour, dashed=colour == _NEUTRAL)
        plot.legend(f"{label} ({len(times)})", colour)
    return plot.finish()


def scatter_plot(table: Table, first: int, second: int) -> Element:
    """Time to a proof, coloured by who has the better answer."""
    across, up = table.solvers[first], table.solvers[second]
    horizontal = _time_axis(table, f"{across} (s)")
    plot = Plot(f"{across} against {up}", horizontal, _time_axis(table, f"{up} (s)"), 420)
    plot.line([(horizontal.low,) * 2, (horizontal.high,) * 2], _NEUTRAL, dashed=True)
    for row in table.rows:
        own, rival = row.cells[first], row.cells[second]
        colour = _NEUTRAL
        if own.answer.quality != rival.answer.quality:
            colour = colour_of(first if own.answer.quality > rival.answer.quality else second)
        tooltip = f"{row.instance}\n{across}: {describe(own)}\n{up}: {describe(rival)}"
        plot.dot(own.answer.time_ms / 1000, rival.answer.time_ms / 1000, colour, tooltip)
    plot.legend(f"{across} has the better answer", colour_of(first))
    plot.legend(f"{up} has the better answer", colour_of(second))
    plot.legend("equal answers", _NEUTRAL)
    return plot.finish()


def objective_plot(table: Table, row: Row) -> Element | None:
    sign = -1 if row.goal == "max" else 1
    traces = [
        [(time / 1000, sign * cost) for time, cost in cell.answer.costs] for cell in row.cells
    ]
    values = [value for trace in traces for _, value in trace]
    if not values:
        return None
    objective = Axis(f"objective ({row.goal})", min(values), max(values))
    plot = Plot(f"Objective on {row.instance}", _time_axis(table, "time (s)"), objective, 560)
    for index, (cell, trace) in enumerate(zip(row.cells, traces, strict=True)):
        if trace:
            plot.staircase(trace, cell.answer.time_ms / 1000, colour_of(index))
            plot.dot(*trace[-1], colour_of(index), describe(cell))
        plot.legend(f"{cell.run.solver}: {describe(cell)}", colour_of(index))
    return plot.finish()


def _time_axis(table: Table, label: str) -> Axis:
    limit = table.time_limit_ms / 1000
    return Axis(label, min(0.01, limit / 10), limit, logarithmic=True)
