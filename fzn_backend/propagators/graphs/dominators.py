"""Which nodes a source can still reach, and which nodes lie on all the paths to each.

This is the method Semi-NCA of Georgiadis, "Linear-Time Algorithms for Dominators and Related
Problems".
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import Atom
from cython.cimports.fzn_backend.propagators.graphs.dominators import Visit
from cython.cimports.fzn_backend.propagators.graphs.graph import Graph, Link, chosen
from cython.cimports.libcpp.vector import vector


class Dominators:
    rank: vector[cython.int]  # for each node, its place in `visits`, or NONE
    visits: vector[Visit]
    path: vector[cython.int]
    # Each node that was reached and at most two of its arcs, on which alone the result rests.
    witnesses: vector[Atom]
    computations: Value
    valid_computation: Value  # trailed

    def __init__(self, graph: Graph) -> None:
        self.graph = graph

    def update(self, store: Store, source: cython.int) -> cython.bint:
        """Returns whether the result may have changed."""
        if self.is_intact(store, source):
            return False
        self.witnesses.clear()
        self.search(store, source)
        self.compute(store)
        self.computations += 1
        store.save(cython.address(self.valid_computation), self.computations)
        return True

    def is_intact(self, store: Store, source: cython.int) -> cython.bint:
        if self.visits.empty() or self.valid_computation != self.computations:
            return False
        for witness in self.witnesses:
            if store.is_false(witness):
                return False
        return self.visits.front().node == source

    def search(self, store: Store, source: cython.int) -> cython.int:
        """Go depth first through the nodes and arcs that may still be chosen."""
        graph = self.graph
        self.rank.assign(graph.has_node.size(), NONE)
        self.rank[source] = 0
        self.visits.assign(1, Visit(source, NONE, 0, 0, 0, 0, 0, 0, 1, 1))
        current: cython.int = 0
        while current != NONE:
            links = cython.address(graph.leaving[self.visits[current].node])
            for place in range(
                self.visits[current].next_link, cython.cast(cython.int, links.size())
            ):
                link = links[0][place]
                if self.rank[link.node] != NONE or store.is_false(chosen(link)):
                    continue
                if not store.is_false(graph.has_node[link.node]):
                    self.visits[current].next_link = place + 1
                    self.visits.push_back(Visit(link.node, current, 0, current, 0, 0, 0, 0, 1, 1))
                    current = self.visits.size() - 1
                    self.rank[link.node] = current
                    self.witnesses.push_back(graph.has_node[link.node])
                    self.witnesses.push_back(chosen(link))
                    break
            else:
                current = self.visits[current].parent
        return 0

    def compute(self, store: Store) -> cython.int:
        visits = self.visits.data()
        count: cython.int = self.visits.size()
        best = Link(NONE, NONE, 0, 0)
        for rank in range(count - 1, 0, -1):
            least = visits[rank].parent
            for link in self.graph.entering[visits[rank].node]:
                other = self.rank[link.node]
                if other != NONE and not store.is_false(chosen(link)):
                    candidate = other if other <= rank else self.least_above(other, rank)
                    if candidate < least:
                        least, best = candidate, link
            if least < visits[rank].parent:
                self.witnesses.push_back(chosen(best))
            visits[rank].semidominator = visits[rank].least = least
        for rank in range(1, count):
            dominator = visits[rank].parent
            while dominator > visits[rank].semidominator:
                dominator = visits[dominator].dominator
            visits[rank].dominator = dominator
        for rank in range(count - 1, 0, -1):
            visits[visits[rank].dominator].size += visits[rank].size
        for rank in range(1, count):
            above = visits + visits[rank].dominator
            visits[rank].first = above.first + above.filled
            above.filled += visits[rank].size
        return 0

    def least_above(self, rank: cython.int, limit: cython.int) -> cython.int:
        """The least semidominator of this node and of its ancestors that rank after the limit."""
        visits = self.visits.data()
        while visits[rank].ancestor > limit:
            self.path.push_back(rank)
            rank = visits[rank].ancestor
        while not self.path.empty():
            above = visits + rank
            rank = self.path.back()
            self.path.pop_back()
            visits[rank].least = min(visits[rank].least, above.least)
            visits[rank].ancestor = above.ancestor
        return visits[rank].least
