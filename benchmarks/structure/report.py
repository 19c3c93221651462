"""The experiment's tables, in Markdown, and its plots."""

from collections import defaultdict
from statistics import geometric_mean
from xml.etree.ElementTree import tostring

from benchmarks.scoring.drawing import Axis, Plot, colour_of
from benchmarks.structure.classes import WELL_STRUCTURED
from benchmarks.structure.experiment import PEERS, Result

_ANSWERS = {"sat": "satisfiable", "unsat": "unsatisfiable"}

Columns = dict[str, list[Result]]  # for each solver, its results in the order of the instances


def tables(results: list[Result]) -> str:
    limit = min(result.limit for result in results)
    groups = _by_group(results)
    rows = [["Solver", *groups]]
    for solver in _by_solver(results):
        rows.append([f"`{solver}`", *(_solved(one[solver], limit) for one in groups.values())])
    rows.append(["Instances", *(str(len(next(iter(one.values())))) for one in groups.values())])
    parts = [f"Solved in {limit} s of CPU time, satisfiable + unsatisfiable:", _table(rows)]
    peers = [peer for peer in PEERS if peer in _by_solver(results)]
    if peers and "auto" in _by_solver(results):
        parts += [
            "Solved in the long limit, with the geometric mean of the seconds:",
            _table(_race(groups, peers)),
        ]
    return "\n\n".join(parts)


def plots(results: list[Result]) -> dict[str, str]:
    """As the paper's figures 2 to 5: how many of each kind are solved within so much effort."""
    results = [result for result in results if result.group in WELL_STRUCTURED] or results
    longest = max(result.limit for result in results)
    most_nodes = max(100, *(result.nodes for result in results))
    axes = {
        "seconds": Axis("CPU time (s)", 0.01, longest, logarithmic=True),
        "nodes": Axis("nodes", 10, most_nodes, logarithmic=True),
    }
    pictures = {}
    for answer, word in _ANSWERS.items():
        count = len({result[:2] for result in results if result.answer == answer})
        for measure, axis in axes.items():
            solved = Axis(f"{word} instances solved", 0, count)
            plot = Plot(f"The {word} instances by {measure}", axis, solved, 480)
            for index, (solver, column) in enumerate(_by_solver(results).items()):
                efforts = sorted(getattr(one, measure) for one in column if one.answer == answer)
                steps = [(axis.low, 0), *((effort, at) for at, effort in enumerate(efforts, 1))]
                end = column[0].limit if measure == "seconds" else axis.high
                plot.staircase(steps, end, colour_of(index), dashed=solver in PEERS)
                plot.legend(f"{solver} ({len(efforts)} in {column[0].limit} s)", colour_of(index))
            pictures[f"{measure}-{answer}.svg"] = tostring(plot.finish(), encoding="unicode")
    return pictures


def _race(groups: dict[str, Columns], peers: list[str]) -> list[list[str]]:
    """A time-out counts as the limit, and the better peer is taken instance by instance."""
    solvers = ["auto", *peers]
    rows = [["Classes", *(f"`{solver}`" for solver in solvers), "Better peer over `auto`"]]
    for name, columns in groups.items():
        row = [name]
        for column in map(columns.__getitem__, solvers):
            mean = geometric_mean(max(result.seconds, 0.001) for result in column)
            row.append(f"{_solved(column, column[0].limit)}, {mean:.2g} s")
        ratios = [
            max(min(rival.seconds for rival in rivals), 0.001) / own.seconds
            for own, *rivals in zip(*map(columns.__getitem__, solvers), strict=True)
        ]
        rows.append([*row, f"{geometric_mean(ratios):.1f}"])
    return rows


def _by_group(results: list[Result]) -> dict[str, Columns]:
    groups = defaultdict(list)
    for result in results:
        groups["1 to 14" if result.group in WELL_STRUCTURED else result.group].append(result)
    return {name: _by_solver(members) for name, members in groups.items()}


def _by_solver(results: list[Result]) -> Columns:
    columns = defaultdict(list)
    for result in results:
        columns[result.solver].append(result)
    return columns


def _solved(column: list[Result], limit: int) -> str:
    answers = [result.answer for result in column if result.seconds <= limit]
    return " + ".join(str(answers.count(answer)) for answer in _ANSWERS)


def _table(rows: list[list[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in rows]
    return "\n".join([lines[0], "|---" * len(rows[0]) + "|", *lines[1:]])
