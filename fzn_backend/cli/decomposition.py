"""The subcommand `pyfzn decompose`."""

import argparse
import sys
from collections import Counter
from itertools import groupby, product
from pathlib import Path

from fzn_backend.cli.indexicals_flag import add_indexicals_flag
from fzn_backend.common.drawing import Edge, Node, draw_forest
from fzn_backend.common.options import Options
from fzn_backend.engine.clock import Clock
from fzn_backend.flatzinc.source import read_source
from fzn_backend.model.values import Reference
from fzn_backend.search.problem import Problem
from fzn_backend.solving.run import Run
from fzn_backend.structure.decomposition import (
    SEARCH_STEPS,
    Cluster,
    Decomposition,
    decompose,
    decompose_for_search,
)
from fzn_backend.structure.graph import Budget
from fzn_backend.structure.posted import Network

_NAMES_SHOWN = 24
_NAMES_PER_LINE = 4
_CLUSTERS_LISTED = 40


def configure(parser: argparse.ArgumentParser) -> None:
    """Give the subcommand's parser its arguments and its action."""
    parser.description = "Find a tree decomposition of a FlatZinc model's constraint graph."
    parser.add_argument("model", help="the FlatZinc file; - is standard input")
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
    add_indexicals_flag(parser)
    parser.set_defaults(run=_run)


def _count(text: str) -> int:
    if not text.isascii() or not text.isdecimal() or len(text) > 12:
        raise argparse.ArgumentTypeError(f"must be a whole number below 10^12, not '{text}'")
    return int(text)


def _run(arguments: argparse.Namespace) -> int:
    clock = Clock()
    options = Options(method="mac", indexicals=arguments.indexicals)
    problem = Run(read_source(arguments.model), arguments.model, options, clock).problem
    if not problem.engine.propagate():
        print("pyfzn: propagation refutes the model, so it has no graph", file=sys.stderr)
        return 1
    network = Network(problem, None)
    # The steps bound the memory too.
    budget = Budget(clock, 10**9, arguments.time_limit / 1000)
    decomposition = decompose(network.graph, budget)
    if arguments.separator_limit is not None:
        decomposition = decomposition.merged(lambda link: len(link[2]) > arguments.separator_limit)
    known = _names(problem)
    names = [known.get(variable, f"#{variable}") for variable in network.variables]
    clusters = decomposition.rooted(decomposition.largest())
    if "-" not in (arguments.td, arguments.svg):
        print(f"variables: {len(names)}")
        print(f"components: {len(network.graph.components()) + network.graph.degrees().count(0)}")
        budget = Budget(clock, SEARCH_STEPS, arguments.time_limit / 1000)
        print(_summary(decomposition, decompose_for_search(network.graph, budget, network.spans())))
        print(_listing(clusters, names))
    for path, write in ((arguments.td, _pace_text), (arguments.svg, _picture)):
        if path == "-":
            sys.stdout.write(write(clusters, names))
        elif path is not None:
            Path(path).write_text(write(clusters, names), encoding="utf-8")
    return 0


def _names(problem: Problem) -> dict[int, str]:
    """For the engine's variables. A printed name wins, since MiniZinc makes up the others."""
    model = problem.model
    names: dict[int, str] = {}
    for output in model.outputs:
        index_sets = output.index_sets if output.elements else None
        places = product(*(range(first, last + 1) for first, last in index_sets or []))
        for element, place in zip(output.elements, places, strict=False):
            if isinstance(element, Reference):
                suffix = f"[{','.join(map(str, place))}]" if place else ""
                names.setdefault(problem.image_of(element.index), output.name + suffix)
    # The variables of an array that has no initialiser share its name.
    for name, group in groupby(range(model.variable_count()), model.name_of):
        variables = list(group)
        for position, variable in enumerate(variables, 1):
            suffix = f"[{position}]" * (len(variables) > 1)
            names.setdefault(problem.image_of(variable), name + suffix)
    return names


def _summary(decomposition: Decomposition, for_search: Decomposition) -> str:
    sizes = Counter(len(separator) for _, _, separator in decomposition.links)
    separators = ", ".join(f"{count} of size {size}" for size, count in sorted(sizes.items()))
    return (
        f"width: {max(decomposition.width, 0)}\n"
        f"clusters: {len(decomposition.bags)}\n"
        f"separators: {separators or 'none'}\n"
        f"for BTD: width {max(for_search.width, 0)}, clusters {len(for_search.bags)}"
    )


def _listing(clusters: list[Cluster], names: list[str]) -> str:
    parents = {child: index + 1 for index, one in enumerate(clusters) for child in one.children}
    lines = ["", "cluster  parent  size  [separator] other variables"]
    for index, cluster in enumerate(clusters[:_CLUSTERS_LISTED]):
        size = len(cluster.separator) + len(cluster.own)
        shared, own = (" ".join(_some(part, names)) for part in (cluster.separator, cluster.own))
        lines.append(f"{index + 1:7}  {parents.get(index, '-'):>6}  {size:4}  [{shared}] {own}")
    if len(clusters) > _CLUSTERS_LISTED:
        lines.append(f"... and {len(clusters) - _CLUSTERS_LISTED} more; --td lists them all")
    return "\n".join(lines)


def _pace_text(clusters: list[Cluster], names: list[str]) -> str:
    bags = [sorted(cluster.separator + cluster.own) for cluster in clusters]
    lines = [f"c vertex {number} is {name}" for number, name in enumerate(names, 1)]
    lines.append(f"s td {len(bags)} {max(map(len, bags))} {len(names)}")
    for number, bag in enumerate(bags, 1):
        lines.append(" ".join(["b", str(number), *(str(vertex + 1) for vertex in bag)]))
    for number, cluster in enumerate(clusters, 1):
        lines += [f"{number} {child + 1}" for child in cluster.children]
    return "\n".join([*lines, ""])


def _picture(clusters: list[Cluster], names: list[str]) -> str:
    def label(vertices: list[int]) -> str:
        words = _some(vertices, names)
        starts = range(0, len(words), _NAMES_PER_LINE)
        return "\n".join(" ".join(words[start : start + _NAMES_PER_LINE]) for start in starts)

    nodes = [
        Node(label(cluster.separator + cluster.own), tooltip=f"cluster {number}")
        for number, cluster in enumerate(clusters, 1)
    ]
    edges = [
        Edge(index, child, label(clusters[child].separator))
        for index, cluster in enumerate(clusters)
        for child in cluster.children
    ]
    return draw_forest(nodes, edges, "Tree decomposition")


def _some(vertices: list[int], names: list[str]) -> list[str]:
    words = [names[vertex] for vertex in sorted(vertices)[:_NAMES_SHOWN]]
    return [*words, f"+{len(vertices) - len(words)}"] if len(vertices) > len(words) else words
