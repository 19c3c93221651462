"""Writes a tree decomposition for people, in PACE's format, or as a picture."""

from collections import Counter

from fzn_backend.common.drawing import Edge, Node, draw_forest
from fzn_backend.minizinc.compiling import Enums
from fzn_backend.minizinc.names import variable_names
from fzn_backend.search.problem import Problem
from fzn_backend.structure.decomposition import Cluster, Decomposition
from fzn_backend.structure.posted import Network

_NAMES_SHOWN = 24
_NAMES_PER_LINE = 4
_CLUSTERS_LISTED = 40


def vertex_names(problem: Problem, network: Network, enums: dict[str, Enums]) -> list[str]:
    """Of several variables that the engine takes for one, a printed one gives the name."""
    names: dict[int, str] = {}
    for variable, name in variable_names(problem.model, enums).items():
        names.setdefault(problem.image_of(variable), name)
    return [names.get(variable, f"#{variable}") for variable in network.variables]


def summary(decomposition: Decomposition, for_search: Decomposition) -> str:
    sizes = Counter(len(separator) for _, _, separator in decomposition.links)
    separators = ", ".join(f"{count} of size {size}" for size, count in sorted(sizes.items()))
    return (
        f"width: {max(decomposition.width, 0)}\n"
        f"clusters: {len(decomposition.bags)}\n"
        f"separators: {separators or 'none'}\n"
        f"for BTD: width {max(for_search.width, 0)}, clusters {len(for_search.bags)}"
    )


def listing(clusters: list[Cluster], names: list[str]) -> str:
    parents = {child: index + 1 for index, one in enumerate(clusters) for child in one.children}
    lines = ["", "cluster  parent  size  [separator] other variables"]
    for index, cluster in enumerate(clusters[:_CLUSTERS_LISTED]):
        size = len(cluster.separator) + len(cluster.own)
        shared, own = (" ".join(_some(part, names)) for part in (cluster.separator, cluster.own))
        lines.append(f"{index + 1:7}  {parents.get(index, '-'):>6}  {size:4}  [{shared}] {own}")
    if len(clusters) > _CLUSTERS_LISTED:
        lines.append(f"... and {len(clusters) - _CLUSTERS_LISTED} more; --td lists them all")
    return "\n".join(lines)


def pace_text(clusters: list[Cluster], names: list[str]) -> str:
    bags = [sorted(cluster.separator + cluster.own) for cluster in clusters]
    lines = [f"c vertex {number} is {name}" for number, name in enumerate(names, 1)]
    lines.append(f"s td {len(bags)} {max(map(len, bags))} {len(names)}")
    for number, bag in enumerate(bags, 1):
        lines.append(" ".join(["b", str(number), *(str(vertex + 1) for vertex in bag)]))
    for number, cluster in enumerate(clusters, 1):
        lines += [f"{number} {child + 1}" for child in cluster.children]
    return "\n".join([*lines, ""])


def picture(clusters: list[Cluster], names: list[str]) -> str:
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
