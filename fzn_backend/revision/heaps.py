"""The binary, binomial and Fibonacci heaps."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Word, bit, lowest_bit
from cython.cimports.fzn_backend.engine.store import NONE
from cython.cimports.fzn_backend.revision.queues import (
    Neighbours,
    Queue,
    link_before,
    precedes,
    unlink,
)
from cython.cimports.libcpp.vector import vector

# A node of a binomial tree. Its children run from the largest to the smallest.
Node = cython.struct(item=cython.int, parent=cython.int, child=cython.int, sibling=cython.int)
# An item's place in a Fibonacci heap. Its siblings are in a ring.
Kin = cython.struct(
    parent=cython.int, child=cython.int, degree=cython.int, has_lost_child=cython.bint
)


@cython.final
@cython.cclass
class BinaryHeap(Queue):
    items: vector[cython.int]
    places: vector[cython.int]

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def make_room(self, capacity: cython.int) -> cython.int:
        self.items.resize(capacity)
        self.places.resize(capacity)
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def insert(self, item: cython.int) -> cython.void:
        self.sift(item, self.count - 1, self.count)

    @cython.cfunc
    @cython.exceptval(check=False)
    def update(self, item: cython.int, key: cython.double) -> cython.void:
        self.entries[item].key = key
        self.sift(item, self.places[item], self.count)

    @cython.cfunc
    @cython.exceptval(check=False)
    def remove(self, item: cython.int) -> cython.void:
        last = self.items[self.count - 1]
        if last != item:
            self.sift(last, self.places[item], self.count - 1)

    @cython.cfunc
    @cython.exceptval(check=False)
    def least(self) -> cython.int:
        return self.items[0]

    @cython.cfunc
    @cython.exceptval(check=False)
    def sift(self, item: cython.int, place: cython.int, size: cython.int) -> cython.void:
        """Move the vacant place up or down to where the item belongs, and put it there."""
        items = self.items.data()
        while place and precedes(self, item, items[(place - 1) >> 1]):
            self.seat(items[(place - 1) >> 1], place)
            place = (place - 1) >> 1
        while 2 * place + 1 < size:
            child: cython.int = 2 * place + 1
            child += child + 1 < size and precedes(self, items[child + 1], items[child])
            if not precedes(self, items[child], item):
                break
            self.seat(items[child], place)
            place = child
        self.seat(item, place)

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def seat(self, item: cython.int, place: cython.int) -> cython.void:
        self.items[place] = item
        self.places[item] = place


@cython.final
@cython.cclass
class BinomialHeap(Queue):
    """Vuillemin, "A Data Structure for Manipulating Priority Queues". Items trade nodes."""

    nodes: vector[Node]
    node_of: vector[cython.int]
    roots: cython.int[32]  # by order
    orders: Word  # a bit for each order that has a tree

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def make_room(self, capacity: cython.int) -> cython.int:
        for item in range(self.nodes.size(), capacity):
            self.nodes.push_back(Node(item, NONE, NONE, NONE))
            self.node_of.push_back(item)
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def insert(self, item: cython.int) -> cython.void:
        self.nodes[self.node_of[item]].child = NONE
        self.add_tree(self.node_of[item], 0)

    @cython.cfunc
    @cython.exceptval(check=False)
    def update(self, item: cython.int, key: cython.double) -> cython.void:
        if key < self.entries[item].key:
            self.entries[item].key = key
            self.lift(item, False)
        else:
            self.remove(item)
            self.entries[item].key = key
            self.insert(item)

    @cython.cfunc
    @cython.exceptval(check=False)
    def remove(self, item: cython.int) -> cython.void:
        self.lift(item, True)
        root = self.node_of[item]
        order: cython.int = 0
        while not self.orders & bit(order) or self.roots[order] != root:
            order += 1
        self.orders &= ~bit(order)
        child = self.nodes[root].child
        while child != NONE:
            order -= 1
            sibling = self.nodes[child].sibling
            self.add_tree(child, order)
            child = sibling

    @cython.cfunc
    @cython.exceptval(check=False)
    def least(self) -> cython.int:
        best: cython.int = NONE
        orders = self.orders
        while orders:
            item = self.nodes[self.roots[lowest_bit(orders)]].item
            orders &= orders - 1
            if best == NONE or precedes(self, item, best):
                best = item
        return best

    @cython.cfunc
    @cython.exceptval(check=False)
    def add_tree(self, root: cython.int, order: cython.int) -> cython.void:
        """Like adding to a binary number: two trees of one order carry into the next."""
        nodes = self.nodes.data()
        while self.orders & bit(order):
            other = self.roots[order]
            if precedes(self, nodes[other].item, nodes[root].item):
                root, other = other, root
            nodes[other].parent = root
            nodes[other].sibling = nodes[root].child
            nodes[root].child = other
            self.orders &= ~bit(order)
            order += 1
        nodes[root].parent = NONE
        self.roots[order] = root
        self.orders |= bit(order)

    @cython.cfunc
    @cython.exceptval(check=False)
    def lift(self, item: cython.int, to_root: cython.bint) -> cython.void:
        nodes = self.nodes.data()
        node = self.node_of[item]
        while nodes[node].parent != NONE:
            above = nodes[nodes[node].parent].item
            if not to_root and not precedes(self, item, above):
                break
            nodes[node].item = above
            self.node_of[above] = node
            node = nodes[node].parent
        nodes[node].item = item
        self.node_of[item] = node


@cython.final
@cython.cclass
class FibonacciHeap(Queue):
    """Fredman and Tarjan, "Fibonacci Heaps and Their Uses in Improved Network Optimization
    Algorithms". The roots are the children of an extra item, and merge when the least is sought.
    """

    kin: vector[Kin]
    rings: vector[Neighbours]
    top: cython.int
    by_degree: cython.int[64]

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def make_room(self, capacity: cython.int) -> cython.int:
        self.top = capacity
        self.kin.assign(capacity + 1, Kin(NONE, NONE, 0, False))
        self.rings.resize(capacity)
        for item in range(capacity):
            self.rings[item] = Neighbours(item, item)
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def insert(self, item: cython.int) -> cython.void:
        self.attach(item, self.top)

    @cython.cfunc
    @cython.exceptval(check=False)
    def update(self, item: cython.int, key: cython.double) -> cython.void:
        is_rising = key > self.entries[item].key
        self.entries[item].key = key
        parent = self.kin[item].parent
        if is_rising:
            self.remove(item)
            self.insert(item)
        elif parent != self.top and precedes(self, item, parent):
            self.cut(item)

    @cython.cfunc
    @cython.exceptval(check=False)
    def remove(self, item: cython.int) -> cython.void:
        self.cut(item)
        while self.kin[item].child != NONE:
            self.move(self.kin[item].child, self.top)
        self.detach(item)

    @cython.cfunc
    @cython.exceptval(check=False)
    def least(self) -> cython.int:
        degrees: Word = 0
        while self.kin[self.top].child != NONE:
            root = self.kin[self.top].child
            self.detach(root)
            while degrees & bit(self.kin[root].degree):
                other = self.by_degree[self.kin[root].degree]
                degrees &= ~bit(self.kin[root].degree)
                if precedes(self, other, root):
                    root, other = other, root
                self.attach(other, root)
            self.by_degree[self.kin[root].degree] = root
            degrees |= bit(self.kin[root].degree)
        best: cython.int = NONE
        while degrees:
            root = self.by_degree[lowest_bit(degrees)]
            degrees &= degrees - 1
            self.attach(root, self.top)
            if best == NONE or precedes(self, root, best):
                best = root
        return best

    @cython.cfunc
    @cython.exceptval(check=False)
    def cut(self, item: cython.int) -> cython.void:
        """Make the item a root, and with it each ancestor that has now lost two children."""
        while self.kin[item].parent != self.top:
            parent = self.kin[item].parent
            self.move(item, self.top)
            if not self.kin[parent].has_lost_child:
                self.kin[parent].has_lost_child = True
                return
            item = parent

    @cython.cfunc
    @cython.exceptval(check=False)
    def move(self, item: cython.int, parent: cython.int) -> cython.void:
        self.detach(item)
        self.attach(item, parent)

    @cython.cfunc
    @cython.exceptval(check=False)
    def attach(self, item: cython.int, parent: cython.int) -> cython.void:
        self.kin[item].parent = parent
        self.kin[item].has_lost_child = False
        self.kin[parent].degree += 1
        if self.kin[parent].child == NONE:
            self.kin[parent].child = item
        else:
            link_before(self.rings.data(), item, self.kin[parent].child)

    @cython.cfunc
    @cython.exceptval(check=False)
    def detach(self, item: cython.int) -> cython.void:
        parent = cython.address(self.kin[self.kin[item].parent])
        parent.degree -= 1
        if parent.child == item:
            parent.child = self.rings[item].after if parent.degree else NONE
        unlink(self.rings.data(), item)
