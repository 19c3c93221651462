"""A fixed directed graph, with a literal for each node and arc that says whether it is chosen."""

import cython
from cython.cimports.fzn_backend.engine.terms import Atom, holds
from cython.cimports.fzn_backend.propagators.graphs.graph import Link
from cython.cimports.libcpp.vector import vector


class Graph:
    has_node: vector[Atom]
    leaving: vector[vector[Link]]
    entering: vector[vector[Link]]

    def __init__(self, nodes: list[int], arcs: list[tuple[int, int, int]]) -> None:
        """An arc is its tail, its head and its literal. The nodes are numbered from 0."""
        self.nodes, self.arcs = nodes, arcs
        for literal in nodes:
            self.has_node.push_back(holds(literal))
        self.leaving.resize(len(nodes))
        self.entering.resize(len(nodes))
        tail: cython.int
        head: cython.int
        for arc, (tail, head, literal) in enumerate(arcs):
            atom = holds(literal)
            self.leaving[tail].push_back(Link(head, arc, atom.view, atom.bound))
            self.entering[head].push_back(Link(tail, arc, atom.view, atom.bound))
