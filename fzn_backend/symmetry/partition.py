"""Colour refinement: splits a graph's nodes until those of one cell have like neighbours."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value, Word
from cython.cimports.fzn_backend.engine.randomness import scrambled
from cython.cimports.fzn_backend.symmetry.partition import Adjacency, Cell
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector


class Partition:
    """Cells are numbered as they are made, in a way that does not depend on the nodes' numbers.

    A *trace* sums up a refinement. An automorphism can map one to another only if they are equal.
    """

    nodes: vector[cython.int]  # each cell is a stretch of these, cut from the end of its parent
    positions: vector[cython.int]
    cell_of: vector[cython.int]
    cells: vector[Cell]
    used: cython.size_t  # so many cells have been used to split the others
    weights: vector[Word]
    is_touched: vector[cython.char]
    touched: vector[pair[pair[cython.int, Word], cython.int]]  # cell, weight and node
    work: Value

    def begin(
        self, edges: cython.pointer[Adjacency], colours: cython.pointer[vector[cython.int]]
    ) -> cython.int:
        self.edges = edges
        count = colours.size()
        self.weights.resize(count)
        self.is_touched.resize(count)
        self.cell_of.resize(count)
        self.cells.push_back(Cell(0, count, 0))
        for node in range(count):
            self.nodes.push_back(node)
            self.positions.push_back(node)
            key = pair[cython.int, Word](0, colours[0][node])
            self.touched.push_back(pair[pair[cython.int, Word], cython.int](key, node))
        sort(self.touched.begin(), self.touched.end())
        self.split(0, count)
        self.refine()
        return 0

    def cell_with(self, node: cython.int) -> Cell:
        return self.cells[self.cell_of[node]]

    def single_out(self, node: cython.int) -> Word:
        """Give a node that shares its cell one of its own, and refine."""
        self.take_out(node)
        self.make_cell(self.cell_of[node], 1)
        return self.refine()

    def refine(self) -> Word:
        """What remains of a cell that has been used tells nothing that its other parts do not."""
        trace: Word = 1
        while self.used < self.cells.size():
            self.weigh_neighbours(self.cells[self.used])
            self.used += 1
            first: cython.size_t = 0
            for end in range(1, self.touched.size() + 1):
                is_last = end == self.touched.size()
                if is_last or self.touched[end].first.first != self.touched[first].first.first:
                    trace = scrambled(trace + self.split(first, end))
                    first = end
        return trace

    def weigh_neighbours(self, cell: Cell) -> cython.int:
        self.touched.clear()
        key = pair[cython.int, Word](0, 0)
        for position in range(cell.start, cell.start + cell.size):
            edges = cython.address(self.edges[0][self.nodes[position]])
            self.work += 1 + edges.size()
            for edge in edges[0]:
                node = edge.first
                if not self.is_touched[node] and self.cell_with(node).size > 1:
                    self.is_touched[node] = True
                    self.weights[node] = 0
                    self.touched.push_back(pair[pair[cython.int, Word], cython.int](key, node))
                self.weights[node] += scrambled(edge.second + 1)
        for index in range(self.touched.size()):
            node = self.touched[index].second
            self.is_touched[node] = False
            self.touched[index].first = pair[cython.int, Word](
                self.cell_of[node], self.weights[node]
            )
        sort(self.touched.begin(), self.touched.end())
        self.work += 8 * self.touched.size()
        return 0

    def split(self, first: cython.size_t, end: cython.size_t) -> Word:
        """Split one cell by weight. Its untouched nodes stay in it, or else the most of a kind."""
        cell = self.touched[first].first.first
        staying = end
        start = first
        most: cython.size_t = 0
        while start < end and cython.cast(cython.int, end - first) == self.cells[cell].size:
            stop = self.end_of_group(start, end)
            if stop - start > most:
                staying, most = start, stop - start
            start = stop
        trace: Word = cell
        start = first
        while start < end:
            stop = self.end_of_group(start, end)
            trace = scrambled(trace + self.touched[start].first.second) + stop - start
            if start != staying:
                for index in range(start, stop):
                    self.take_out(self.touched[index].second)
                self.make_cell(cell, stop - start)
            start = stop
        return trace

    def end_of_group(self, first: cython.size_t, end: cython.size_t) -> cython.size_t:
        stop = first
        while stop < end and self.touched[stop].first.second == self.touched[first].first.second:
            stop += 1
        return stop

    def take_out(self, node: cython.int) -> None:
        """Leave the node just beyond the end of its cell."""
        cell = cython.address(self.cells[self.cell_of[node]])
        cell.size -= 1
        last = cell.start + cell.size
        other = self.nodes[last]
        self.nodes[self.positions[node]] = other
        self.positions[other] = self.positions[node]
        self.nodes[last] = node
        self.positions[node] = last

    def make_cell(self, parent: cython.int, size: cython.int) -> cython.int:
        """Of the nodes that were last taken out of the parent."""
        start = self.cells[parent].start + self.cells[parent].size
        for position in range(start, start + size):
            self.cell_of[self.nodes[position]] = self.cells.size()
        self.cells.push_back(Cell(start, size, parent))
        return 0

    def undo(self, count: cython.size_t) -> None:
        """Go back to the refined partition that had this many cells."""
        while self.cells.size() > count:
            cell = self.cells.back()
            self.cells.pop_back()
            parent = cython.address(self.cells[cell.parent])
            parent.size += cell.size
            for position in range(cell.start, cell.start + cell.size):
                self.cell_of[self.nodes[position]] = cell.parent
        self.used = count
