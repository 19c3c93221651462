"""Posts `connected`, `dreachable` and `dag`."""

from fzn_backend.posting.call import Call
from fzn_backend.posting.conditions import settled
from fzn_backend.posting.graphs.arguments import (
    Arc,
    picks_of,
    read_graph,
    require_connected,
    require_ends,
)
from fzn_backend.posting.literals import FALSE, TRUE, opposite
from fzn_backend.propagators.graphs.acyclicity import Acyclicity
from fzn_backend.propagators.graphs.graph import Graph
from fzn_backend.propagators.graphs.reachability import Reachability


def post_connected(call: Call) -> None:
    nodes, edges = read_graph(call, 2)
    require_ends(call, nodes, edges)
    call.builder.clause(nodes)
    require_connected(call, nodes, edges)


def post_reachable(call: Call) -> None:
    nodes, arcs = read_graph(call, 3)
    require_ends(call, nodes, arcs)
    roots = picks_of(call, 2, nodes)
    call.builder.add(Reachability(rooted(call, nodes, arcs, roots), len(nodes)))
    # Little follows from an open root, so until it is known the directions are ignored.
    if is_open(call, roots):
        require_connected(call, nodes, arcs)


def post_dag(call: Call) -> None:
    """As in MiniZinc's definition, an arc needs its head to be chosen, but not its tail."""
    nodes, arcs = read_graph(call, 2)
    for tail, head, literal in arcs:
        call.builder.imply(literal, nodes[head])
        if tail == head:
            call.builder.require(opposite(literal))
    call.builder.add(Acyclicity(Graph(nodes, [arc for arc in arcs if arc[0] != arc[1]])))


def rooted(call: Call, nodes: list[int], arcs: list[Arc], roots: list[int]) -> Graph:
    """With one more node, the source, whose arcs come last and lead to the possible roots."""
    starts = [
        (len(nodes), node, root)
        for node, root in enumerate(roots)
        if settled(call.builder, root) != FALSE
    ]
    return Graph([*nodes, TRUE], arcs + starts)


def is_open(call: Call, roots: list[int]) -> bool:
    return all(settled(call.builder, root) != TRUE for root in roots)
