"""Unrolls an automaton over a sequence of terms into a reduced decision diagram, made of clauses.

The encoding is the Tseitin one of Abío, Gange, Mayer-Eichberger and Stuckey, "On CNF Encodings of
Decision Diagrams", on which unit propagation is domain consistent. Here an edge carries a set of
symbols, and nodes and edges that are always taken together share a literal.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.store import NONE
from cython.cimports.fzn_backend.engine.terms import Literal, Term, opposite, truth
from cython.cimports.fzn_backend.posting.builder import Builder
from cython.cimports.fzn_backend.posting.call import Call
from cython.cimports.fzn_backend.posting.extensional.automaton import Arc
from cython.cimports.fzn_backend.posting.extensional.tuples import confine_to
from cython.cimports.fzn_backend.propagators.extensional.path_cost import Edge, new_path_cost
from cython.cimports.libcpp.algorithm import binary_search, lower_bound, sort, unique
from cython.cimports.libcpp.map import map as ordered_map
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector


class Automaton:
    """States are counted from 0. It may be nondeterministic, unless it has costs."""

    arcs: vector[vector[Arc]]  # for each state
    edges: vector[Edge]
    labels: vector[vector[Value]]  # the sorted symbols of each edge

    def __init__(self, builder: Builder, state_count: int) -> None:
        self.builder = builder
        self.arcs.resize(state_count)
        self.node_count = 1

    def add(
        self, source: cython.int, symbol: Value, target: cython.int, cost: Value = 0
    ) -> cython.int:
        if max(source, target) >= cython.cast(cython.int, self.arcs.size()):
            self.arcs.resize(max(source, target) + 1)
        self.arcs[source].push_back(Arc(pair[cython.int, Value](target, cost), symbol))
        return 0

    def post(
        self, terms: vector[Term], start: cython.int, finals: vector[cython.int]
    ) -> cython.int:
        """The terms spell a word that leads from the start to a final state. Only once."""
        builder = self.builder
        reached = self.reach(cython.address(terms), start)
        # The node of each state in the layer below. States with the same future share one.
        below = vector[cython.int](self.arcs.size(), NONE)
        above = below
        for state in finals:
            below[state] = 0
        nodes = ordered_map[vector[Arc], cython.int]()
        future = vector[Arc]()
        layer: cython.int
        for layer in range(cython.cast(cython.int, terms.size()) - 1, -1, -1):
            nodes.clear()
            for state in reached[layer]:
                future.clear()
                for arc in self.arcs[state]:
                    arc.first.first = below[arc.first.first]
                    if arc.first.first != NONE and builder.store.contains(terms[layer], arc.second):
                        future.push_back(arc)
                sort(future.begin(), future.end())
                future.erase(unique(future.begin(), future.end()), future.end())
                if not nodes.count(future):
                    node = self.add_node(layer, cython.address(future))
                    nodes[future] = node
                above[state] = nodes[future]
                builder.engine.clock.tick(self.arcs[state].size())
            below.swap(above)
        if below[start] == NONE:
            return builder.require(truth(False))
        self.post_path()
        first: cython.size_t = 0
        for end in range(1, self.edges.size() + 1):
            if end == self.edges.size() or self.edges[end].layer != self.edges[first].layer:
                self.post_labels(terms[self.edges[first].layer], first, end)
                first = end
        return 0

    def post_cost(self, total: Term) -> cython.int:
        """After `post`: the costs along the word, which stay below 2^60, add up to the total."""
        if self.edges.empty() or self.builder.engine.unsatisfiable:
            return self.builder.confine(total, 0, 0)
        self.builder.add(new_path_cost(cython.address(self.edges), total, 1))
        return self.builder.add(new_path_cost(cython.address(self.edges), total, -1))

    def edge_count(self) -> int:
        return self.edges.size()

    def listed_edges(self) -> list[tuple[int, int, int, int, int, frozenset[int]]]:
        """The layer, source, target, literal, cost and symbols of each."""
        found = []
        for index in range(self.edges.size()):
            edge, symbols = self.edges[index], frozenset(self.labels[index])
            found.append((edge.layer, edge.source, edge.target, edge.literal, edge.cost, symbols))
        return found

    def reach(
        self, terms: cython.pointer[vector[Term]], start: cython.int
    ) -> vector[vector[cython.int]]:
        """The states that can be reached before each term."""
        reached = vector[vector[cython.int]](terms.size() + 1)
        reached[0].push_back(start)
        last_seen = vector[cython.size_t](self.arcs.size())
        for layer in range(terms.size()):
            for state in reached[layer]:
                for arc in self.arcs[state]:
                    target = arc.first.first
                    if last_seen[target] <= layer:
                        if self.builder.store.contains(terms[0][layer], arc.second):
                            last_seen[target] = layer + 1
                            reached[layer + 1].push_back(target)
                self.builder.engine.clock.tick(self.arcs[state].size())
        return reached

    def add_node(self, layer: cython.int, arcs: cython.pointer[vector[Arc]]) -> cython.int:
        """Returns the node with these sorted arcs to nodes, or NONE for a dead end."""
        if arcs.empty():
            return NONE
        for index in range(arcs.size()):
            end = arcs[0][index].first
            if index == 0 or end != arcs[0][index - 1].first:
                self.edges.push_back(Edge(end.second, 0, layer, self.node_count, end.first))
                self.labels.resize(self.edges.size())
            self.labels.back().push_back(arcs[0][index].second)
        self.node_count += 1
        return self.node_count - 1

    def post_path(self) -> cython.int:
        """Give the edges their literals. A taken edge has its nodes, and a node has its edges."""
        builder = self.builder
        out_degrees = vector[cython.int](self.node_count)
        in_degrees = vector[cython.int](self.node_count)
        widths = vector[cython.int](self.edges.size())
        for counted in self.edges:
            widths[counted.layer] += out_degrees[counted.source] == 0
            out_degrees[counted.source] += 1
            in_degrees[counted.target] += 1
        visited = vector[Literal](1, truth(True))
        leaving = vector[vector[Literal]](self.node_count)
        entering = vector[vector[Literal]](self.node_count)
        for index in range(self.edges.size()):
            edge = cython.address(self.edges[index])
            is_only_exit = out_degrees[edge.source] == 1
            is_only_entry = in_degrees[edge.target] == 1
            if edge.source == cython.cast(cython.int, visited.size()):
                literal: Literal = truth(True)
                if widths[edge.layer] > 1:
                    is_chain = is_only_exit and is_only_entry
                    literal = visited[edge.target] if is_chain else builder.boolean()
                visited.push_back(literal)
            if is_only_exit or is_only_entry:
                edge.literal = visited[edge.source if is_only_exit else edge.target]
            else:
                edge.literal = builder.boolean()
            builder.imply(edge.literal, visited[edge.source])
            builder.imply(edge.literal, visited[edge.target])
            leaving[edge.source].push_back(edge.literal)
            entering[edge.target].push_back(edge.literal)
        for node in range(self.node_count):
            if out_degrees[node]:
                leaving[node].push_back(opposite(visited[node]))
                builder.clause(leaving[node])
            if in_degrees[node]:
                entering[node].push_back(opposite(visited[node]))
                builder.clause(entering[node])
        return 0

    def post_labels(self, term: Term, first: cython.size_t, end: cython.size_t) -> cython.int:
        """In one layer, a taken edge has one of its symbols, and a symbol has one of its edges."""
        builder = self.builder
        values = vector[Value]()
        for index in range(first, end):
            values.insert(values.end(), self.labels[index].begin(), self.labels[index].end())
        literals = confine_to(builder, term, cython.address(values))
        supports = vector[vector[Literal]](values.size())
        known = ordered_map[vector[Value], Literal]()
        places = vector[Value]()
        for index in range(first, end):
            places.clear()
            for symbol in self.labels[index]:
                places.push_back(lower_bound(values.begin(), values.end(), symbol) - values.begin())
                supports[places.back()].push_back(self.edges[index].literal)
            if not known.count(places):
                literal = one_of(builder, cython.address(literals), cython.address(places))
                known[places] = literal
            builder.imply(self.edges[index].literal, known[places])
        for place in range(values.size()):
            supports[place].push_back(opposite(literals[place]))
            builder.clause(supports[place])
        return 0


@cython.cfunc
def one_of(
    builder: Builder,
    literals: cython.pointer[vector[Literal]],
    places: cython.pointer[vector[Value]],
) -> Literal:
    """That the one true literal is at one of the sorted places."""
    if places.size() == literals.size():
        return truth(True)
    if places.size() == 1:
        return literals[0][places.front()]
    others = vector[Literal]()
    place: Value
    if 2 * places.size() >= literals.size():
        for place in range(literals.size()):
            if not binary_search(places.begin(), places.end(), place):
                others.push_back(literals[0][place])
    if others.size() == 1:
        return opposite(others.front())
    member = builder.boolean()
    clause = vector[Literal](1, opposite(member))
    for place in places[0]:
        builder.imply(literals[0][place], member)
        clause.push_back(literals[0][place])
    builder.clause(clause)
    for other in others:
        builder.imply(member, opposite(other))
    return member


def sets_of(call: Call, index: cython.int) -> list[list[tuple[int, int]]]:
    """The ranges of each set in an array argument, which only compiled code can read."""
    return [members.ranges for members in call.model.as_object(call.item(index))]
