"""The subcommand `pyfzn consistency`."""

import argparse
from pathlib import Path

from fzn_backend.check import errors
from fzn_backend.check.loading import load_model
from fzn_backend.check.model import variables_in
from fzn_backend.check.text import Source
from fzn_backend.drawing import Edge, Node, draw_graph
from fzn_backend.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    """Give the subcommand's parser its arguments and its action."""
    parser.add_argument("model", type=Path, metavar="FILE", help="a FlatZinc model")
    parser.add_argument("--svg", type=Path, required=True, help="draw the constraint graph here")
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    try:
        model = load_model(Source(arguments.model.read_bytes(), str(arguments.model)))
    except errors.InputError as error:
        raise InputError(str(error)) from None
    nodes, edges = [Node(variable.name) for variable in model.variables], []
    for constraint in model.constraints:
        edges += [Edge(each.index, len(nodes)) for each in variables_in(constraint.arguments)]
        nodes.append(Node(constraint.name, rounded=False))
    arguments.svg.write_text(draw_graph(nodes, edges), encoding="utf-8")
    return 0
