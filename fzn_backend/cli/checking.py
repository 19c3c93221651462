"""The subcommand `pyfzn check`."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path

from fzn_backend.check.errors import InputError, Undecided, Violation
from fzn_backend.check.grammar import parse_output
from fzn_backend.check.loading import load_model
from fzn_backend.check.meanings import Meaning, look_up
from fzn_backend.check.solutions import check_solution
from fzn_backend.check.text import Source
from fzn_backend.cli.indexicals_flag import add_indexicals_flag
from fzn_backend.common import errors
from fzn_backend.common.options import INDEXICALS_HINT
from fzn_backend.minizinc.advice import with_minizinc_advice

_VALID, _VIOLATED, _BAD_INPUT, _UNDECIDED = range(4)


def configure(parser: argparse.ArgumentParser) -> None:
    """Give the subcommand's parser its arguments and its action."""
    parser.description = "Check every solution in a solver's output against a FlatZinc model."
    parser.epilog = (
        "Exit status: 0 all valid, 1 one is wrong, 2 bad input, 3 undecided or nothing to check."
    )
    parser.add_argument("model", help="the FlatZinc file; - is standard input")
    parser.add_argument("solution", help="what a FlatZinc solver printed; - is standard input")
    parser.add_argument(
        "--search-seconds",
        type=_positive,
        default=30.0,
        metavar="S",
        help="how long to look for the hidden variables of each solution (default: 30)",
    )
    add_indexicals_flag(parser)
    parser.set_defaults(run=_run)


def _positive(text: str) -> float:
    try:
        if float(text) > 0:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"must be a positive number, not '{text}'")


def _read(path: str) -> Source:
    if path == "-":
        return Source(sys.stdin.buffer.read(), "<stdin>")
    return Source(Path(path).read_bytes(), path)


def _built_in_meaning(name: str) -> Meaning:
    try:
        return look_up(name)
    except LookupError as error:
        raise LookupError(f"{error}; {INDEXICALS_HINT}") from None


def _run(arguments: argparse.Namespace) -> int:
    try:
        if arguments.model == arguments.solution == "-":
            raise InputError("only one of the two files can be standard input")
        meaning_of: Callable[[str], Meaning] = _built_in_meaning
        if arguments.indexicals:
            from fzn_backend.indexicals.descriptions import load

            meaning_of = load(arguments.indexicals).look_up
        source = _read(arguments.model)
        try:
            model = load_model(source, meaning_of)
        except InputError as error:
            message = with_minizinc_advice(str(error), source.text.encode(), source.path)
            raise InputError(message) from None
        output = _read(arguments.solution)
        solutions = parse_output(output)
    except (InputError, errors.InputError) as error:
        print(f"pyfzn: {error}", file=sys.stderr)
        return _BAD_INPUT
    if not solutions:
        print(f"{output.path} holds no solution, so nothing was checked")
        return _UNDECIDED
    wrong = undecided = 0
    for number, solution in enumerate(solutions, start=1):
        try:
            check_solution(model, output, solution, arguments.search_seconds)
        except Violation as violation:
            wrong += 1
            print(f"solution {number} is wrong: {violation}")
        except Undecided as doubt:
            undecided += 1
            print(f"solution {number} is undecided: {doubt}")
    print(f"{len(solutions) - wrong - undecided} valid, {wrong} wrong, {undecided} undecided")
    return _VIOLATED if wrong else _UNDECIDED if undecided else _VALID
