"""Every chosen node is reached from a source, by chosen arcs.

A node that cannot be reached is left out, and a node or arc that lies on every path to a chosen
node is chosen. Each reason is a minimal cut. Clauses must tie the arcs to their ends.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import Atom, negated
from cython.cimports.fzn_backend.propagators.graphs.dominators import Dominators, Separation
from cython.cimports.fzn_backend.propagators.graphs.graph import Graph, Link, chosen
from cython.cimports.libcpp.vector import vector

# Where a node lies while a cut is sought.
UNSEEN = cython.declare(cython.char, 0)
BEHIND = cython.declare(cython.char, 1)  # it can reach the target
BORDER = cython.declare(cython.char, 2)  # it could if it were not left out
DONE = cython.declare(cython.char, 3)


@cython.final
@cython.cclass
class Reachability(Propagator):
    graph = cython.declare(Graph, visibility="readonly")
    source = cython.declare(cython.int, visibility="readonly")
    is_tree: cython.bint
    dominators: Dominators
    separations: vector[Separation]  # a token is a place in this
    separation_count: Value  # trailed
    sides: vector[cython.char]
    waiting: vector[cython.int]

    def __init__(self, graph: Graph, source: int | None, *, is_tree: bool = False) -> None:
        """Without a source any chosen node serves, so every arc must have its reverse.

        `is_tree` says that other constraints let at most one chosen arc enter a node.
        """
        self.graph = graph
        self.source = NONE if source is None else source
        self.is_tree = is_tree
        self.dominators = Dominators(graph)

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        for literal in self.graph.nodes:
            self.watch_bounds(store, literal)
        for literal in dict.fromkeys([literal for _, _, literal in self.graph.arcs]):
            self.watch_upper(store, literal)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return 8 * (len(self.graph.nodes) + len(self.graph.arcs))

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        source = self.source if self.source != NONE else self.oldest_node(store)
        if source == NONE:
            return True
        graph, dominators = self.graph, self.dominators
        is_new = dominators.update(store, source)
        if is_new and not self.leave_out_the_rest(store, source):
            return False
        for rank in range(cython.cast(cython.int, dominators.visits.size()) - 1, 0, -1):
            if is_new and self.is_tree and dominators.visits[rank].size > 1:
                if not self.forbid_returns(store, source, rank):
                    return False
            if store.is_true(graph.has_node[dominators.visits[rank].node]):
                if not self.keep_access(store, source, rank):
                    return False
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def oldest_node(self, store: Store) -> cython.int:
        """The node that was chosen first, which costs a nogood least."""
        found: cython.int = NONE
        oldest: cython.int = store.trail.size()
        for node in range(self.graph.has_node.size()):
            if store.is_true(self.graph.has_node[node]):
                position = store.position_of(self.graph.has_node[node])
                if position == NONE:
                    return node
                if position < oldest:
                    found, oldest = node, position
        return found

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def leave_out_the_rest(self, store: Store, source: cython.int) -> cython.bint:
        for node in range(cython.cast(cython.int, self.graph.has_node.size())):
            if self.dominators.rank[node] == NONE:
                atom = negated(self.graph.has_node[node])
                if not self.deduce(store, atom, Separation(source, node, NONE, NONE, False)):
                    return False
        return True

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def keep_access(self, store: Store, source: cython.int, rank: cython.int) -> cython.bint:
        """Choose the last node that all paths to this one pass, and their last arc if shared."""
        dominators = self.dominators
        visit = dominators.visits[rank]
        gate = dominators.visits[visit.dominator].node
        separation = Separation(source, visit.node, gate, NONE, True)
        if not self.deduce(store, self.graph.has_node[gate], separation):
            return False
        if visit.dominator != visit.parent:
            return True
        only = Link(NONE, NONE, 0, 0)
        for link in self.graph.entering[visit.node]:
            other = dominators.rank[link.node]
            if other == NONE or store.is_false(chosen(link)) or dominators.dominates(rank, other):
                continue
            if only.arc != NONE or store.is_true(chosen(link)):
                return True
            only = link
        # If literals repeat, this run may itself have taken the last arc. The next one then fails.
        separation = Separation(source, visit.node, NONE, only.arc, True)
        return only.arc == NONE or self.deduce(store, chosen(only), separation)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def forbid_returns(self, store: Store, source: cython.int, rank: cython.int) -> cython.bint:
        """A node's parent cannot be one that is reached only through it."""
        node = self.dominators.visits[rank].node
        for link in self.graph.entering[node]:
            other = self.dominators.rank[link.node]
            if other != NONE and self.dominators.dominates(rank, other):
                separation = Separation(source, link.node, node, NONE, False)
                if not self.deduce(store, negated(chosen(link)), separation):
                    return False
        return True

    @cython.cfunc
    @cython.inline
    @cython.exceptval(-1, check=False)
    def deduce(self, store: Store, atom: Atom, separation: Separation) -> cython.bint:
        if store.is_true(atom):
            return True
        token = self.separation_count
        self.separations.resize(token)
        self.separations.push_back(separation)
        store.save(cython.address(self.separation_count), token + 1 if store.level else 0)
        return store.enforce_lazily(atom, token)

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        """Of what was missing around the target's side, cite what the source could have used."""
        graph, separation = self.graph, self.separations[token]
        store.because(graph.has_node[separation.source])
        if separation.cites_target:
            store.because(graph.has_node[separation.target])
        self.mark_behind(store, separation, position)
        self.sides[separation.source] = DONE
        self.waiting.assign(1, separation.source)
        while not self.waiting.empty():
            node = self.waiting.back()
            self.waiting.pop_back()
            for link in graph.leaving[node]:
                side = self.sides[link.node]
                if side == DONE or link.arc == separation.arc or is_lost(store, chosen(link)):
                    continue
                if side == BEHIND:
                    store.because(negated(chosen(link)))
                    continue
                self.sides[link.node] = DONE
                if side == BORDER:
                    store.because(negated(graph.has_node[link.node]))
                elif not is_lost(store, graph.has_node[link.node]):
                    self.waiting.push_back(link.node)

    @cython.cfunc
    def mark_behind(self, store: Store, separation: Separation, position: cython.int) -> cython.int:
        graph = self.graph
        self.sides.assign(graph.has_node.size(), UNSEEN)
        if separation.node != NONE:
            self.sides[separation.node] = DONE
        self.sides[separation.target] = BEHIND
        self.waiting.assign(1, separation.target)
        while not self.waiting.empty():
            node = self.waiting.back()
            self.waiting.pop_back()
            for link in graph.entering[node]:
                if self.sides[link.node] != UNSEEN or link.arc == separation.arc:
                    continue
                if was_false(store, graph.has_node[link.node], position):
                    if not is_lost(store, chosen(link)):
                        self.sides[link.node] = BORDER
                elif not was_false(store, chosen(link), position):
                    self.sides[link.node] = BEHIND
                    self.waiting.push_back(link.node)
        return 0


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def was_false(store: Store, atom: Atom, position: cython.int) -> cython.bint:
    return store.upper_at(atom.view, position) < atom.bound


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def is_lost(store: Store, atom: Atom) -> cython.bint:
    return store.root_upper(atom.view) < atom.bound
