"""`total >= the cost of the path` in a layered graph whose edge literals clauses keep on a path.

Bounds the total by the cheapest path, and removes each edge that lies only on paths too dear.
Reasons follow Gange, Stuckey and Van Hentenryck, "Explaining Propagators for Edge-Valued Decision
Diagrams": a lost edge is cited only if having it back would open a path that is too cheap.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import INFINITE, Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import (
    Atom,
    Term,
    at_least,
    at_most,
    fails,
    negative,
    offset_of,
)
from cython.cimports.fzn_backend.propagators.extensional.path_cost import Edge
from cython.cimports.libcpp.vector import vector


def new_path_cost(edges: cython.pointer[vector[Edge]], total: Term, sign: cython.int) -> Propagator:
    """A sign of -1 gives `total <= the cost`. There is an edge, and paths cost less than 2^60."""
    propagator: PathCost = PathCost()
    propagator.edges = edges[0]
    for index in range(edges.size()):
        propagator.edges[index].cost *= sign
    propagator.total = total if sign > 0 else negative(total)
    propagator.root = edges.back().source
    return propagator


@cython.final
@cython.cclass
class PathCost(Propagator):
    edges: vector[Edge]
    total: Term
    root: cython.int
    # Scratch: the cheapest ways to each node and from it.
    before: vector[Value]
    after: vector[Value]

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        for edge in self.edges:
            self.watch_upper(store, edge.literal)
        self.watch_upper(store, self.total)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return self.edges.size()

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        count: cython.int = self.edges.size()
        self.reset()
        for edge in self.edges:
            if not store.is_true(fails(edge.literal)):
                relax(self.after.data(), edge.target, edge.source, edge.cost)
        # The clauses have run, so a path is left.
        if not store.enforce_lazily(at_least(self.total, self.after[self.root]), count):
            return False
        limit = store.upper(self.total)
        for index in range(count - 1, -1, -1):
            edge = self.edges[index]
            if store.is_true(fails(edge.literal)):
                continue
            if self.cost_through(edge) <= limit:
                relax(self.before.data(), edge.source, edge.target, edge.cost)
            elif not store.enforce_lazily(fails(edge.literal), index):
                return False
        return True

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        count: cython.int = self.edges.size()
        needed = atom.bound + offset_of(self.total)
        layer: cython.int = NONE  # in which only the removed edge is followed
        if token < count:
            layer = self.edges[token].layer
            needed = store.upper_at(self.total, position) + 1
            store.because(at_most(self.total, needed - 1))
        self.reset()
        for index in range(count):
            edge = self.edges[index]
            if index == token or (edge.layer != layer and not was_lost(store, edge, position)):
                relax(self.after.data(), edge.target, edge.source, edge.cost)
        for index in range(count - 1, -1, -1):
            edge = self.edges[index]
            if edge.layer == layer and index != token:
                continue
            if was_lost(store, edge, position) and self.cost_through(edge) < needed:
                store.because(fails(edge.literal))
            else:
                relax(self.before.data(), edge.source, edge.target, edge.cost)

    @cython.cfunc
    def reset(self) -> cython.int:
        self.before.assign(self.root + 1, INFINITE)
        self.after.assign(self.root + 1, INFINITE)
        self.before[self.root] = 0
        self.after[0] = 0
        return 0

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def cost_through(self, edge: Edge) -> Value:
        before, after = self.before[edge.source], self.after[edge.target]
        return INFINITE if max(before, after) == INFINITE else before + edge.cost + after


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def relax(
    costs: cython.pointer[Value], start: cython.int, end: cython.int, cost: Value
) -> cython.void:
    if costs[start] != INFINITE:
        costs[end] = min(costs[end], costs[start] + cost)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def was_lost(store: Store, edge: Edge, position: cython.int) -> cython.bint:
    return store.is_true(fails(edge.literal)) and store.position_of(fails(edge.literal)) < position
