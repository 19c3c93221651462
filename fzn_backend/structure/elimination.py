"""Eliminates a graph's vertices one by one. Each leaves a cluster: itself and its neighbours."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value, Word, bit, lowest_bit
from cython.cimports.fzn_backend.engine.store import NONE
from cython.cimports.fzn_backend.structure.graph import Budget, Graph
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.vector import vector

# Min-fill keeps a bit for each pair of vertices.
MIN_FILL_LIMIT = cython.declare(cython.int, 4096)
# A vertex in many scopes is looked at again only after a share of them may have changed.
HUB_PATIENCE = cython.declare(cython.size_t, 64)
# A vertex of a cluster is kept, and so costs more than one that is only passed.
STEPS_PER_MEMBER = cython.declare(Value, 16)


@cython.final
@cython.cclass
class Ordering:
    """Finds one order for a graph that is small enough for a matrix."""

    graph: Graph
    budget: Budget
    width: cython.int
    rows: vector[Word]
    degrees: vector[cython.int]
    fill: vector[Value]  # for each vertex, the edges that its neighbours lack

    def __init__(self, graph: Graph, budget: Budget) -> None:
        self.graph = graph
        self.budget = budget
        self.width = (graph.size + 63) // 64

    def order_by_fill(self) -> list[int]:
        """Takes the vertex whose neighbours lack the fewest edges, while the budget lasts."""
        order: list[int] = []
        if not self.load():
            return order
        left: vector[cython.int] = list(range(self.graph.size))
        while not left.empty() and self.budget.spend(left.size()):
            best: cython.size_t = 0
            for place in range(left.size()):
                if self.rank(left[place]) < self.rank(left[best]):
                    best = place
            if not self.eliminate(left[best]):
                break
            order.append(left[best])
            left.erase(left.begin() + best)
        return order

    def order_by_cardinality(self) -> list[int]:
        """The reverse of a visit that always goes to the vertex with the most visited neighbours
        (Tarjan and Yannakakis). Its width is seldom less, but it leaves each dense part whole."""
        order: list[int] = []
        if not self.load():
            return order
        left: vector[cython.int] = list(range(self.graph.size))
        visited = vector[cython.int](self.graph.size, 0)
        while not left.empty():
            if not self.budget.spend(left.size()):
                return []
            best: cython.size_t = 0
            for place in range(left.size()):
                if visited[left[place]] > visited[left[best]]:
                    best = place
            for neighbour in self.neighbours_of(left[best]):
                visited[neighbour] += 1
            order.append(left[best])
            left.erase(left.begin() + best)
        return order[::-1]

    @cython.cfunc
    def load(self) -> cython.bint:
        graph = self.graph
        pairs: Value = 0
        for scope in range(graph.scope_count()):
            arity = graph.starts[scope + 1] - graph.starts[scope]
            pairs += arity * (arity - 1) // 2
        if graph.size > MIN_FILL_LIMIT or pairs > self.budget.steps // (self.width + 1):
            return False
        self.rows.resize(graph.size * self.width)
        self.degrees.resize(graph.size)
        self.fill.resize(graph.size)
        for scope in range(graph.scope_count()):
            first = graph.members.data() + graph.starts[scope]
            if not self.make_clique(first, graph.starts[scope + 1] - graph.starts[scope]):
                return False
        return True

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def rank(self, vertex: cython.int) -> Value:
        return self.fill[vertex] * MIN_FILL_LIMIT + self.degrees[vertex]

    @cython.cfunc
    def neighbours_of(self, vertex: cython.int) -> vector[cython.int]:
        neighbours = vector[cython.int]()
        for word in range(self.width):
            rest = self.rows[vertex * self.width + word]
            while rest:
                neighbours.push_back(64 * word + lowest_bit(rest))
                rest &= rest - 1
        return neighbours

    @cython.cfunc
    def eliminate(self, vertex: cython.int) -> cython.bint:
        neighbours = self.neighbours_of(vertex)
        if self.fill[vertex] and not self.make_clique(neighbours.data(), neighbours.size()):
            return False
        for neighbour in neighbours:
            self.fill[neighbour] -= self.degrees[neighbour] - self.degrees[vertex]
            self.degrees[neighbour] -= 1
            self.rows[neighbour * self.width + (vertex >> 6)] ^= bit(vertex)
        return True

    @cython.cfunc
    def make_clique(self, vertices: cython.pointer[cython.int], count: cython.int) -> cython.bint:
        for last in range(count):
            steps: Value = last
            for earlier in range(last):
                steps += self.connect(vertices[earlier], vertices[last])
            if not self.budget.spend(steps):
                return False
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def connect(self, one: cython.int, other: cython.int) -> cython.int:
        """Returns the steps that it took."""
        ones, others = self.rows.data() + one * self.width, self.rows.data() + other * self.width
        if ones[other >> 6] & bit(other):
            return 0
        common: cython.int = 0
        for word in range(self.width):
            rest = ones[word] & others[word]
            while rest:
                self.fill[64 * word + lowest_bit(rest)] -= 1
                common += 1
                rest &= rest - 1
        ones[other >> 6] |= bit(other)
        others[one >> 6] |= bit(one)
        self.fill[one] += self.degrees[one] - common
        self.fill[other] += self.degrees[other] - common
        self.degrees[one] += 1
        self.degrees[other] += 1
        return self.width + common


@cython.final
@cython.cclass
class Elimination:
    """Works on scopes, not edges: a vertex's scopes give way to one, which is its separator.

    Without an order it takes the least degree, estimated as in Amestoy, Davis and Duff's
    approximate minimum degree ordering.
    """

    budget: Budget
    scopes: vector[vector[cython.int]]  # one that has been absorbed is empty
    makers: vector[cython.int]  # for each scope, the cluster whose separator it is, or NONE
    outside: vector[cython.int]  # for each scope, its vertices beyond the latest cluster
    scope_stamps: vector[cython.int]
    scopes_of: vector[vector[cython.int]]
    neglect: vector[cython.size_t]  # for each vertex, the clusters since it was last looked at
    stamps: vector[cython.int]
    is_gone: vector[cython.char]
    keys: vector[Value]
    queue: priority_queue[Value]
    cluster: vector[cython.int]
    # For each cluster: the vertices that it eliminates, its others, and a later one with those.
    owned = cython.declare(list, visibility="readonly")
    separators = cython.declare(list, visibility="readonly")
    parents = cython.declare(list, visibility="readonly")

    def __init__(self, graph: Graph, budget: Budget, order: list[int]) -> None:
        self.budget = budget
        self.owned, self.separators, self.parents = [], [], []
        self.scopes_of.resize(graph.size)
        self.neglect.resize(graph.size)
        self.stamps.resize(graph.size, NONE)
        self.is_gone.resize(graph.size)
        self.keys.resize(graph.size)
        members = graph.members.begin()
        for scope in range(graph.scope_count()):
            self.cluster.assign(members + graph.starts[scope], members + graph.starts[scope + 1])
            self.add_scope(cython.address(self.cluster), NONE)
        vertex: cython.int
        for vertex in range(graph.size):
            degree: Value = 0
            for scope in self.scopes_of[vertex]:
                degree += self.scopes[scope].size() - 1
            self.enqueue(vertex, degree)
        for vertex in order:
            if not self.is_gone[vertex] and budget.spend(1):
                self.eliminate(vertex)
        while not self.queue.empty() and budget.spend(8):
            key = self.queue.top()
            self.queue.pop()
            vertex = -key & 0xFFFFFFFF
            if not self.is_gone[vertex] and self.keys[vertex] == key:
                self.eliminate(vertex)
        for vertex in range(graph.size):
            if not self.is_gone[vertex]:
                self.lump_component(vertex)

    @cython.cfunc
    def add_scope(self, scope: cython.pointer[vector[cython.int]], maker: cython.int) -> cython.int:
        for vertex in scope[0]:
            self.scopes_of[vertex].push_back(self.scopes.size())
        self.scopes.push_back(scope[0])
        self.makers.push_back(maker)
        self.outside.push_back(0)
        self.scope_stamps.push_back(NONE)
        return 0

    @cython.cfunc
    def enqueue(self, vertex: cython.int, degree: Value) -> cython.int:
        self.keys[vertex] = -((min(degree, 1 << 30) << 32) + vertex)
        self.queue.push(self.keys[vertex])
        return 0

    @cython.cfunc
    def eliminate(self, pivot: cython.int) -> cython.int:
        """Neighbours with no scope beyond the cluster go too, so a large scope costs one step."""
        self.begin_cluster(pivot)
        for scope in self.scopes_of[pivot]:
            self.absorb(scope)
        self.neglect[pivot] = self.scopes_of[pivot].size()
        for vertex in self.cluster:
            self.neglect[vertex] += 1
            if self.neglect[vertex] * HUB_PATIENCE >= self.scopes_of[vertex].size():
                self.neglect[vertex] = 0
                self.count_inside(vertex)
        owned, separator = vector[cython.int](), vector[cython.int]()
        degrees = vector[Value]()
        for vertex in self.cluster:
            degree = -self.keys[vertex] >> 32 if self.neglect[vertex] else self.tidy(vertex)
            if self.scopes_of[vertex].empty():
                owned.push_back(vertex)
            else:
                separator.push_back(vertex)
                degrees.push_back(degree)
        for place in range(separator.size()):
            if not self.neglect[separator[place]]:
                self.enqueue(separator[place], degrees[place] + separator.size() - 1)
        self.add_scope(cython.address(separator), len(self.owned))
        self.budget.spend(STEPS_PER_MEMBER * self.cluster.size())
        return self.end_cluster(owned, separator)

    @cython.cfunc
    def lump_component(self, start: cython.int) -> cython.int:
        """The budget is used up, so all that is still connected becomes one cluster."""
        self.begin_cluster(start)
        place: cython.size_t = 0
        while place < self.cluster.size():
            for scope in self.scopes_of[self.cluster[place]]:
                self.absorb(scope)
            place += 1
        return self.end_cluster(self.cluster, vector[cython.int]())

    @cython.cfunc
    def begin_cluster(self, vertex: cython.int) -> cython.int:
        self.cluster.assign(1, vertex)
        self.stamps[vertex] = len(self.owned)
        return 0

    @cython.cfunc
    def end_cluster(self, owned: vector[cython.int], separator: vector[cython.int]) -> cython.int:
        for vertex in owned:
            self.is_gone[vertex] = True
        self.owned.append(owned)
        self.separators.append(separator)
        self.parents.append(None)
        return 0

    @cython.cfunc
    def absorb(self, scope: cython.int) -> cython.int:
        index: cython.int = len(self.owned)
        if self.scopes[scope].empty():
            return 0
        for vertex in self.scopes[scope]:
            if self.stamps[vertex] != index:
                self.stamps[vertex] = index
                self.cluster.push_back(vertex)
        self.budget.spend(self.scopes[scope].size())
        self.scopes[scope].clear()
        self.scopes[scope].shrink_to_fit()
        if self.makers[scope] != NONE:
            self.parents[self.makers[scope]] = index
        return 0

    @cython.cfunc
    def count_inside(self, vertex: cython.int) -> cython.int:
        index: cython.int = len(self.owned)
        for scope in self.scopes_of[vertex]:
            if self.scope_stamps[scope] != index:
                self.scope_stamps[scope] = index
                self.outside[scope] = self.scopes[scope].size()
            self.outside[scope] -= 1
        self.budget.spend(4 * self.scopes_of[vertex].size())
        return 0

    @cython.cfunc
    def tidy(self, vertex: cython.int) -> Value:
        """Drop its scopes within the cluster. Returns about how many neighbours it has beyond."""
        scopes = cython.address(self.scopes_of[vertex])
        kept: cython.size_t = 0
        degree: Value = 0
        for scope in scopes[0]:
            if self.outside[scope] > 0:
                scopes[0][kept] = scope
                kept += 1
                degree += self.outside[scope]
            else:
                self.absorb(scope)
        scopes.resize(kept)
        return degree
