"""Subtour cuts: a circuit leaves every set of nodes that holds some of it and not all.

The sets come from the phases of Stoer and Wagner's "A Simple Min-Cut Algorithm", on the graph in
which arcs that are taken whole have been contracted.
"""

import cython
from cython.cimports.fzn_backend.engine.store import NONE
from cython.cimports.fzn_backend.relaxation.cuts.collecting import Cuts, Separator
from cython.cimports.fzn_backend.relaxation.cuts.subtours import Arc
from cython.cimports.fzn_backend.relaxation.program import Entry, make_entry
from cython.cimports.libcpp.vector import vector

# The search for a least cut is cubic in the number of nodes that are left.
MOST_NODES = cython.declare(cython.size_t, 300)


@cython.final
@cython.cclass
class Subtours(Separator):
    arcs: vector[Arc]
    loops: vector[Arc]  # for each node, the arc that says that it is left out
    taken: vector[cython.double]  # for each arc
    groups: vector[vector[cython.int]]

    def __init__(
        self, count: cython.int, arcs: list[tuple[int, int, tuple[dict[int, float], float]]]
    ) -> None:
        """Each arc has its tail, its head, and the sum that says whether it is taken."""
        self.runs_in_tree = True
        self.loops.resize(count, Arc(0, 0, NONE, 0, 0))
        for tail, head, (coefficients, constant) in arcs:
            arc = Arc(tail, head, NONE, 0, int(constant))
            for column, coefficient in coefficients.items():
                arc.column, arc.sign = column, int(coefficient)
            if tail == head:
                self.loops[tail] = arc
            else:
                self.arcs.push_back(arc)
        self.taken.resize(self.arcs.size())

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def separate(self, cuts: Cuts) -> cython.int:
        for index in range(self.arcs.size()):
            self.taken[index] = share_of(cuts, self.arcs[index])
        cuts.effort += 3 * self.arcs.size()
        self.group(1e-6)
        if self.groups.size() > 1 and self.offer_groups(cuts):
            return 0
        group_of = self.group(1 - 1e-6)
        count = self.groups.size()
        if count > MOST_NODES:
            return 0
        weights = vector[cython.double](count * count, 0.0)
        for index in range(self.arcs.size()):
            tail, head = group_of[self.arcs[index].tail], group_of[self.arcs[index].head]
            weights[tail * count + head] += self.taken[index]
            weights[head * count + tail] += self.taken[index]
        alive = vector[cython.int]()
        for index in range(count):
            alive.push_back(index)
        cuts.effort += count * count * count // 3
        while alive.size() > 1:
            # Order the groups by how strongly each is tied to those before it.
            ties = vector[cython.double](count, 0.0)
            for place in range(1, alive.size()):
                best = place
                for later in range(place, alive.size()):
                    ties[alive[later]] += weights[alive[place - 1] * count + alive[later]]
                    if ties[alive[later]] > ties[alive[best]]:
                        best = later
                alive[place], alive[best] = alive[best], alive[place]
            last = alive.back()
            alive.pop_back()
            if ties[last] < 1.99:
                self.offer(cuts, cython.address(self.groups[last]))
            into = alive.back()
            for node in self.groups[last]:
                self.groups[into].push_back(node)
            for other in alive:
                weights[into * count + other] += weights[last * count + other]
                weights[other * count + into] = weights[into * count + other]
        return 0

    @cython.cfunc
    def group(self, least: cython.double) -> vector[cython.int]:
        """Join the nodes by the arcs that are taken at least so much. Returns each one's group."""
        parents = vector[cython.int]()
        for node in range(self.loops.size()):
            parents.push_back(node)
        for index in range(self.arcs.size()):
            if self.taken[index] >= least:
                tail = root_of(parents.data(), self.arcs[index].tail)
                parents[tail] = root_of(parents.data(), self.arcs[index].head)
        group_of = vector[cython.int](parents.size(), NONE)
        self.groups.clear()
        for node in range(parents.size()):
            root = root_of(parents.data(), node)
            if group_of[root] == NONE:
                group_of[root] = self.groups.size()
                self.groups.resize(self.groups.size() + 1)
            group_of[node] = group_of[root]
            self.groups[group_of[node]].push_back(node)
        return group_of

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def offer_groups(self, cuts: Cuts) -> cython.bint:
        found: cython.bint = False
        for index in range(self.groups.size()):
            if self.groups[index].size() > 1:
                found |= self.offer(cuts, cython.address(self.groups[index]))
        return found

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def offer(self, cuts: Cuts, nodes: cython.pointer[vector[cython.int]]) -> cython.bint:
        """If a node inside and one outside are on the circuit, some node inside leads out.

        That is stated on the smaller side and by the arcs that stay, which are the fewest.
        """
        count = self.loops.size()
        is_larger: cython.char = 2 * nodes.size() > count
        is_inside = vector[cython.char](count, is_larger)
        for node in nodes[0]:
            is_inside[node] = not is_larger
        entries = vector[Entry]()
        limit = -1.0
        surest = vector[cython.int](2, NONE)
        for node in range(count):
            best = surest[is_inside[node]]
            if best == NONE or share_of(cuts, self.loops[node]) < share_of(cuts, self.loops[best]):
                surest[is_inside[node]] = node
            if is_inside[node]:
                limit += 1 - add_arc(cython.address(entries), self.loops[node], 1)
        for node in surest:
            limit -= add_arc(cython.address(entries), self.loops[node], -1)
        for arc in self.arcs:
            if is_inside[arc.tail] and is_inside[arc.head]:
                limit -= add_arc(cython.address(entries), arc, 1)
        cuts.effort += self.arcs.size()
        return cuts.offer(cython.address(entries), limit)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def share_of(cuts: Cuts, arc: Arc) -> cython.double:
    return arc.offset + (arc.sign * cuts.workspace.values[arc.column] if arc.sign else 0.0)


@cython.cfunc
@cython.exceptval(-9, check=False)
def add_arc(entries: cython.pointer[vector[Entry]], arc: Arc, factor: cython.int) -> cython.int:
    """Returns the constant that goes with it."""
    if arc.sign:
        entries.push_back(make_entry(arc.column, factor * arc.sign))
    return factor * arc.offset


@cython.cfunc
@cython.exceptval(check=False)
def root_of(parents: cython.pointer[cython.int], node: cython.int) -> cython.int:
    while parents[node] != node:
        parents[node] = parents[parents[node]]
        node = parents[node]
    return node
