"""The `run` command."""

import argparse
from contextlib import closing
from pathlib import Path

from fzn_backend.bench.options import add_filter, positive_integer, positive_seconds
from fzn_backend.bench.running.campaign import Campaign, run_campaign
from fzn_backend.bench.running.checking import default_checkers
from fzn_backend.bench.running.cluster import ClusterPool
from fzn_backend.bench.running.instances import find_instances
from fzn_backend.bench.running.pool import LocalPool, Pool
from fzn_backend.bench.running.solvers import parse_solver
from fzn_backend.bench.running.transcript import Limits
from fzn_backend.minizinc.resources import data_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "instances",
        nargs="?",
        type=Path,
        default=data_folder() / "benchmarks" / "models",
        help="a list or a folder (default: the bundled models)",
    )
    add(
        "-s",
        "--solver",
        action="append",
        required=True,
        metavar="'[LABEL=]SOLVER [FLAGS]'",
        help="a solver that MiniZinc lists, or an .msc file; repeatable",
    )
    add(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="FILE",
        help="the results file, resumed if it exists",
    )
    add(
        "-t",
        "--time-limit",
        type=positive_seconds,
        default=10.0,
        metavar="SECONDS",
        help="for each run, compilation included (default: 10)",
    )
    add(
        "-m",
        "--memory-limit",
        type=positive_integer,
        default=16384,
        metavar="MB",
        help="for all the processes of a run together (default: 16384)",
    )
    add_filter(parser)
    place = parser.add_mutually_exclusive_group().add_argument
    place(
        "-j",
        "--jobs",
        type=positive_integer,
        default=1,
        metavar="N",
        help="job slots; a solver with -p N takes N of them (default: 1)",
    )
    place("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add(
        "--check",
        choices=("last", "all", "none"),
        default="last",
        help="which solutions of each run to check (default: last)",
    )
    add(
        "--checker",
        action="append",
        metavar="'SOLVER [FLAGS]'",
        help="repeatable; tried in order (default: Gecode, then Chuffed)",
    )
    add(
        "--check-time-limit",
        type=positive_seconds,
        default=20.0,
        metavar="SECONDS",
        help="for each checker on each solution (default: 20)",
    )


def run(options: argparse.Namespace) -> Campaign:
    campaign = Campaign(
        instances=find_instances(options.instances, options.filter),
        solvers=[parse_solver(text) for text in options.solver],
        limits=Limits(round(options.time_limit * 1000), options.memory_limit),
        solutions_to_check=options.check,
        checkers=[parse_solver(text) for text in options.checker or []] or default_checkers(),
        check_limits=Limits(round(options.check_time_limit * 1000), options.memory_limit),
    )
    pool: Pool = ClusterPool(options.scheduler) if options.scheduler else LocalPool(options.jobs)
    with closing(pool):
        run_campaign(campaign, options.output, pool)
    return campaign
