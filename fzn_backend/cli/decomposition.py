"""The subcommand `pyfzn decompose`."""

import argparse
import sys
from pathlib import Path

from fzn_backend.cli.model_arguments import add_model_arguments, inputs_of, needs_compiling
from fzn_backend.common.errors import InputError
from fzn_backend.common.options import Options
from fzn_backend.engine.clock import Clock
from fzn_backend.flatzinc.source import read_source
from fzn_backend.minizinc.compiling import flatten
from fzn_backend.solving.run import Run
from fzn_backend.structure.decomposition import (
    SEARCH_STEPS,
    decompose,
    decompose_for_search,
)
from fzn_backend.structure.graph import Budget
from fzn_backend.structure.posted import Network
from fzn_backend.structure.presentation import listing, pace_text, picture, summary, vertex_names


def configure(parser: argparse.ArgumentParser) -> None:
    """Give the subcommand's parser its arguments and its action."""
    parser.description = "Find a tree decomposition of a model's constraint graph."
    add_model_arguments(parser)
    parser.add_argument(
        "--separator-limit",
        type=_count,
        metavar="N",
        help="merge clusters that share more than N variables",
    )
    parser.add_argument(
        "--time-limit",
        type=_count,
        default=2000,
        metavar="MS",
        help="leave unsplit what is not reached this long after loading (default: 2000)",
    )
    parser.add_argument("--td", metavar="FILE", help="write PACE's .td format; - is the output")
    parser.add_argument("--svg", metavar="FILE", help="draw the tree; - is the output")
    parser.set_defaults(run=_run)


def _count(text: str) -> int:
    if not text.isascii() or not text.isdecimal() or len(text) > 12:
        raise argparse.ArgumentTypeError(f"must be a whole number below 10^12, not '{text}'")
    return int(text)


def _run(arguments: argparse.Namespace) -> int:
    for target in (arguments.td, arguments.svg):
        # `--svg model.mzn data.dzn` is an easy slip, and must not cost the model.
        if target and Path(target).suffix in (".mzn", ".dzn", ".fzn", ".json"):
            raise InputError(f"pyfzn: --td and --svg take the file to write, not {target}")
    clock = Clock()
    options = Options(method="mac", indexicals=arguments.indexicals)
    inputs = inputs_of(arguments)
    if needs_compiling(inputs):
        (source, enums), path = flatten(inputs), f"{arguments.model} (as FlatZinc)"
    else:
        source, enums, path = read_source(arguments.model), {}, arguments.model
    problem = Run(source, path, options, clock).problem
    if not problem.engine.propagate():
        print("pyfzn: propagation refutes the model, so it has no graph", file=sys.stderr)
        return 1
    network = Network(problem, None)
    # The steps bound the memory too.
    budget = Budget(clock, 10**9, arguments.time_limit / 1000)
    decomposition = decompose(network.graph, budget)
    if arguments.separator_limit is not None:
        decomposition = decomposition.merged(lambda link: len(link[2]) > arguments.separator_limit)
    names = vertex_names(problem, network, enums)
    clusters = decomposition.rooted(decomposition.largest())
    if "-" not in (arguments.td, arguments.svg):
        print(f"variables: {len(names)}")
        print(f"components: {len(network.graph.components()) + network.graph.degrees().count(0)}")
        budget = Budget(clock, SEARCH_STEPS, arguments.time_limit / 1000)
        print(summary(decomposition, decompose_for_search(network.graph, budget, network.spans())))
        print(listing(clusters, names))
    for path, write in ((arguments.td, pace_text), (arguments.svg, picture)):
        if path == "-":
            sys.stdout.write(write(clusters, names))
        elif path is not None:
            Path(path).write_text(write(clusters, names), encoding="utf-8")
    return 0
