"""The chosen arcs form no cycle. Domain consistent: an arc that would close one is left out."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import Atom, holds, negated
from cython.cimports.fzn_backend.propagators.graphs.graph import Graph, Link, chosen
from cython.cimports.libcpp.vector import vector


@cython.final
@cython.cclass
class Acyclicity(Propagator):
    """The graph has no loops. A tag or token is an arc."""

    graph: Graph
    tails: vector[cython.int]
    heads: vector[cython.int]
    atoms: vector[Atom]
    # The nodes that the last search met, and for each node the arc by which it did, or NONE.
    met: vector[cython.int]
    steps: vector[Link]
    descendants: vector[cython.int]

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.tails = [tail for tail, _, _ in graph.arcs]
        self.heads = [head for _, head, _ in graph.arcs]
        self.steps.assign(len(graph.nodes), Link(NONE, NONE, 0, 0))

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        for arc, (_, _, literal) in enumerate(self.graph.arcs):
            self.watch_lower(store, literal, arc)
            self.atoms.push_back(holds(literal))
            if store.is_true(self.atoms.back()):
                self.changed.push_back(arc)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return self.steps.size() + self.tails.size()

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        graph = self.graph
        for arc in self.changed:
            if not store.is_true(self.atoms[arc]):
                continue
            self.spread(store, cython.address(graph.leaving), self.heads[arc], store.trail.size())
            self.descendants = self.met
            self.spread(store, cython.address(graph.entering), self.tails[arc], store.trail.size())
            for node in self.descendants:
                for link in graph.leaving[node]:
                    if self.steps[link.node].node != NONE:
                        if not store.enforce_lazily(negated(chosen(link)), link.arc):
                            return False
        return True

    @cython.cfunc
    def spread(
        self,
        store: Store,
        links: cython.pointer[vector[vector[Link]]],
        start: cython.int,
        position: cython.int,
    ) -> cython.int:
        """Go breadth first along the arcs that were chosen before this position."""
        for node in self.met:
            self.steps[node].node = NONE
        self.met.assign(1, start)
        self.steps[start].node = start
        done: cython.size_t = 0
        while done < self.met.size():
            node = self.met[done]
            done += 1
            for link in links[0][node]:
                if self.steps[link.node].node == NONE:
                    if store.lower_at(link.view, position) >= link.bound:
                        self.steps[link.node] = Link(node, link.arc, link.view, link.bound)
                        self.met.push_back(link.node)
        return 0

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        """The rest of a shortest cycle."""
        self.spread(store, cython.address(self.graph.leaving), self.heads[token], position)
        node = self.tails[token]
        while node != self.heads[token]:
            store.because(chosen(self.steps[node]))
            node = self.steps[node].node
