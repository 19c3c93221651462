"""The subcommand `pyfzn explain`."""

import argparse
import io
import sys

from fzn_backend.cli.model_arguments import add_model_arguments, inputs_of
from fzn_backend.common.errors import InputError
from fzn_backend.common.options import Options, UsageError
from fzn_backend.diagnosis.explanation import explain

_EXIT_STATUS = {False: 0, True: 1, None: 3}


def configure(parser: argparse.ArgumentParser) -> None:
    """Give the subcommand's parser its arguments and its action."""
    parser.description = "List constraints of a model that cannot be satisfied together."
    parser.epilog = "Exit status: 0 explained, 1 there is a solution, 2 bad input, 3 undecided."
    add_model_arguments(parser)
    parser.add_argument(
        "-t",
        "--time-limit",
        type=int,
        metavar="MS",
        help="stop after this many milliseconds with the smallest conflict so far, as Ctrl-C does",
    )
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    try:
        options = Options(time_limit=arguments.time_limit, indexicals=arguments.indexicals)
    except UsageError as error:
        raise InputError(f"pyfzn: {error}") from None
    explanation = explain(inputs_of(arguments), options)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    print(explanation)
    return _EXIT_STATUS[explanation.is_satisfiable]
