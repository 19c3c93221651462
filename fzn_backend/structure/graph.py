"""A hypergraph. It stands for its 2-section, whose cliques are never written out."""

from __future__ import annotations

import cython
from cython.cimports.fzn_backend.engine.clock import Clock
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.libcpp.vector import vector

STEPS_BETWEEN_LOOKS = cython.declare(Value, 100_000)


class Graph:
    # Scope s has the vertices from `starts[s]` up to `starts[s + 1]`, at least two and none twice.
    members: vector[cython.int]
    starts: vector[Value]

    def __init__(self, size: int, scopes: list[list[int]] | None = None) -> None:
        self.size = size
        self.starts.push_back(0)
        for vertices in scopes or []:
            scope: vector[cython.int] = sorted(set(vertices))
            self.add(cython.address(scope))

    def add(self, scope: cython.pointer[vector[cython.int]]) -> cython.int:
        if scope.size() > 1:
            self.members.insert(self.members.end(), scope.begin(), scope.end())
            self.starts.push_back(self.members.size())
        return 0

    def scope_count(self) -> Value:
        return self.starts.size() - 1

    def degrees(self) -> list[int]:
        """The number of scopes that each vertex is in."""
        degrees = vector[cython.int](self.size, 0)
        for vertex in self.members:
            degrees[vertex] += 1
        return degrees

    def components(self) -> list[list[int]]:
        """The connected components that have an edge, the smallest first."""
        leaders = vector[cython.int]()
        for vertex in range(self.size):
            leaders.push_back(vertex)
        for scope in range(self.scope_count()):
            leader = leader_of(leaders.data(), self.members[self.starts[scope]])
            for member in range(self.starts[scope] + 1, self.starts[scope + 1]):
                leaders[leader_of(leaders.data(), self.members[member])] = leader
        groups = vector[vector[cython.int]](self.size)
        for vertex in range(self.size):
            groups[leader_of(leaders.data(), vertex)].push_back(vertex)
        components: list[list[int]] = []
        for vertex in range(self.size):
            if groups[vertex].size() > 1:
                components.append(groups[vertex])
        return sorted(components, key=len)

    def subgraph(self, vertices: vector[cython.int]) -> Graph:
        """The graph on these vertices, which are numbered by their place in the list."""
        graph: Graph = Graph(vertices.size())
        places = vector[cython.int](self.size, -1)
        for place in range(vertices.size()):
            places[vertices[place]] = place
        kept = vector[cython.int]()
        for scope in range(self.scope_count()):
            kept.clear()
            for member in range(self.starts[scope], self.starts[scope + 1]):
                if places[self.members[member]] >= 0:
                    kept.push_back(places[self.members[member]])
            graph.add(cython.address(kept))
        return graph


class Budget:
    """Counts steps, so that a search can be repeated. Only a user's request adds a deadline."""

    def __init__(self, clock: Clock, steps: int, seconds: float = float("inf")) -> None:
        self.clock = clock
        self.steps = self.next_look = steps
        self.deadline = clock.elapsed() + seconds

    def half(self) -> Budget:
        return Budget(self.clock, self.steps // 2, (self.deadline - self.clock.elapsed()) / 2)

    def spend(self, steps: Value) -> cython.bint:
        """False once the budget is used up."""
        self.steps -= steps
        if self.steps < self.next_look:
            self.next_look = self.steps - STEPS_BETWEEN_LOOKS
            self.clock.check()
            if self.clock.elapsed() >= self.deadline:
                self.steps = -1
        return self.steps >= 0


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def leader_of(leaders: cython.pointer[cython.int], vertex: cython.int) -> cython.int:
    while leaders[vertex] != vertex:
        leaders[vertex] = leaders[leaders[vertex]]
        vertex = leaders[vertex]
    return vertex
