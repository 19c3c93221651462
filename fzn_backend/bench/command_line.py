"""The subcommands, and how errors and signals end them."""

import argparse
import os
import signal
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from xml.etree.ElementTree import tostring

from fzn_backend.bench.errors import BenchmarkError
from fzn_backend.bench.options import add_filter
from fzn_backend.bench.results import read_results
from fzn_backend.bench.running import command as running
from fzn_backend.bench.scoring.charts import cactus_plot
from fzn_backend.bench.scoring.report import render_report
from fzn_backend.bench.scoring.table import Table, build_table
from fzn_backend.bench.scoring.terminal import print_summary
from fzn_backend.bench.scoring.views import losses

# A subcommand's name, the function that gives its parser arguments and an action, and its purpose.
Command = tuple[str, Callable[[argparse.ArgumentParser], None], str]


def main(arguments: Sequence[str] | None, program: str, further: Sequence[Command] = ()) -> int:
    options = _parser(program, further).parse_args(arguments)
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        code: int = options.function(options)
        sys.stdout.flush()
        return code
    except BenchmarkError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        advice = "; the same command resumes" if options.command in ("run", "watez") else ""
        print(f"interrupted{advice}", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # Python flushes once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    finally:
        signal.signal(signal.SIGTERM, previous)


def _parser(program: str, further: Sequence[Command]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog=program,
        description="Score MiniZinc solvers as the MiniZinc Challenge does.",
    )
    commands = parser.add_subparsers(dest="command", required=True)
    run = commands.add_parser("run", help="run solvers on instances, and check their answers")
    run.set_defaults(function=_run)
    running.add_arguments(run)
    for name, function, purpose in (
        ("summary", _summary, "print wrong answers, scores and failed runs"),
        ("compare", _compare, "print two solvers instance by instance, heaviest loss first"),
        ("report", _report, "write a self-contained HTML report"),
        ("cactus", _cactus, "write the cactus plot as SVG"),
    ):
        command = commands.add_parser(name, help=purpose, description=purpose)
        command.set_defaults(function=function)
        command.add_argument("results", nargs="+", type=Path, help="results files, merged")
        command.add_argument(
            "-s",
            "--solver",
            action="append",
            default=[],
            metavar="LABEL",
            help="a solver to include; repeatable (default: all)",
        )
        add_filter(command)
        if name in ("report", "cactus"):
            command.add_argument("-o", "--output", type=Path, required=True, metavar="FILE")
    for name, add_arguments, purpose in further:
        add_arguments(commands.add_parser(name, help=purpose, description=purpose))
    return parser


def _run(options: argparse.Namespace) -> int:
    labels = [solver.label for solver in running.run(options).solvers]
    table = build_table(read_results([options.output]), labels, options.filter)
    print_summary(table)
    return int(table.has_wrong_answer)


def _summary(options: argparse.Namespace) -> int:
    table = _table(options)
    print_summary(table)
    return int(table.has_wrong_answer)


def _compare(options: argparse.Namespace) -> int:
    table = _table(options)
    if len(table.solvers) != 2:
        raise BenchmarkError(f"choose two solvers with --solver, not {table.solvers}")
    print_summary(table, losses(table))
    return int(table.has_wrong_answer)


def _report(options: argparse.Namespace) -> int:
    return _write(options, render_report(_table(options)))


def _cactus(options: argparse.Namespace) -> int:
    return _write(options, tostring(cactus_plot(_table(options)), encoding="unicode") + "\n")


def _table(options: argparse.Namespace) -> Table:
    return build_table(read_results(options.results), options.solver, options.filter)


def _write(options: argparse.Namespace, text: str) -> int:
    output: Path = options.output
    try:
        if output.exists() and any(output.samefile(path) for path in options.results):
            raise BenchmarkError(f"{output} is a results file; choose another output")
        output.write_text(text, encoding="utf-8")
    except OSError as error:
        raise BenchmarkError(f"cannot write {output}: {error.strerror}") from error
    return 0
