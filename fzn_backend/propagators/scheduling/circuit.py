"""The nodes that are not their own successor form one cycle. In `circuit`, that is all of them.

Both propagators leave it to the caller that the successors differ, and `Connectivity` that they
have value literals. The rules and their reasons follow Francis and Stuckey, "Explaining circuit
propagation".
"""

import cython
from cython.cimports.fzn_backend.engine.channel import mirror_block
from cython.cimports.fzn_backend.engine.numbers import INFINITE, Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import (
    Atom,
    Literal,
    Term,
    fails,
    holds,
    make_atom,
    negated,
    variable_of,
)
from cython.cimports.fzn_backend.propagators.scheduling.pacing import Pace, is_due, paced
from cython.cimports.libcpp.vector import vector

Arc = cython.struct(view=cython.int, node=cython.int, bound=Value)  # with the atom that denies it


@cython.final
@cython.cclass
class Subtours(Propagator):
    """A path may not close while a node off it must be visited, and a cycle leaves out the rest."""

    successors: vector[Term]
    loops: vector[Literal]  # for each node, whether it is its own successor
    base: Value  # the number of the first node
    following: vector[cython.int]
    is_entered: vector[cython.char]
    path_of: vector[cython.int]  # for each node, the first node of its path
    required: vector[cython.int]

    def __init__(self, successors: list[int], loops: list[int], base: Value) -> None:
        self.successors = successors
        self.loops = loops
        self.base = base

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        for node in range(self.successors.size()):
            term = self.successors[node]
            if store.has_values(term):
                self.watch_fix(store, term)
            else:
                self.watch_bounds(store, term)
            self.watch_upper(store, self.loops[node])

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return 16 + 2 * self.successors.size()

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        count: cython.int = self.successors.size()
        self.following.assign(count, NONE)
        self.is_entered.assign(count, False)
        self.path_of.assign(count, NONE)
        self.required.clear()
        for node in range(count):
            if store.is_true(fails(self.loops[node])):
                self.required.push_back(node)
            if store.is_fixed(self.successors[node]):
                successor: cython.int = store.lower(self.successors[node]) - self.base
                if self.is_entered[successor]:
                    return True  # all_different is about to fail
                self.is_entered[successor] = True
                if successor != node:
                    self.following[node] = successor
        for node in range(count):
            if self.following[node] != NONE and not self.is_entered[node]:
                if not self.keep_open(store, node):
                    return False
        for node in range(count):
            if self.following[node] != NONE and self.path_of[node] == NONE:
                return self.leave_out_the_rest(store, node)
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def mark(self, first: cython.int) -> cython.int:
        """Mark the path or cycle that begins here, and return its last node."""
        node = first
        self.path_of[node] = first
        while self.following[node] != NONE and self.following[node] != first:
            node = self.following[node]
            self.path_of[node] = first
        return node

    @cython.cfunc
    def cite_path(self, store: Store, node: cython.int, last: cython.int) -> cython.int:
        while store.explaining and node != last:
            store.because_fixed(self.successors[node])
            node = self.following[node]
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def keep_open(self, store: Store, first: cython.int) -> cython.bint:
        last = self.mark(first)
        term, closing = self.successors[last], self.base + first
        is_inner: cython.bint = store.lower(term) < closing < store.upper(term)
        if not store.contains(term, closing) or (is_inner and not store.has_values(term)):
            return True
        witness: cython.int = NONE
        oldest: cython.int = store.trail.size()
        for node in self.required:
            if self.path_of[node] != first:
                position = store.position_of(fails(self.loops[node]))
                if position < oldest:
                    witness, oldest = node, position
                if position == NONE or not store.explaining:
                    break
        if witness == NONE:
            return True
        store.because(fails(self.loops[witness]))
        self.cite_path(store, first, last)
        return store.remove(term, closing)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def leave_out_the_rest(self, store: Store, first: cython.int) -> cython.bint:
        last = self.mark(first)
        for node in range(self.successors.size()):
            if self.path_of[node] != first and not store.is_true(holds(self.loops[node])):
                self.cite_path(store, first, last)
                store.because_fixed(self.successors[last])
                if not store.enforce(holds(self.loops[node])):
                    return False
        return True


@cython.final
@cython.cclass
class Connectivity(Propagator):
    """Redundant: a node is left out unless it can reach, and be reached from, one that is in."""

    successors: vector[Term]
    loops: vector[Literal]
    base: Value
    pace: Pace
    # Node i has its arcs out at place 2i, and its arcs in at 2i + 1. A token is such a place.
    arcs: vector[vector[Arc]]
    is_reached: vector[cython.char]
    reached: vector[cython.int]

    def __init__(self, successors: list[int], loops: list[int], base: Value, rest: Value) -> None:
        self.successors = successors
        self.loops = loops
        self.base = base
        self.pace.longest = rest

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        self.arcs.resize(2 * self.successors.size())
        for tail in range(cython.cast(cython.int, self.successors.size())):
            term = self.successors[tail]
            self.watch_domain(store, term)
            if store.has_values(term):
                mirror_block(store, variable_of(term))
            value = store.next_value(term, self.base - 1)
            while value != INFINITE:
                head: cython.int = value - self.base
                absence = negated(store.equals(term, value))
                self.arcs[2 * tail].push_back(Arc(absence.view, head, absence.bound))
                self.arcs[2 * head + 1].push_back(Arc(absence.view, tail, absence.bound))
                value = store.next_value(term, value)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return 256 + self.successors.size() * self.successors.size()

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        pace = cython.address(self.pace)
        if not is_due(pace, store):
            return True
        root: cython.int = NONE
        oldest: cython.int = store.trail.size()
        for node in range(self.loops.size()):
            is_visited = fails(self.loops[node])
            if store.is_true(is_visited) and store.position_of(is_visited) < oldest:
                root, oldest = node, store.position_of(is_visited)
        if root == NONE:
            return True
        return paced(pace, self.prune(store, 2 * root) and self.prune(store, 2 * root + 1))

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def prune(self, store: Store, token: cython.int) -> cython.bint:
        self.explore(store, token, store.trail.size())
        for node in range(self.loops.size()):
            if not self.is_reached[node]:
                if not store.enforce_lazily(holds(self.loops[node]), token):
                    return False
        return True

    @cython.cfunc
    def explore(self, store: Store, token: cython.int, position: cython.int) -> cython.int:
        """Find the nodes that the arcs of that moment connect with the token's."""
        self.is_reached.assign(self.loops.size(), False)
        self.is_reached[token >> 1] = True
        self.reached.assign(1, token >> 1)
        done: cython.size_t = 0
        while done < self.reached.size() < self.loops.size():
            for arc in self.arcs[2 * self.reached[done] + (token & 1)]:
                if not self.is_reached[arc.node] and store.lower_at(arc.view, position) < arc.bound:
                    self.is_reached[arc.node] = True
                    self.reached.push_back(arc.node)
            done += 1
        return 0

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        self.explore(store, token, position)
        store.because(fails(self.loops[token >> 1]))
        for node in self.reached:
            for arc in self.arcs[2 * node + (token & 1)]:
                if not self.is_reached[arc.node]:
                    store.because(make_atom(arc.view, arc.bound))
