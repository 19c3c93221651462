"""The `vion` command: tables 3 and 4 of Vion, "Heuristiques de révision et contraintes
hétérogènes", and its worst case for a queue of variables."""

import argparse
import re
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from tqdm import tqdm

from benchmarks.experiments import problems
from benchmarks.experiments.flat import Compiler, Flat
from benchmarks.experiments.problems import Problem
from benchmarks.experiments.schedules import DEFAULT, EVERY_SCHEDULE, TABLE_3, TABLE_4, Schedule
from benchmarks.experiments.vion_tables import (
    Measure,
    Measures,
    bigleq_view,
    instances_view,
    times_view,
)
from fzn_backend.bench.errors import BenchmarkError
from fzn_backend.bench.options import add_filter, positive_integer
from fzn_backend.bench.running.transcript import Limits
from fzn_backend.bench.scoring.markdown import markdown
from fzn_backend.bench.scoring.views import View

# The models have no search annotation, so this also restarts geometrically, as the paper does.
SEARCH = ("--method", "mac", "--var-heuristic", "dom_ddeg", "--tie-break", "random")
# The name and the calls of a kind of propagator, in the report of --profile.
_PROFILE_ROW = re.compile(r"^% (\w+) +\d+ +(\d+) ", re.MULTILINE)
_LIMITS = Limits(300_000, 16384, "cpu")


def own_problems() -> list[Problem]:
    """The paper's bigleq, and sizes and seeds of the others that take about half a second."""
    return [
        problems.bigleq(400),
        problems.quasigroup(18, 8, 3, pairwise=True),
        problems.quasigroup(22, 9, 1, pairwise=False),
        problems.random_binary(33, 16, 25, 1),
        problems.job_shop(7, 7, 99, 128, 2),
        problems.langford(3, 12),
        problems.open_shop(4, 4, 20, 100, 12),
        problems.queens(94),
        problems.ruler(43, 9),
        problems.series(14),
    ]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(function=_run)
    add_filter(parser)
    parser.add_argument(
        "--repeats",
        type=positive_integer,
        default=1,
        metavar="N",
        help="report the least time of N runs (default: 1)",
    )
    parser.add_argument(
        "--every-combination",
        action="store_true",
        help="also compare the trees of the combinations that are in neither table",
    )


def _run(options: argparse.Namespace) -> int:
    chosen = problems.matching(own_problems(), options.filter)
    schedules = EVERY_SCHEDULE if options.every_combination else [*TABLE_3, *TABLE_4]
    schedules = list(dict.fromkeys([DEFAULT, *schedules]))
    table: dict[str, Measures] = {}
    worst_cases: list[View] = []
    total = len(chosen) * len(schedules) * options.repeats
    with TemporaryDirectory() as folder, tqdm(total=total, unit="run", smoothing=0) as progress:
        compiler = Compiler(Path(folder))
        for problem in chosen:
            flat = compiler.flat(problem.instance(Path(folder)))
            measures = table.setdefault(problem.name, {})
            for schedule in schedules * options.repeats:
                measure = _measure(flat, problem.name, schedule.flags)
                measures[schedule] = min(measures.setdefault(schedule, measure), measure)
                progress.update()
                if difference := _difference(schedule, measure, measures[DEFAULT]):
                    progress.write(f"TREES DIFFER on {problem.name}: {difference}", sys.stderr)
                    return 1
            if problem.name.startswith("bigleq"):
                worst_cases.append(_worst_case(flat, problem.name, options.repeats))
    views = [
        instances_view(table, len(schedules)),
        times_view("Table 3: queues", table, TABLE_3),
        times_view("Table 4: revision orders", table, TABLE_4),
        *worst_cases,
    ]
    print("\n\n".join(map(markdown, views)))
    return 0


def _difference(schedule: Schedule, own: Measure, default: Measure) -> str:
    flags = shlex.join(schedule.flags)
    if own.nodes != default.nodes:
        return f"{own.nodes} nodes with {flags}, and {default.nodes} with the default"
    if own.solution != default.solution:
        return f"the answer with {flags} is not that of the default"
    return ""


def _worst_case(flat: Flat, name: str, repeats: int) -> View:
    """Profiling slows a run, so the calls come from a run of their own."""
    sides = {}
    for label, flags in (
        ("default", []),
        ("`--propagation variable`", ["--propagation", "variable"]),
    ):
        timed = min(_measure(flat, name, flags) for _ in range(repeats))
        profile = _measure(flat, name, [*flags, "--profile"]).error_output
        sides[label] = (timed, {kind: int(calls) for kind, calls in _PROFILE_ROW.findall(profile)})
    return bigleq_view(name, sides)


def _measure(flat: Flat, name: str, flags: Sequence[str]) -> Measure:
    outcome, output = flat.solve([*SEARCH, *flags], _LIMITS)
    if outcome.exceeded or outcome.exit_code != 0 or not (output.solution or output.is_complete):
        cause = f"over the {outcome.exceeded} limit" if outcome.exceeded else outcome.error_output
        raise BenchmarkError(f"no answer to {name} with `{shlex.join(flags)}`: {cause}")
    statistics = output.statistics
    return Measure(
        cpu_seconds=outcome.cpu_seconds,
        calls=statistics["propagations"],
        nodes=statistics["nodes"],
        propagators=statistics["propagators"],
        solution=output.solution or "",
        error_output=outcome.error_output,
    )
