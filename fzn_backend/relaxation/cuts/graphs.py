"""Cuts for a chosen part of a graph: a way into every set with a chosen node, and no cycle."""

import cython
from cython.cimports.fzn_backend.engine.store import NONE
from cython.cimports.fzn_backend.propagators.graphs.graph import Graph, Link
from cython.cimports.fzn_backend.relaxation.cuts.collecting import Cuts, Separator
from cython.cimports.fzn_backend.relaxation.cuts.graphs import Share
from cython.cimports.fzn_backend.relaxation.program import Entry, make_entry
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

from fzn_backend.relaxation.rows import Rows

LEAST_FLOW = cython.declare(cython.double, 1e-6)
LEAST_VIOLATION = cython.declare(cython.double, 1e-2)
# So many disjoint cuts are sought for one node, which saves rounds.
NESTED_CUTS = cython.declare(cython.int, 6)
# A round ends after this many steps for each arc.
STEPS_PER_ARC = cython.declare(cython.long, 400)


@cython.cclass
class GraphSeparator(Separator):
    graph: Graph
    arcs: vector[Share]
    taken: vector[cython.double]  # for each arc
    # The last search met these nodes, each by the step that leads back toward its start.
    met: vector[cython.int]
    steps: vector[Link]
    # The cut at hand.
    entries: vector[Entry]
    limit: cython.double

    def __init__(self, rows: Rows, graph: Graph) -> None:
        self.runs_in_tree = True
        self.graph = graph
        for _, _, literal in graph.arcs:
            self.arcs.push_back(share_of(rows, literal))
        self.taken.resize(self.arcs.size())
        self.steps.assign(len(graph.nodes), Link(NONE, NONE, 0, 0))

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def begin_round(self, cuts: Cuts) -> cython.long:
        """Returns the effort at which the round must end."""
        for arc in range(self.arcs.size()):
            self.taken[arc] = value_of(cuts, self.arcs[arc])
        cuts.effort += self.arcs.size()
        return cuts.effort + STEPS_PER_ARC * self.arcs.size()

    @cython.cfunc
    def begin_search(self, start: cython.int) -> cython.int:
        for node in self.met:
            self.steps[node].node = NONE
        self.met.clear()
        return self.meet(start, start, NONE, 0)

    @cython.cfunc
    def meet(
        self, node: cython.int, previous: cython.int, arc: cython.int, sign: cython.int
    ) -> cython.int:
        if self.steps[node].node == NONE:
            self.met.push_back(node)
        self.steps[node] = Link(previous, arc, 0, sign)
        return 0

    @cython.cfunc
    def add(self, share: Share, factor: cython.int) -> cython.int:
        if share.sign:
            self.entries.push_back(make_entry(share.column, factor * share.sign))
        self.limit -= factor * share.offset
        return 0

    @cython.cfunc
    def offer(self, cuts: Cuts, limit: cython.double) -> cython.int:
        cuts.offer(cython.address(self.entries), self.limit + limit)
        self.entries.clear()
        self.limit = 0
        return 0


@cython.final
@cython.cclass
class Entrances(GraphSeparator):
    """If the source and a node are chosen, so is an arc into every set that separates them.

    The sets are least cuts, nested as in Koch and Martin, "Solving Steiner Tree Problems in Graphs
    to Optimality".
    """

    source: cython.int  # or NONE if any node may serve
    nodes: vector[Share]
    is_served: vector[cython.char]  # such nodes count as sources for the nodes that are chosen less
    flows: vector[cython.double]
    used: vector[cython.int]  # the arcs whose flow is not 0

    def __init__(self, rows: Rows, graph: Graph, source: cython.int) -> None:
        GraphSeparator.__init__(self, rows, graph)
        self.source = source
        for literal in graph.nodes:
            self.nodes.push_back(share_of(rows, literal))
        self.flows.resize(self.arcs.size())

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def separate(self, cuts: Cuts) -> cython.int:
        end = self.begin_round(cuts)
        order = vector[pair[cython.double, cython.int]]()
        for node in range(self.nodes.size()):
            order.push_back(
                pair[cython.double, cython.int](-value_of(cuts, self.nodes[node]), node)
            )
        if order.empty():
            return 0
        sort(order.begin(), order.end())
        source: cython.int = order.front().second if self.source == NONE else self.source
        self.is_served.assign(self.nodes.size(), False)
        self.is_served[source] = True
        for ranked in order:
            demand = value_of(cuts, self.nodes[source]) - ranked.first - 1
            if demand < LEAST_VIOLATION or cuts.effort > end:
                break
            if ranked.second != source:
                self.is_served[ranked.second] = self.serve(cuts, source, ranked.second, demand)
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def serve(
        self, cuts: Cuts, source: cython.int, target: cython.int, demand: cython.double
    ) -> cython.bint:
        """Whether the demand can flow to the target. A cut that stops it is offered and opened."""
        found = 0
        while demand > LEAST_VIOLATION and found < NESTED_CUTS:
            start = self.find_path(cuts, target)
            if start != NONE:
                demand -= self.augment(start, target)
                continue
            found += 1
            for node in self.met:
                for link in self.graph.entering[node]:
                    if self.steps[link.node].node == NONE:
                        self.add(self.arcs[link.arc], -1)
                        self.taken[link.arc] += 1
                        self.used.push_back(link.arc)
            self.add(self.nodes[source], 1)
            self.add(self.nodes[target], 1)
            self.offer(cuts, 1)
        for arc in self.used:
            self.flows[arc] = 0
            self.taken[arc] = value_of(cuts, self.arcs[arc])
        self.used.clear()
        return not found

    @cython.cfunc
    @cython.exceptval(-2, check=False)
    def find_path(self, cuts: Cuts, target: cython.int) -> cython.int:
        """Go back from the target where more can flow. Returns the served node met, or NONE."""
        self.begin_search(target)
        done: cython.size_t = 0
        while done < self.met.size():
            node = self.met[done]
            done += 1
            if self.is_served[node]:
                return node
            cuts.effort += 2 * self.graph.entering[node].size() + 1
            for link in self.graph.entering[node]:
                if self.steps[link.node].node == NONE:
                    if self.taken[link.arc] - self.flows[link.arc] > LEAST_FLOW:
                        self.meet(link.node, node, link.arc, 1)
            for link in self.graph.leaving[node]:
                if self.steps[link.node].node == NONE and self.flows[link.arc] > LEAST_FLOW:
                    self.meet(link.node, node, link.arc, -1)
        return NONE

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def augment(self, start: cython.int, target: cython.int) -> cython.double:
        amount = 1.0
        node = start
        while node != target:
            step = self.steps[node]
            flow = self.flows[step.arc]
            amount = min(amount, self.taken[step.arc] - flow if step.bound > 0 else flow)
            node = step.node
        while start != target:
            step = self.steps[start]
            self.flows[step.arc] += step.bound * amount
            self.used.push_back(step.arc)
            start = step.node
        return amount


@cython.final
@cython.cclass
class Cycles(GraphSeparator):
    """Every cycle lacks an arc. An arc is as long as it is lacking, so short cycles break this."""

    distances: vector[cython.double]

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def separate(self, cuts: Cuts) -> cython.int:
        end = self.begin_round(cuts)
        self.distances.resize(self.steps.size())
        for start in range(self.steps.size()):
            if cuts.effort > end:
                break
            self.measure_from(cuts, start)
            for link in self.graph.entering[start]:
                node = link.node
                if self.steps[node].node == NONE:
                    continue
                if self.distances[node] < self.taken[link.arc] - LEAST_VIOLATION:
                    self.add(self.arcs[link.arc], 1)
                    length = 1
                    while node != cython.cast(cython.int, start):
                        self.add(self.arcs[self.steps[node].arc], 1)
                        node = self.steps[node].node
                        length += 1
                    self.offer(cuts, length - 1)
        return 0

    @cython.cfunc
    def measure_from(self, cuts: Cuts, start: cython.int) -> cython.int:
        """Only through later nodes, so that a cycle is found once."""
        self.begin_search(start)
        self.distances[start] = 0
        queue = priority_queue[pair[cython.double, cython.int]]()
        queue.push(pair[cython.double, cython.int](0.0, start))
        while not queue.empty():
            distance: cython.double = -queue.top().first
            node: cython.int = queue.top().second
            queue.pop()
            if distance > self.distances[node]:
                continue
            cuts.effort += 2 * self.graph.leaving[node].size() + 8
            for link in self.graph.leaving[node]:
                # Of two cycles that lack as much, the one with fewer arcs is the better cut.
                further = distance + max(1 - self.taken[link.arc], 0.0) + LEAST_FLOW
                if further < 1 and link.node > start:
                    if self.steps[link.node].node == NONE or further < self.distances[link.node]:
                        self.meet(link.node, node, link.arc, 1)
                        self.distances[link.node] = further
                        queue.push(pair[cython.double, cython.int](-further, link.node))
        return 0


@cython.cfunc
def share_of(rows: Rows, literal: int) -> Share:
    coefficients, constant = rows.count([literal]).take_sum()
    share = Share(NONE, 0, int(constant))
    for column, coefficient in coefficients.items():
        share.column, share.sign = column, int(coefficient)
    return share


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def value_of(cuts: Cuts, share: Share) -> cython.double:
    return share.offset + (share.sign * cuts.workspace.values[share.column] if share.sign else 0.0)
