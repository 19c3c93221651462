"""The terms take the values of some row. Domain consistent.

Demeulenaere and others, "Compact-Table: Efficiently Filtering Table Constraints with Reversible
Sparse Bit-Sets". A value's rows are stored without their zero words, so that memory follows the
number of cells even when a column has as many values as there are rows.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value, Word, bit, lowest_bit
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import fails
from cython.cimports.fzn_backend.propagators.extensional.relation import Relation
from cython.cimports.fzn_backend.propagators.extensional.supports import Supports
from cython.cimports.libcpp.vector import vector

# The rows with one value, within one word.
Chunk = cython.struct(rows=Word, word=cython.int)


def new_compact_table(relation: cython.pointer[Relation]) -> Supports:
    table: CompactTable = CompactTable()
    table.adopt(relation)
    table.index_rows()
    return table


@cython.final
@cython.cclass
class CompactTable(Supports):
    # Constant
    chunks: vector[Chunk]
    chunk_starts: vector[cython.int]
    # Trailed
    live: vector[Value]  # a bit for each row whose values are all present
    open_count: Value  # so many of `open_words` are not zero
    # Persistent
    open_words: vector[cython.int]
    residues: vector[Chunk]  # where each value last found a live row
    # Scratch
    mask: vector[Word]

    @cython.cfunc
    def index_rows(self) -> cython.int:
        relation = cython.address(self.relation)
        row_count: cython.int = relation.cells.size() // self.arity
        self.open_count = (row_count + 63) // 64
        self.live.resize(self.open_count)
        self.mask.resize(self.open_count)
        for word in range(self.open_count):
            self.open_words.push_back(word)
        supports = vector[vector[Chunk]](relation.literals.size())
        for row in range(row_count):
            self.live[row >> 6] |= bit(row)
            for column in range(self.arity):
                own = cython.address(supports[relation.cells[row * self.arity + column]])
                if own.empty() or own.back().word != row >> 6:
                    own.push_back(Chunk(0, row >> 6))
                # Through `back()`, Cython would update a copy.
                own[0][own.size() - 1].rows |= bit(row)
        for value in range(supports.size()):
            self.residues.push_back(
                Chunk(0, 0) if supports[value].empty() else supports[value].front()
            )
            self.chunk_starts.push_back(self.chunks.size())
            self.chunks.insert(self.chunks.end(), supports[value].begin(), supports[value].end())
        self.chunk_starts.push_back(self.chunks.size())
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return self.arity * self.open_count + self.present.size()

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        for column in self.changed:
            self.is_stale[column] = True
        shrunk_count = 0
        shrunk: cython.int = NONE
        smallest: cython.int = 0
        for column in range(self.arity):
            if self.is_stale[column] and self.follow(store, column):
                shrunk_count += 1
                shrunk = column
            self.is_stale[column] = False
            if self.sizes[column] < self.sizes[smallest]:
                smallest = column
        if not self.open_count:
            # Emptying one domain is the conflict, and spares explaining every row.
            return self.drop_values(store, smallest)
        if not shrunk_count:
            return True
        for column in range(self.arity):
            if self.sizes[column] > 1 and (shrunk_count > 1 or column != shrunk):
                if not self.drop_values(store, column):
                    return False
        return True

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def is_possible(self, store: Store) -> cython.bint:
        return self.open_count > 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def follow(self, store: Store, column: cython.int) -> cython.bint:
        """Drop the rows of the values that the column has lost."""
        values = cython.address(self.present[self.relation.starts[column]])
        old_size: cython.int = self.sizes[column]
        size = self.sift(store, column)
        if size == old_size:
            return False
        store.save(cython.address(self.sizes[column]), size)
        is_reset: cython.bint = size < old_size - size
        for place in range(self.open_count):
            self.mask[self.open_words[place]] = 0
        for place in range(0 if is_reset else size, size if is_reset else old_size):
            value = values[place]
            for index in range(self.chunk_starts[value], self.chunk_starts[value + 1]):
                self.mask[self.chunks[index].word] |= self.chunks[index].rows
        count: cython.int = self.open_count
        for place in range(count - 1, -1, -1):
            word = self.open_words[place]
            kept: Value = self.live[word] & (self.mask[word] if is_reset else ~self.mask[word])
            if kept != self.live[word]:
                store.save(cython.address(self.live[word]), kept)
                if not kept:
                    count -= 1
                    self.open_words[place] = self.open_words[count]
                    self.open_words[count] = word
        if count != self.open_count:
            store.save(cython.address(self.open_count), count)
        return True

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def drop_values(self, store: Store, column: cython.int) -> cython.bint:
        """As inherited, but with the test of a value inlined."""
        values = cython.address(self.present[self.relation.starts[column]])
        size: cython.int = self.sizes[column]
        for place in range(size - 1, -1, -1):
            value = values[place]
            if not self.has_live_row(value):
                if not store.enforce_lazily(fails(self.relation.literals[value]), value):
                    return False
                size -= 1
                values[place], values[size] = values[size], value
        if size != self.sizes[column]:
            store.save(cython.address(self.sizes[column]), size)
        return True

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def has_live_row(self, value: cython.int) -> cython.bint:
        if self.live[self.residues[value].word] & self.residues[value].rows:
            return True
        for index in range(self.chunk_starts[value], self.chunk_starts[value + 1]):
            if self.live[self.chunks[index].word] & self.chunks[index].rows:
                self.residues[value] = self.chunks[index]
                return True
        return False

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def cite_unsupported(self, store: Store, value: cython.int, position: cython.int) -> cython.int:
        for index in range(self.chunk_starts[value], self.chunk_starts[value + 1]):
            rows = self.chunks[index].rows
            while rows:
                row: cython.size_t = 64 * self.chunks[index].word + lowest_bit(rows)
                self.cite_row(store, self.relation.cells.data() + row * self.arity, position)
                rows &= rows - 1
        return 0
