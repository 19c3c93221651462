"""Chosen parts of a graph. Its nodes are numbered from 1, and its edges are given by their ends."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from fzn_backend.check.meanings._table import relation

Arcs = list[tuple[int, int]]


def _chosen(
    tails: Sequence[int], heads: Sequence[int], nodes: Sequence[bool], edges: Sequence[bool]
) -> tuple[set[int], Arcs]:
    arcs = [(tail, head) for tail, head, edge in zip(tails, heads, edges, strict=False) if edge]
    return {number for number, node in enumerate(nodes, 1) if node}, arcs


def _reaches_all(root: int, nodes: set[int], arcs: Arcs) -> bool:
    successors: dict[int, list[int]] = {}
    for tail, head in arcs:
        successors.setdefault(tail, []).append(head)
    reached, waiting = {root}, [root]
    while waiting:
        new = set(successors.get(waiting.pop(), ())) - reached
        reached |= new
        waiting += new
    return reached == nodes and successors.keys() <= nodes


def _reversed(arcs: Arcs) -> Arcs:
    return [(head, tail) for tail, head in arcs]


def _is_tree_of(
    total: int, weights: Sequence[int], nodes: Sequence[bool], edges: Sequence[bool]
) -> bool:
    """For a graph that is connected."""
    weight = sum(weight for weight, edge in zip(weights, edges, strict=False) if edge)
    return sum(edges) == sum(nodes) - 1 and weight == total


@relation()
def pyfzn_connected(
    tails: Sequence[int], heads: Sequence[int], nodes: Sequence[bool], edges: Sequence[bool]
) -> bool:
    chosen, arcs = _chosen(tails, heads, nodes, edges)
    return _reaches_all(min(chosen, default=0), chosen, arcs + _reversed(arcs))


@relation()
def pyfzn_dreachable(
    tails: Sequence[int],
    heads: Sequence[int],
    root: int,
    nodes: Sequence[bool],
    edges: Sequence[bool],
) -> bool:
    return _reaches_all(root, *_chosen(tails, heads, nodes, edges))


@relation()
def pyfzn_dag(
    tails: Sequence[int], heads: Sequence[int], nodes: Sequence[bool], edges: Sequence[bool]
) -> bool:
    """MiniZinc's definition asks that the head of a chosen arc be chosen, but not its tail."""
    chosen, arcs = _chosen(tails, heads, nodes, edges)
    sorter: TopologicalSorter[int] = TopologicalSorter()
    for tail, head in arcs:
        sorter.add(head, tail)
    try:
        sorter.prepare()
    except CycleError:
        return False
    return all(head in chosen for _, head in arcs)


@relation()
def pyfzn_steiner(
    tails: Sequence[int],
    heads: Sequence[int],
    weights: Sequence[int],
    nodes: Sequence[bool],
    edges: Sequence[bool],
    total: int,
) -> bool:
    return _is_tree_of(total, weights, nodes, edges) and pyfzn_connected(tails, heads, nodes, edges)


@relation()
def pyfzn_dsteiner(
    tails: Sequence[int],
    heads: Sequence[int],
    weights: Sequence[int],
    root: int,
    nodes: Sequence[bool],
    edges: Sequence[bool],
    total: int,
) -> bool:
    is_tree = _is_tree_of(total, weights, nodes, edges)
    return is_tree and pyfzn_dreachable(tails, heads, root, nodes, edges)


@relation()
def pyfzn_path(
    tails: Sequence[int],
    heads: Sequence[int],
    weights: Sequence[int],
    source: int,
    sink: int,
    nodes: Sequence[bool],
    edges: Sequence[bool],
    total: int,
) -> bool:
    """A tree that one more edge, from the sink to the source, would make a cycle."""
    if not pyfzn_steiner(tails, heads, weights, nodes, edges, total):
        return False
    chosen, arcs = _chosen(tails, heads, nodes, edges)
    return sorted(end for arc in [*arcs, (sink, source)] for end in arc) == sorted([*chosen] * 2)


@relation()
def pyfzn_dpath(
    tails: Sequence[int],
    heads: Sequence[int],
    weights: Sequence[int],
    source: int,
    sink: int,
    nodes: Sequence[bool],
    edges: Sequence[bool],
    total: int,
) -> bool:
    is_tree = pyfzn_dsteiner(tails, heads, weights, source, nodes, edges, total)
    return is_tree and pyfzn_dreachable(heads, tails, sink, nodes, edges)
