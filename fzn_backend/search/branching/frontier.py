"""Branch and bound that keeps its open nodes, and goes on from the cheapest.

The open nodes cover all solutions that are left, so the least of their bounds is a fact. A node is
closed, and given its bound, by the engine's propagation alone.
"""

import cython
from cython.cimports.fzn_backend.engine.engine import Engine
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import Atom, Term, make_atom, make_term
from cython.cimports.fzn_backend.relaxation.pruning import Relaxation
from cython.cimports.fzn_backend.search.branching.guide import Guide
from cython.cimports.libc.math import INFINITY, ceil
from cython.cimports.libcpp.algorithm import pop_heap, push_heap
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

# Its decision raises `side` by `moved_by`, from a point that had the cost `cost_before`.
Node = cython.struct(
    view=cython.int,
    limit=Value,
    parent=cython.int,
    bound=Value,
    side=cython.int,
    moved_by=cython.double,
    cost_before=cython.double,
)
Ranked = cython.typedef(pair[cython.double, cython.int])

SOLVES_PER_NODE = cython.declare(cython.int, 4)
# The search stays with a child that has at most this part of the gap more than the cheapest node.
PLUNGE = cython.declare(cython.double, 0.3)
MOST_NODES = 2_000_000
MANY_PIVOTS = cython.declare(Value, 15)
MOST_STORED = cython.declare(Value, 10_000_000)


@cython.final
@cython.cclass
class Frontier:
    """Its methods begin and end at a fixpoint at the root."""

    engine: Engine
    store: Store
    relaxation: Relaxation
    guide: Guide
    objective: Term
    nodes: vector[Node]
    waiting: vector[Ranked]  # a heap, by the negative of the expected cost
    # For a node with a child that waits, its basis. They have so many numbers in all.
    bases: vector[vector[cython.int]]
    stored: Value
    pivots: Value  # in the solves of the nodes
    leaf: pair[cython.double, cython.int]  # the node that was last handed out
    visits = cython.declare(Value, visibility="readonly")

    def __init__(self, relaxation: Relaxation, guide: Guide, objective: Term) -> None:
        self.relaxation, self.guide, self.objective = relaxation, guide, objective
        self.engine, self.store = relaxation.engine, relaxation.engine.store
        self.nodes.push_back(Node(0, 0, NONE, self.store.lower(objective), NONE, 0, 0))
        self.wait(0, 0)

    def is_full(self) -> bool:
        return self.nodes.size() > MOST_NODES

    def bound(self) -> int:
        """With no node left, it lies beyond the objective's upper bound."""
        least: Value = self.store.upper(self.objective) + 1
        for ranked in self.waiting:
            least = min(least, self.nodes[ranked.second].bound)
        self.engine.work += self.waiting.size() // 4
        return least

    def advance(self, until: Value) -> tuple[list[int], list[int]] | None:
        """Up to this effort of the engine, or to a node on which the relaxation cannot branch.

        That one is returned as terms and their upper limits. It is no longer open, so `reopen` it
        unless it is refuted.
        """
        while not self.waiting.empty() and self.engine.effort() < until:
            pop_heap(self.waiting.begin(), self.waiting.end())
            self.leaf = self.waiting.back()
            self.waiting.pop_back()
            is_leaf: cython.bint = self.enter(self.leaf.second) and self.plunge(until)
            self.store.drop_reason()
            self.engine.backtrack(0)
            if is_leaf:
                path = self.path_to(self.leaf.second)
                return [make_term(one.view ^ 1, 0) for one in path], [-one.bound for one in path]
            if not self.engine.propagate():
                break
        return None

    def reopen(self) -> None:
        self.wait(self.leaf.second, -self.leaf.first)

    @cython.cfunc
    def wait(self, node: cython.int, cost: cython.double) -> cython.int:
        self.waiting.push_back(Ranked(-cost, node))
        push_heap(self.waiting.begin(), self.waiting.end())
        return 0

    @cython.cfunc
    def path_to(self, node: cython.int) -> vector[Atom]:
        path = vector[Atom]()
        while node:
            path.insert(path.begin(), make_atom(self.nodes[node].view, self.nodes[node].limit))
            node = self.nodes[node].parent
        return path

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def enter(self, node: cython.int) -> cython.bint:
        self.engine.work += 20
        if self.nodes[node].bound > self.store.upper(self.objective):
            return False
        # Even the root's node has a level, so that its failure is like any other's.
        self.store.open_level()
        for atom in self.path_to(node):
            if not self.decide(atom):
                return False
        parent: cython.size_t = self.nodes[node].parent
        if node and parent < self.bases.size() and not self.bases[parent].empty():
            self.relaxation.workspace.start_from(cython.address(self.bases[parent]))
        return True

    @cython.cfunc
    def keep_basis(self, node: cython.int) -> cython.int:
        """To set one costs about as much as twenty pivots."""
        if self.pivots > MANY_PIVOTS * self.visits and self.stored < MOST_STORED:
            self.bases.resize(self.nodes.size())
            self.bases[node] = self.relaxation.workspace.outline_basis()
            self.stored += self.bases[node].size()
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def decide(self, atom: Atom) -> cython.bint:
        if self.store.is_true(atom) or self.store.is_false(atom):
            return self.store.is_true(atom)
        self.engine.decide(atom)
        return self.engine.propagate()

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def plunge(self, until: Value) -> cython.bint:
        """From the node `leaf`, which has been entered. True if it ends where it cannot branch."""
        relaxation, guide, workspace = self.relaxation, self.guide, self.relaxation.workspace
        while self.relax(self.leaf.second):
            node: cython.int = self.leaf.second
            bound: Value = self.store.lower(self.objective)
            self.nodes[node].bound = max(self.nodes[node].bound, bound)
            if not relaxation.has_point:
                return True
            self.keep_basis(node)
            side: cython.int = guide.branch()
            if side == NONE:
                return True
            cost, first = workspace.cost, self.nodes.size()
            for own in range(2):
                value = guide.value_of(side ^ own)
                atom = relaxation.program.atom_for(side ^ own, ceil(value))
                child = Node(
                    atom.view, atom.bound, node, bound, side ^ own, ceil(value) - value, cost
                )
                self.nodes.push_back(child)
            self.wait(first + 1, cost + 0.5 * guide.expected_rise(side ^ 1))
            self.leaf = Ranked(-cost - 0.5 * guide.expected_rise(side), first)
            cheapest, cutoff = (
                -self.waiting.front().first,
                workspace.cutoff() + workspace.costs.offset,
            )
            is_far: cython.bint = cutoff < INFINITY and cost > cheapest + PLUNGE * (
                cutoff - cheapest
            )
            if is_far or self.engine.effort() > until:
                self.reopen()
                return False
            if not self.decide(make_atom(self.nodes[first].view, self.nodes[first].limit)):
                return False
        return False

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def relax(self, index: cython.int) -> cython.bint:
        """Solve, and again if what follows from that moves the point."""
        relaxation, node = self.relaxation, self.nodes[index]
        self.visits += 1
        for solve in range(SOLVES_PER_NODE):
            if solve and not (relaxation.is_unfinished or relaxation.is_stale()):
                break
            relaxation.request()
            self.pivots -= relaxation.workspace.simplex.iterations
            is_consistent: cython.bint = self.engine.propagate()
            self.pivots += relaxation.workspace.simplex.iterations
            if not solve and node.side != NONE:
                self.guide.note(
                    node.side, (relaxation.workspace.cost - node.cost_before) / node.moved_by
                )
            if not is_consistent:
                return False
        return True
