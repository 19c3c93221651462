"""The constraint graph. A binary relation is an edge, and a wider one a box of its own."""

from collections.abc import Mapping, Sequence

from fzn_backend.check.model import Variable
from fzn_backend.check.text import shorten
from fzn_backend.check.values import IntegerSet
from fzn_backend.common.drawing import Edge, Node, draw_graph
from fzn_backend.consistency.domains import written
from fzn_backend.consistency.network import Network
from fzn_backend.consistency.relations import Relation, one_for_each_pair

_UNCHANGED, _REDUCED, _EMPTY, _ENFORCED, _IGNORED = (
    "#e8f0fe", "#fef0c7", "#f9c6c2", "#ffffff", "#dadce0"
)  # fmt: skip
_MOST_LABELLED_EDGES = 20
_LONGEST_LABEL = 40


def constraint_graph(
    network: Network,
    after: Mapping[Variable, IntegerSet],
    enforced: Sequence[Relation],
    ignored: Sequence[Relation],
    title: str,
) -> str:
    """Return SVG. Each variable shows its unary relations, and its domain before and after."""
    place = {variable: position for position, variable in enumerate(network.domains)}
    lines = {variable: [variable.name] for variable in place}
    boxes = [(relation, _IGNORED) for relation in ignored]
    edges: list[Edge] = []
    for relation in one_for_each_pair(enforced):
        if len(relation.scope) == 1:
            lines[relation.scope[0]].append(shorten(relation.text, _LONGEST_LABEL))
        elif len(relation.scope) == 2:
            x, y = relation.scope
            edges.append(Edge(place[x], place[y], relation.text.replace(" and ", "\n")))
        else:
            boxes.append((relation, _ENFORCED))
    if len(edges) > _MOST_LABELLED_EDGES:
        edges = [edge._replace(label="") for edge in edges]
    nodes = []
    for variable, before in network.domains.items():
        labels, left = network.labels.get(variable, {}), after[variable]
        lines[variable].append(written(before, labels))
        if left != before:
            lines[variable].append(f"→ {written(left, labels)}")
        fill = _EMPTY if not left else _UNCHANGED if left == before else _REDUCED
        nodes.append(Node("\n".join(lines[variable]), fill=fill))
    for relation, fill in boxes:
        edges += [Edge(place[each], len(nodes)) for each in relation.scope if each in place]
        label = shorten(relation.text, _LONGEST_LABEL)
        nodes.append(Node(label, rounded=False, fill=fill, tooltip=relation.text))
    return draw_graph(nodes, edges, title)
