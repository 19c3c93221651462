"""The cases of the constraints on graphs, on a triangle with a parallel edge and a loop.

The variables x and y choose two edges each by their bits, z leaves out a node, and w is a root or a
weight.
"""

from itertools import pairwise, permutations

ARCS = [(1, 2), (2, 3), (3, 1), (2, 1), (3, 3)]
WEIGHTS = [1, 2, 0, -1, 0]
EDGES = "[x in {1, 3}, x > 1, y in {1, 3}, y > 1, x + y = -2]"
NODES = "[z != 1, z != 2 /\\ z != 0, z != 3 /\\ z != 0]"
# The forms with and without the numbers of nodes and edges. The second counts nodes from 0.
COUNTED = "3, 5, [1, 2, 3, 2, 3], [2, 3, 1, 1, 3]"
SHIFTED = "[0, 1, 2, 1, 2], [1, 2, 0, 0, 2]"


class Part:
    def __init__(self, x, y, z):
        flags = [x in (1, 3), x > 1, y in (1, 3), y > 1, x + y == -2]
        self.arcs = [arc for arc, flag in zip(ARCS, flags, strict=True) if flag]
        self.weight = sum(weight * flag for weight, flag in zip(WEIGHTS, flags, strict=True))
        self.nodes = {1} if z == 0 else {1, 2, 3} - {z}

    def is_walk(self, order, directed):
        arcs = self.arcs if directed else self.arcs + [arc[::-1] for arc in self.arcs]
        return all(step in arcs for step in pairwise(order))

    def reaches(self, root, *, directed):
        walks = [order for size in (1, 2, 3) for order in permutations((1, 2, 3), size)]
        ends = {each[-1] for each in walks if each[0] == root and self.is_walk(each, directed)}
        return bool(ends) and ends == self.nodes and ends.issuperset(sum(self.arcs, ()))

    def is_tree(self, root, *, directed):
        return self.reaches(root, directed=directed) and len(self.arcs) == len(self.nodes) - 1

    def is_path(self, source, sink, *, directed):
        orders = [
            each for each in permutations(self.nodes) if (each[0], each[-1]) == (source, sink)
        ]
        is_tree = self.is_tree(source, directed=directed)
        return is_tree and any(self.is_walk(order, directed) for order in orders)

    def is_dag(self):
        return all(head in self.nodes for _, head in self.arcs) and any(
            all(rank[tail - 1] < rank[head - 1] for tail, head in self.arcs)
            for rank in permutations(range(3))
        )


def _cases(prefix, directed):
    def any_root(test, x, y, z):
        return any(test(Part(x, y, z), root, directed=directed) for root in (1, 2, 3))

    def reachable(x, y, z, w):
        return Part(x, y, z).reaches(w, directed=directed)

    def tree(x, y, z, w):
        return Part(x, y, z).is_tree(w, directed=directed)

    def path(x, y, z, w):
        return Part(x, y, z).is_path(w, 1, directed=directed)

    def bounded(x, y, z, w):
        return Part(x, y, z).is_path(2, 1, directed=directed) and Part(x, y, z).weight == w

    def steiner(x, y, z, w):
        return Part(x, y, z).is_tree(2, directed=directed) and Part(x, y, z).weight == w

    for graph, nodes, shift in ((COUNTED, NODES, ""), (SHIFTED, f"array1d(0..2, {NODES})", " - 1")):
        part = f"{nodes}, {EDGES}"
        yield f"{prefix}reachable({graph}, w{shift}, {part})", reachable
        yield f"{prefix}tree({graph}, w{shift}, {part})", tree
        yield f"{prefix}path({graph}, w{shift}, 1{shift}, {part})", path
        yield f"bounded_{prefix}path({graph}, {WEIGHTS}, 2{shift}, 1{shift}, {part}, w)", bounded
    yield f"{prefix}connected({SHIFTED}, {part})", lambda x, y, z: any_root(Part.reaches, x, y, z)
    weighted = f"{COUNTED}, {WEIGHTS}{', 2' * directed}"
    yield (
        f"{prefix}steiner({weighted}, {NODES}, {EDGES}, w)",
        steiner
        if directed
        else lambda x, y, z, w: any_root(Part.is_tree, x, y, z) and Part(x, y, z).weight == w,
    )
    yield (
        f"{'d_' * directed}weighted_spanning_tree({weighted}, {EDGES}, w)",
        lambda x, y, w: steiner(x, y, -1, w),
    )


GRAPH_CASES = {
    **dict(_cases("", directed=False)),
    **dict(_cases("d", directed=True)),
    f"dag({SHIFTED}, array1d(0..2, {NODES}), {EDGES})": lambda x, y, z: Part(x, y, z).is_dag(),
}
