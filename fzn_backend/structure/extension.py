"""Extends an assignment cluster by cluster, and records goods and nogoods on the separators.

This is algorithm 2 of Blet, Ndiaye and Solnon. With one cluster it only chooses variables.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import INFINITE, Value, Word
from cython.cimports.fzn_backend.engine.store import NONE
from cython.cimports.fzn_backend.structure.extension import (
    COMPLETE,
    DEAD_END,
    EXTENDED,
    Cluster,
    Frame,
    Record,
)
from cython.cimports.fzn_backend.structure.repair import Branch
from cython.cimports.libcpp.algorithm import rotate
from cython.cimports.libcpp.unordered_map import unordered_map
from cython.cimports.libcpp.unordered_set import unordered_set
from cython.cimports.libcpp.vector import vector

from fzn_backend.common.errors import SolverError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# What a hash table takes for an entry, and a growing vector for a value.
ENTRY_BYTES = cython.declare(Value, 48)
VALUE_BYTES = cython.declare(Value, 16)


class Extension:
    """A subproblem that has been solved is undone, and only its good stays. Once the root is
    solved, each cluster is solved again from the top down, led by its good's values."""

    clusters: vector[Cluster]
    records: vector[Record]
    frames: vector[Frame]
    skipped: vector[cython.int]  # clusters that still lack values
    spans: vector[Word]
    hints: vector[Value]  # for each vertex, the value to try first

    def __init__(self, branch: Branch, spans: list[int], capacity: int) -> None:
        """`capacity` is the memory for the records, in bytes."""
        self.branch = branch
        self.filter = branch.filter
        self.spans = spans
        self.hints.resize(len(spans), -INFINITE)
        self.bytes_left = capacity
        self.goods = self.nogoods = 0

    def follow(self, clusters: "list[Any]") -> None:
        """Take a rooted tree. The records of the same decomposition stay valid."""
        self.clusters.resize(len(clusters))
        self.records.resize(2 * len(clusters))
        for index, cluster in enumerate(clusters):
            self.clusters[index].own = cluster.own
            self.clusters[index].separator = cluster.separator
            self.clusters[index].children = cluster.children
            self.clusters[index].record = cluster.record

    def aim(self, vertex: cython.int, *, high: bool) -> None:
        self.hints[vertex] = INFINITE if high else -INFINITE

    def begin(self) -> None:
        """Start at the root, from the domains as they are."""
        self.branch.commit()
        self.frames.clear()
        self.skipped.clear()
        self.is_completing = False
        self.enter(0)

    def extend(self) -> cython.int:
        frame = cython.address(self.frames.back())
        cluster = cython.address(self.clusters[frame.cluster])
        if frame.next_child == 0:
            self.filter.engine.clock.tick(min(cluster.own.size(), 1 << 20))
            vertex = self.filter.select(cython.address(cluster.own))
            if vertex != NONE:
                self.branch.decide(self.filter.propose(vertex, self.hints[vertex]))
                return EXTENDED
            for index in cluster.children:
                child = cython.address(self.clusters[index])
                if self.records[child.record].nogoods.count(self.key_of(child)):
                    self.branch.refuted_separator = cython.address(child.separator)
                    return DEAD_END
        while frame.next_child < cython.cast(cython.int, cluster.children.size()):
            index = cluster.children[frame.next_child]
            frame.next_child += 1
            child = cython.address(self.clusters[index])
            if not self.records[child.record].goods.count(self.key_of(child)):
                self.enter(index)
                return EXTENDED
        if self.frames.size() == 1:
            return self.complete_next()
        self.record_good(cluster)
        self.leave()
        return EXTENDED

    def give_up(self) -> cython.bint:
        """The current cluster has no solution. False if it is the root."""
        if self.frames.size() == 1:
            if self.is_completing:
                raise SolverError("a structural good has turned out to have no solution")
            return False
        cluster = cython.address(self.clusters[self.frames.back().cluster])
        self.make_room(ENTRY_BYTES)
        self.records[cluster.record].nogoods.insert(self.key_of(cluster))
        self.nogoods += 1
        self.leave()
        frame = cython.address(self.frames.back())
        if self.filter.learns_weights:
            # The child that failed last is the likeliest to fail again, so it comes first.
            children = self.clusters[frame.cluster].children.begin()
            rotate(children, children + frame.next_child - 1, children + frame.next_child)
        frame.next_child = 0
        self.branch.refuted_separator = cython.address(cluster.separator)
        return True

    def enter(self, cluster: cython.int) -> cython.int:
        self.branch.floor = self.branch.steps.size()
        self.frames.push_back(Frame(cluster, self.branch.floor, 0))
        return 0

    def leave(self) -> cython.int:
        self.branch.cut(self.branch.floor)
        self.frames.pop_back()
        self.branch.floor = self.frames.back().floor
        return 0

    def complete_next(self) -> cython.int:
        """Keep the values of the cluster at the top, and turn to one that was skipped."""
        self.is_completing = True
        for index in self.clusters[self.frames.back().cluster].children:
            self.skipped.push_back(index)
        if self.skipped.empty():
            return COMPLETE
        self.branch.commit()
        self.frames.clear()
        self.enter(self.skipped.back())
        cluster = cython.address(self.clusters[self.skipped.back()])
        self.skipped.pop_back()
        record = cython.address(self.records[cluster.record])
        if record.goods.count(self.key_of(cluster)):
            first = record.goods[self.key_of(cluster)]
            for place in range(cluster.own.size()):
                self.hints[cluster.own[place]] = record.witnesses[first + place]
        return EXTENDED

    def record_good(self, cluster: cython.pointer[Cluster]) -> cython.int:
        self.make_room(ENTRY_BYTES + VALUE_BYTES * cluster.own.size())
        record = cython.address(self.records[cluster.record])
        record.goods[self.key_of(cluster)] = record.witnesses.size()
        for vertex in cluster.own:
            record.witnesses.push_back(self.filter.lower(vertex))
        self.goods += 1
        return 0

    def make_room(self, size: Value) -> cython.int:
        """When the memory is full all is forgotten, since recent records are the ones in use."""
        if size > self.bytes_left:
            for record in range(self.records.size()):
                self.forget(record, True)
        self.bytes_left -= size
        return 0

    def forget(self, record: cython.int, nogoods_too: cython.bint) -> cython.int:
        known = cython.address(self.records[record])
        self.bytes_left += ENTRY_BYTES * known.goods.size() + VALUE_BYTES * known.witnesses.size()
        # Clearing would keep the memory, and cost a pass over it each time.
        no_goods, no_witnesses = unordered_map[Word, cython.size_t](), vector[Value]()
        known.goods.swap(no_goods)
        known.witnesses.swap(no_witnesses)
        if nogoods_too:
            self.bytes_left += ENTRY_BYTES * known.nogoods.size()
            no_nogoods = unordered_set[Word]()
            known.nogoods.swap(no_nogoods)
        return 0

    def key_of(self, cluster: cython.pointer[Cluster]) -> Word:
        """The separator's values as one number, which is exact for the separators that are kept."""
        key: Word = 0
        for vertex in cluster.separator:
            key = key * self.spans[vertex] + self.filter.code(vertex)
        return key
