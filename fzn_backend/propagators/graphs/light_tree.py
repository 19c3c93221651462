"""A light tree that holds the chosen nodes, made by adding the path to the nearest one in turn.

Takahashi and Matsuyama, "An Approximate Solution for the Steiner Problem in Graphs".
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import INFINITE, Value
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.propagators.graphs.graph import Graph, Link
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector


def light_tree(
    store: Store, graph: Graph, source: cython.int, weights: cython.pointer[vector[Value]]
) -> vector[cython.int]:
    """Returns its arcs. One whose weight is NONE is not used."""
    arcs = vector[cython.int]()
    distances = vector[Value](graph.has_node.size(), INFINITE)
    steps = vector[Link](graph.has_node.size())
    is_inside = vector[cython.char](graph.has_node.size(), 0)
    queue = priority_queue[pair[Value, cython.int]]()
    distances[source], is_inside[source] = 0, True
    queue.push(pair[Value, cython.int](0, source))
    while not queue.empty():
        distance: Value = -queue.top().first
        node: cython.int = queue.top().second
        queue.pop()
        if distance > distances[node]:
            continue
        if not is_inside[node] and store.is_true(graph.has_node[node]):
            while not is_inside[node]:
                distances[node], is_inside[node] = 0, True
                queue.push(pair[Value, cython.int](0, node))
                arcs.push_back(steps[node].arc)
                node = steps[node].node
            continue
        for link in graph.leaving[node]:
            further = distance + weights[0][link.arc]
            if weights[0][link.arc] != NONE and further < distances[link.node]:
                distances[link.node] = further
                steps[link.node] = Link(node, link.arc, link.view, link.bound)
                queue.push(pair[Value, cython.int](-further, link.node))
    return arcs
