"""Redundant: a lower bound on the weight of a tree that leads from a source to all chosen nodes.

Wong, "A Dual Ascent Approach for Steiner Tree Problems on a Directed Graph": some arc enters every
set that holds a chosen node and not the source, so the lightest one's weight is added to the bound
and taken from them all. What is left of a weight is an extra cost of choosing that arc. The bound
is exact for a spanning tree and for a path between two nodes.
"""

import cython
from cython.cimports.fzn_backend.engine.engine import Engine
from cython.cimports.fzn_backend.engine.numbers import INFINITE, Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import (
    Atom,
    Literal,
    Term,
    at_least,
    at_most,
    holds,
    negated,
    offset_of,
)
from cython.cimports.fzn_backend.propagators.graphs.graph import Graph, Link, chosen
from cython.cimports.fzn_backend.propagators.graphs.light_tree import light_tree
from cython.cimports.fzn_backend.propagators.scheduling.pacing import Pace, is_due, paced
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

# Without the atom, the bound would be lower by at most the price.
Premise = cython.struct(atom=Atom, price=Value)
# The premises in this range, and the change undone, give the tree at least this weight.
Deduction = cython.struct(first=cython.int, end=cython.int, weight=Value, is_bound=cython.bint)
# While it finds no conflicts, it skips up to one turn for so many arcs.
ARCS_PER_REST = 16


@cython.final
@cython.cclass
class TreeWeight(Propagator):
    """No weight is negative. It is not monotone, so it is only for a search that learns."""

    engine: Engine
    graph: Graph
    source: cython.int
    weights: vector[Value]
    total: Term
    pace: Pace
    edges: vector[Literal]  # emptied after the first run
    # A token is a place in `deductions`. The two counts are trailed.
    premises: vector[Premise]
    deductions: vector[Deduction]
    premise_count: Value
    deduction_count: Value
    # Scratch.
    remainders: vector[Value]  # for each arc; that of one that is left out may be negative
    gains: vector[Value]  # for each node, what its sets have added to the bound
    is_active: vector[cython.char]
    marks: vector[Value]
    stamp: Value
    members: vector[cython.int]
    cut: vector[Link]
    distances: vector[Value]
    queue: priority_queue[pair[Value, cython.int]]
    steps: Value

    def __init__(
        self, engine: Engine, graph: Graph, weights: list[int], total: Term, edges: list[int]
    ) -> None:
        """The source is the last node. `edges` has for each arc a literal that it implies."""
        self.engine, self.graph, self.source = engine, graph, len(graph.nodes) - 1
        self.weights, self.total, self.edges = weights, total, edges
        self.marks.resize(graph.has_node.size())
        self.pace.longest = len(weights) // ARCS_PER_REST

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        for literal in self.graph.nodes:
            self.watch_lower(store, literal)
        for _, _, literal in self.graph.arcs:
            self.watch_upper(store, literal)
        self.watch_upper(store, self.total)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return 128 * self.weights.size()

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        if not is_due(cython.address(self.pace), store):
            return True
        bound = self.ascend(store)
        if not self.edges.empty():
            self.suggest_tree(store)
        self.premises.resize(self.premise_count)
        self.deductions.resize(self.deduction_count)
        self.note_premises(store)
        is_consistent = self.deduce(store, at_least(self.total, bound), bound, True)
        is_consistent = is_consistent and self.prune(store, bound)
        if store.level and cython.cast(Value, self.deductions.size()) > self.deduction_count:
            store.save(cython.address(self.premise_count), self.premises.size())
            store.save(cython.address(self.deduction_count), self.deductions.size())
        return paced(cython.address(self.pace), is_consistent)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def ascend(self, store: Store) -> Value:
        """The node whose set has the fewest ways in goes next, which uses up the least weight."""
        count: cython.int = self.graph.has_node.size()
        self.remainders = self.weights
        self.gains.assign(count, 0)
        self.is_active.assign(count, False)
        self.is_active[self.source] = True
        for node in range(count):
            if node != self.source and store.is_true(self.graph.has_node[node]):
                self.is_active[node] = True
                self.queue.push(pair[Value, cython.int](0, node))
        bound: Value = 0
        while not self.queue.empty():
            node = self.queue.top().second
            self.queue.pop()
            self.steps = 0
            bound += self.raise_for(store, node)
            self.engine.work += self.steps
            self.engine.clock.tick(self.steps)
        return bound

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def raise_for(self, store: Store, node: cython.int) -> Value:
        """Grow the node's set until it meets another's, or another has clearly fewer ways in."""
        self.stamp += 1
        self.marks[node] = self.stamp
        self.members.assign(1, node)
        self.cut.clear()
        gain: Value = 0
        while self.close(store):
            least: Value = INFINITE
            ways: Value = 0
            kept: cython.size_t = 0
            for link in self.cut:
                if self.marks[link.node] != self.stamp:
                    self.cut[kept] = link
                    kept += 1
                    if not store.is_false(chosen(link)):
                        least = min(least, self.remainders[link.arc])
                        ways += 1
            self.steps += 2 * self.cut.size()
            self.cut.resize(kept)
            if not ways:
                break  # `Reachability` will fail
            if not self.queue.empty() and 4 * ways > -5 * self.queue.top().first:
                self.queue.push(pair[Value, cython.int](-ways, node))
                return gain
            gain += least
            self.gains[node] += least
            for link in self.cut:
                self.remainders[link.arc] -= least
                if self.is_free(store, link) and not self.admit(link.node):
                    self.members.push_back(NONE)
        self.is_active[node] = False
        return gain

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def is_free(self, store: Store, link: Link) -> cython.bint:
        return self.remainders[link.arc] == 0 and not store.is_false(chosen(link))

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def close(self, store: Store) -> cython.bint:
        """Add all that reaches the new members for free. False if another active node does."""
        while not self.members.empty():
            node = self.members.back()
            self.members.pop_back()
            if node == NONE:
                return False
            self.steps += self.graph.entering[node].size()
            for link in self.graph.entering[node]:
                if self.marks[link.node] == self.stamp:
                    continue
                if not self.is_free(store, link):
                    if store.root_upper(link.view) >= link.bound:
                        self.cut.push_back(link)
                elif not self.admit(link.node):
                    return False
        return True

    @cython.cfunc
    @cython.inline
    @cython.exceptval(-1, check=False)
    def admit(self, node: cython.int) -> cython.bint:
        if self.marks[node] == self.stamp:
            return True
        self.marks[node] = self.stamp
        self.members.push_back(node)
        return not self.is_active[node]

    @cython.cfunc
    def suggest_tree(self, store: Store) -> cython.int:
        """Let a free search try first a tree of the arcs that have no extra cost."""
        graph = self.graph
        weights = vector[Value](self.weights.size(), NONE)
        for node in range(graph.leaving.size()):
            for link in graph.leaving[node]:
                if self.is_free(store, link):
                    weights[link.arc] = self.weights[link.arc]
        arcs: vector[cython.int] = light_tree(store, graph, self.source, cython.address(weights))
        total: Value = 0
        for arc in arcs:
            total += self.weights[arc]
            _, head, literal = graph.arcs[arc]
            for each in (literal, self.edges[arc], graph.nodes[head]):
                aim_at(store, holds(each))
        aim_at(store, at_least(self.total, total))
        self.edges.clear()
        return 0

    @cython.cfunc
    def note_premises(self, store: Store) -> cython.int:
        for node in range(self.gains.size()):
            for link in self.graph.entering[node]:
                if self.remainders[link.arc] < 0:
                    premise = Premise(negated(chosen(link)), -self.remainders[link.arc])
                    self.premises.push_back(premise)
            atom = self.graph.has_node[node]
            if self.gains[node] and store.root_lower(atom.view) < atom.bound:
                self.premises.push_back(Premise(atom, self.gains[node]))
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def prune(self, store: Store, bound: Value) -> cython.bint:
        """Choosing an arc costs what is left of it, and of the lightest path that leads there."""
        self.measure_distances(store)
        limit = store.upper(self.total)
        for node in range(self.distances.size()):
            if self.distances[node] == INFINITE:
                continue
            for link in self.graph.leaving[node]:
                weight = bound + self.distances[node] + self.remainders[link.arc]
                if weight > limit and self.remainders[link.arc] >= 0:
                    if not self.deduce(store, negated(chosen(link)), weight, False):
                        return False
        return True

    @cython.cfunc
    def measure_distances(self, store: Store) -> cython.int:
        """Also through the arcs that search has left out, so that no reason needs them."""
        self.distances.assign(self.gains.size(), INFINITE)
        self.distances[self.source] = 0
        self.queue.push(pair[Value, cython.int](0, self.source))
        while not self.queue.empty():
            distance: Value = -self.queue.top().first
            node: cython.int = self.queue.top().second
            self.queue.pop()
            if distance > self.distances[node]:
                continue
            for link in self.graph.leaving[node]:
                further = distance + max(self.remainders[link.arc], 0)
                if (
                    further < self.distances[link.node]
                    and store.root_upper(link.view) >= link.bound
                ):
                    self.distances[link.node] = further
                    self.queue.push(pair[Value, cython.int](-further, link.node))
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def deduce(self, store: Store, atom: Atom, weight: Value, is_bound: cython.bint) -> cython.bint:
        if store.is_true(atom):
            return True
        deduction = Deduction(self.premise_count, self.premises.size(), weight, is_bound)
        self.deductions.push_back(deduction)
        return store.enforce_lazily(atom, self.deductions.size() - 1)

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        """What the weight has to spare pays for leaving premises out."""
        deduction = self.deductions[token]
        if deduction.is_bound:
            needed = atom.bound + offset_of(self.total)
        else:
            needed = store.upper_at(self.total, position) + 1
        spare = deduction.weight - needed
        for index in range(deduction.first, deduction.end):
            premise = self.premises[index]
            if premise.atom.bound <= store.cited[premise.atom.view]:
                store.because(premise.atom)
            elif premise.price <= spare:
                spare -= premise.price
            else:
                store.because(premise.atom)
        if not deduction.is_bound:
            store.because(at_most(self.total, needed + spare - 1))


@cython.cfunc
@cython.exceptval(check=False)
def aim_at(store: Store, atom: Atom) -> cython.void:
    store.phases[atom.view >> 1] = -atom.bound if atom.view & 1 else atom.bound
