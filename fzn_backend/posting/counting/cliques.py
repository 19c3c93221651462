"""Finds the `all_different` constraints that a model spells out as disequalities."""

from __future__ import annotations

from fzn_backend.posting.literals import size_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from fzn_backend.posting.call import Call

_SMALLEST_CLIQUE = 5
# The search for cliques looks at no more than about this many edges.
_WORK_LIMIT = 300_000


def post_cliques(call: Call) -> None:
    """The disequalities stay. A clique adds the reasoning on Hall intervals that they lack."""
    store = call.store
    call.builder.constraint = -1
    graph = {
        2 * variable: {other for other in propagator.others if size_of(store, other) > 1}
        for variable, propagator in call.sums.disequalities.items()
    }
    # An edge to a shifted or negated variable leads to no node.
    graph = {node: others & graph.keys() for node, others in graph.items()}
    for clique in _cliques(graph):
        from fzn_backend.posting.counting.all_different import strengthen_disequalities

        strengthen_disequalities(call, clique)


def _cliques(graph: dict[int, set[int]]) -> Iterator[list[int]]:
    """Grow one greedily from each node, as long as most of its edges are in no earlier one."""
    uncovered = {node: set(others) for node, others in graph.items()}
    work = 0
    for start in sorted(graph, key=lambda node: len(graph[node]), reverse=True):
        while len(uncovered[start]) >= _SMALLEST_CLIQUE - 1 and work < _WORK_LIMIT:
            clique, candidates = [start], uncovered[start]
            while candidates:
                work += len(candidates)
                clique.append(max(candidates, key=lambda node: (len(uncovered[node]), node)))
                candidates = candidates & graph[clique[-1]]
            if len(clique) < _SMALLEST_CLIQUE:
                break
            for node in clique:
                uncovered[node].difference_update(clique)
            yield sorted(clique)
