"""Finds automorphisms of a graph with coloured nodes and labelled edges.

Two partitions are refined side by side until they differ only in cells of one node (Darga, Sakallah
and Markov, "Faster Symmetry Discovery using Sparsity of Symmetries"). The search hardly backtracks,
so it may miss some. Each that it returns has been checked edge by edge.
"""

import cython
from cython.cimports.fzn_backend.engine.clock import Clock
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.symmetry.partition import Adjacency, Partition
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

NO_NODE = cython.declare(cython.int, -1)
# How many images that fail are tried for a node of the base, and for any other.
BASE_ATTEMPTS = cython.declare(cython.int, 12)
ATTEMPTS = cython.declare(cython.int, 4)


@cython.final
@cython.cclass
class Automorphisms:
    """Each generator fixes as long a start of the *base*, a list of nodes, as it can.

    It maps the next to the earliest that it can, and is a swap where that is possible. So
    interchangeable things come out as swaps of neighbours, which are best for breaking.
    """

    colours: vector[cython.int]
    edges: Adjacency
    left: Partition
    right: Partition
    ranks: vector[cython.int]  # the base comes first
    orbits: vector[cython.int]  # a parent, or at a root minus the size
    images: vector[cython.int]
    clock: Clock
    work_limit: Value
    # Each has the image of every node that it moves.
    generators = cython.declare(list, visibility="readonly")
    # For nodes of the base; their product is the number of automorphisms, or less.
    orbit_sizes = cython.declare(list, visibility="readonly")

    def __init__(self, colours: list[int], edges: list[int], clock: Clock) -> None:
        """An edge is three numbers in a row: its source, its label and its target."""
        self.colours = colours
        self.clock = clock
        self.generators, self.orbit_sizes = [], []
        self.left, self.right = Partition(), Partition()
        self.edges.resize(self.colours.size())
        numbers: vector[cython.int] = edges
        for index in range(0, numbers.size(), 3):
            source, label, target = numbers[index], numbers[index + 1], numbers[index + 2]
            self.edges[source].push_back(pair[cython.int, cython.int](target, 2 * label))
            self.edges[target].push_back(pair[cython.int, cython.int](source, 2 * label + 1))
        for node in range(self.colours.size()):
            sort(self.edges[node].begin(), self.edges[node].end())
            self.images.push_back(node)
            self.ranks.push_back(self.colours.size() + node)
        self.orbits.resize(self.colours.size(), -1)

    def work(self) -> Value:
        return self.left.work + self.right.work

    def search(self, base: vector[cython.int], work_limit: Value) -> None:
        if base.empty():
            return
        self.work_limit = work_limit
        self.left.begin(cython.address(self.edges), cython.address(self.colours))
        self.right.begin(cython.address(self.edges), cython.address(self.colours))
        levels = vector[pair[cython.int, cython.size_t]]()
        for rank in range(base.size()):
            node = base[rank]
            self.ranks[node] = rank
            if self.left.cell_with(node).size > 1 and self.may_go_on():
                levels.push_back(pair[cython.int, cython.size_t](node, self.left.cells.size()))
                self.pair_up(node, node)
        while not levels.empty() and self.may_go_on():
            self.undo(levels.back().second)
            self.complete_orbit(levels.back().first)
            levels.pop_back()

    @cython.cfunc
    def may_go_on(self) -> cython.bint:
        self.clock.tick(256)
        return self.left.work + self.right.work < self.work_limit

    @cython.cfunc
    def complete_orbit(self, node: cython.int) -> None:
        cell, count = self.left.cell_with(node), self.left.cells.size()
        candidates = vector[pair[cython.int, cython.int]]()
        for position in range(cell.start, cell.start + cell.size):
            other = self.left.nodes[position]
            if self.orbit_of(other) != self.orbit_of(node):
                candidates.push_back(pair[cython.int, cython.int](self.ranks[other], other))
        self.left.work += cell.size
        sort(candidates.begin(), candidates.end())
        failed: set[int] = set()
        for candidate in candidates:
            orbit = self.orbit_of(candidate.second)
            if orbit == self.orbit_of(node) or orbit in failed or len(failed) >= BASE_ATTEMPTS:
                continue
            is_found = self.pair_up(node, candidate.second) and self.match_the_rest(count)
            if not is_found or not self.keep_if_automorphism(count):
                failed.add(orbit)
            self.undo(count)
        self.orbit_sizes.append(-self.orbits[self.orbit_of(node)])

    @cython.cfunc
    def pair_up(self, node: cython.int, image: cython.int) -> cython.bint:
        """Whether the partitions still look alike. If not, they are left as they were."""
        count = self.left.cells.size()
        is_alike = self.left.single_out(node) == self.right.single_out(image)
        is_alike &= self.left.cells.size() == self.right.cells.size()
        for cell in range(count, self.left.cells.size() if is_alike else 0):
            is_alike &= self.left.cells[cell].start == self.right.cells[cell].start
            is_alike &= self.left.cells[cell].size == self.right.cells[cell].size
            is_alike &= self.left.cells[cell].parent == self.right.cells[cell].parent
        if not is_alike:
            self.undo(count)
        return is_alike

    @cython.cfunc
    def undo(self, count: cython.size_t) -> None:
        self.left.undo(count)
        self.right.undo(count)

    @cython.cfunc
    def match_the_rest(self, first_new: cython.size_t) -> cython.bint:
        while self.may_go_on():
            node = self.displaced_node(first_new)
            if node == NO_NODE:
                return True
            if not self.find_image(node):
                return False
        return False

    @cython.cfunc
    def displaced_node(self, first_new: cython.size_t) -> cython.int:
        """The earliest that lies in different cells on the two sides and has no image yet.

        One that is an image itself comes before all others.
        """
        left, right = self.left, self.right
        found = NO_NODE
        best = pair[cython.int, cython.int](2, 0)
        for index in range(first_new, left.cells.size()):
            cell = left.cells[index]
            left.work += cell.size
            for position in range(cell.start, cell.start + cell.size):
                for side in range(2):
                    node = left.nodes[position] if side else right.nodes[position]
                    if left.cell_of[node] != right.cell_of[node] and left.cell_with(node).size > 1:
                        is_new: cython.int = right.cell_with(node).size > 1
                        if pair[cython.int, cython.int](is_new, self.ranks[node]) < best:
                            found, best.first, best.second = node, is_new, self.ranks[node]
        return found

    @cython.cfunc
    def find_image(self, node: cython.int) -> cython.bint:
        """Try the one that closes the cycle in which the node is an image, then the earliest."""
        left, right = self.left, self.right
        image = node
        while right.cell_with(image).size == 1:
            image = left.nodes[right.cell_with(image).start]
        index = left.cell_of[node]
        if right.cell_of[image] == index and self.pair_up(node, image):
            return True
        cell = right.cells[index]
        left.work += cell.size
        images = vector[pair[cython.int, cython.int]]()
        for position in range(cell.start, cell.start + cell.size):
            image = right.nodes[position]
            if left.cell_of[image] != index:
                images.push_back(pair[cython.int, cython.int](self.ranks[image], image))
        sort(images.begin(), images.end())
        for attempt in range(min(cython.cast(cython.int, images.size()), ATTEMPTS)):
            if self.pair_up(node, images[attempt].second):
                return True
        return False

    @cython.cfunc
    def keep_if_automorphism(self, first_new: cython.size_t) -> cython.bint:
        left, right = self.left, self.right
        moved = vector[cython.int]()
        for index in range(first_new, left.cells.size()):
            # A node may also be alone in an old cell because all the others have left.
            for side in range(2):
                cell = left.cells[left.cells[index].parent if side else index]
                node, image = left.nodes[cell.start], right.nodes[cell.start]
                if cell.size == 1 and self.images[node] != image:
                    self.images[node] = image
                    moved.push_back(node)
        is_automorphism = self.preserves_graph(moved)
        if is_automorphism:
            self.generators.append({node: self.images[node] for node in moved})
            for node in moved:
                self.join(node, self.images[node])
        for node in moved:
            self.images[node] = node
        left.work += 32 * moved.size()
        return is_automorphism

    @cython.cfunc
    def preserves_graph(self, moved: vector[cython.int]) -> cython.bint:
        """Trusts no partition and no hash. An edge that changes has an end that moves."""
        targets = vector[cython.int]()
        mapped = vector[pair[cython.int, cython.int]]()
        for node in moved:
            image = self.images[node]
            targets.push_back(image)
            mapped.clear()
            for edge in self.edges[node]:
                mapped.push_back(pair[cython.int, cython.int](self.images[edge.first], edge.second))
            sort(mapped.begin(), mapped.end())
            self.left.work += 4 * mapped.size()
            if self.colours[node] != self.colours[image] or mapped != self.edges[image]:
                return False
        sort(moved.begin(), moved.end())
        sort(targets.begin(), targets.end())
        return moved == targets

    @cython.cfunc
    def orbit_of(self, node: cython.int) -> cython.int:
        while self.orbits[node] >= 0:
            node = self.orbits[node]
        return node

    @cython.cfunc
    def join(self, node: cython.int, other: cython.int) -> None:
        larger, smaller = self.orbit_of(node), self.orbit_of(other)
        if self.orbits[larger] > self.orbits[smaller]:
            larger, smaller = smaller, larger
        if larger != smaller:
            self.orbits[larger] += self.orbits[smaller]
            self.orbits[smaller] = larger
