"""What the constraints on graphs share: their arguments, and the ties of edges to nodes."""

from fzn_backend.common.errors import Refusal
from fzn_backend.posting.call import Call
from fzn_backend.propagators.graphs.graph import Graph
from fzn_backend.propagators.graphs.reachability import Reachability

# A tail and a head, which count from 0, and the literal that says that the arc is chosen.
Arc = tuple[int, int, int]


def read_graph(call: Call, place: int) -> tuple[list[int], list[Arc]]:
    """The first two arguments are the edges' ends. The nodes are at this place, then the edges."""
    tails, heads = call.integers(0), call.integers(1)
    nodes, edges = call.literals(place), call.literals(place + 1)
    if len(edges) != len(tails):
        raise Refusal("there must be one Boolean for each edge")
    if not all(1 <= end <= len(nodes) for end in tails + heads):
        raise Refusal(f"the ends of the edges must be nodes, which are numbered 1..{len(nodes)}")
    arcs = zip(tails, heads, edges, strict=True)
    return nodes, [(tail - 1, head - 1, literal) for tail, head, literal in arcs]


def require_ends(call: Call, nodes: list[int], arcs: list[Arc]) -> None:
    for tail, head, literal in arcs:
        call.builder.imply(literal, nodes[tail])
        call.builder.imply(literal, nodes[head])


def picks_of(call: Call, place: int, nodes: list[int]) -> list[int]:
    """For each node, the literal that the argument at this place names it. It is then chosen."""
    builder, term = call.builder, call.term(place)
    builder.confine(term, 1, len(nodes))
    if not builder.engine.unsatisfiable:
        builder.enumerate(term, -1)
    picks = [builder.equals(term, number) for number in range(1, len(nodes) + 1)]
    for pick, node in zip(picks, nodes, strict=True):
        builder.imply(pick, node)
    return picks


def reversed_arcs(arcs: list[Arc]) -> list[Arc]:
    return [(head, tail, literal) for tail, head, literal in arcs]


def require_connected(call: Call, nodes: list[int], arcs: list[Arc]) -> None:
    """Whatever the directions of the arcs."""
    call.builder.add(Reachability(Graph(nodes, arcs + reversed_arcs(arcs)), None))
