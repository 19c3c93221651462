"""`all_different(terms)`, domain consistent, for terms that can have holes.

A Hall set has as many values as there are terms confined to it, so no other term can take one.
They are the strongly connected components of a matching's graph that reach no free value (Régin,
"A Filtering Algorithm for Constraints of Difference in CSPs"), and they are the reasons too
(Downing, Feydy and Stuckey, "Explaining alldifferent"). The graph is a matrix of bits, so a search
of it takes a few word operations for each term, however many edges there are.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value, Word, bit, count_bits, lowest_bit
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import (
    Atom,
    Term,
    at_least,
    at_most,
    negated,
    variable_of,
)
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector


@cython.final
@cython.cclass
class AllDifferentDomain(Propagator):
    """A *row* is the index of a term, and a *column* that of a value."""

    terms: vector[Term]
    values: vector[Value]  # all that the terms can take, in increasing order
    width: cython.int  # the number of words in a set of columns

    # Trailed. The first `done` rows of `order` have one column, which no other row has.
    matrix: vector[Value]
    order: vector[cython.int]
    done: Value
    # The Hall sets that reasons refer to: the numbers of rows and columns, then those.
    log: vector[cython.int]
    log_length: Value

    # The matching needs no trail: backtracking only adds edges.
    column_of: vector[cython.int]
    row_of: vector[cython.int]
    free: vector[Word]

    # Scratch.
    is_read: vector[cython.char]
    seen: vector[Word]
    loose: vector[Word]  # the columns that lead to a free one
    closed: vector[Word]  # the columns of the Hall sets found so far
    reached: vector[Word]  # for each depth of the search, the columns of the rows under it
    rows: vector[cython.int]  # a queue or a stack
    path: vector[cython.int]  # for each depth, a place in `rows`
    came_from: vector[cython.int]
    token_of: vector[cython.int]
    has_pruned: cython.bint

    def __init__(self, terms: list[int], domains: list[list[int]], values: list[int]) -> None:
        self.terms = terms
        self.values = values
        self.width = (len(values) + 63) // 64
        self.order = list(range(len(terms)))
        self.matrix.resize(len(terms) * self.width)
        columns = {value: place for place, value in enumerate(values)}
        row: cython.int
        for row in range(len(terms)):
            for value in domains[row]:
                column: cython.int = columns[value]
                self.columns(row)[column >> 6] |= bit(column)
        self.column_of.assign(len(terms), NONE)
        self.row_of.assign(len(values), NONE)
        self.free.assign(self.width, ~cython.cast(Word, 0))
        self.is_read.resize(len(terms))
        self.seen.resize(self.width)
        self.loose.resize(self.width)
        self.closed.resize(self.width)
        self.reached.resize(self.matrix.size())
        self.rows.resize(len(terms))
        self.path.resize(len(terms))
        self.came_from.resize(len(values))
        self.token_of.resize(len(values))

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        moving = [
            store.subject(variable_of(term)) for term in self.terms if not store.is_fixed(term)
        ]
        self.idempotent = len(set(moving)) == len(moving)
        for row in range(self.terms.size()):
            self.watch_domain(store, self.terms[row], row)
            self.changed.push_back(row)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return max(256, 16 * self.matrix.size())

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def columns(self, row: cython.int) -> cython.pointer[Word]:
        return cython.cast(cython.pointer[Word], self.matrix.data()) + row * self.width

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        has_shrunk: cython.bint = store.level == 0
        for row in self.changed:
            if not self.is_read[row]:
                self.is_read[row] = True
                has_shrunk |= self.read(store, row)
        for row in self.changed:
            self.is_read[row] = False
        if not has_shrunk:
            return True
        self.log.resize(self.log_length)
        count: cython.int = self.terms.size()
        for place in range(self.done, count):
            row = self.order[place]
            if self.column_of[row] == NONE and not self.match(store, row):
                return False
        self.has_pruned = False
        if not self.prune(store):
            return False
        if self.has_pruned and store.explaining:
            store.save(cython.address(self.log_length), self.log.size())
        return True

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def read(self, store: Store, row: cython.int) -> cython.bint:
        """Bring the row up to date, and say whether it lost a column."""
        term = self.terms[row]
        columns = self.columns(row)
        has_shrunk: cython.bint = False
        for index in range(self.width):
            kept: Word = columns[index]
            rest: Word = kept
            while rest:
                column = 64 * index + lowest_bit(rest)
                rest &= rest - 1
                if not store.contains(term, self.values[column]):
                    kept ^= bit(column)
                    if self.column_of[row] == column:
                        self.column_of[row] = NONE
                        self.free[index] |= bit(column)
            if kept != columns[index]:
                store.save(self.matrix.data() + row * self.width + index, kept)
                has_shrunk = True
        return has_shrunk

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def match(self, store: Store, start: cython.int) -> cython.bint:
        """Find the row a column along a shortest augmenting path, or fail."""
        for index in range(self.width):
            self.seen[index] = 0
        self.rows[0] = start
        head: cython.int = 0
        tail: cython.int = 1
        while head < tail:
            row = self.rows[head]
            head += 1
            columns = self.columns(row)
            for index in range(self.width):
                if columns[index] & self.free[index]:
                    self.augment(row, 64 * index + lowest_bit(columns[index] & self.free[index]))
                    return True
            for index in range(self.width):
                fresh: Word = columns[index] & ~self.seen[index]
                self.seen[index] |= fresh
                while fresh:
                    column = 64 * index + lowest_bit(fresh)
                    fresh &= fresh - 1
                    self.came_from[column] = row
                    self.rows[tail] = self.row_of[column]
                    tail += 1
        if store.explaining:
            self.cite_set(store, self.record(0, tail), store.trail.size())
        return store.fail()

    @cython.cfunc
    @cython.exceptval(check=False)
    def augment(self, row: cython.int, column: cython.int) -> cython.void:
        self.free[column >> 6] ^= bit(column)
        while True:
            released = self.column_of[row]
            self.column_of[row] = column
            self.row_of[column] = row
            if released == NONE:
                return
            column = released
            row = self.came_from[column]

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def prune(self, store: Store) -> cython.bint:
        for index in range(self.width):
            self.seen[index] = self.free[index]
            self.loose[index] = self.free[index]
            self.closed[index] = 0
        count: cython.int = self.terms.size()
        for place in range(self.done, count):
            column = self.column_of[self.order[place]]
            if not self.seen[column >> 6] & bit(column) and not self.search(store, column):
                return False
        done = self.done
        for place in range(self.done, count):
            row = self.order[place]
            column = self.column_of[row]
            if self.loose[column >> 6] & bit(column):
                if not self.avoid_closed(store, row):
                    return False
            elif store.is_fixed(self.terms[row]) and self.has_only(row, column):
                self.order[place] = self.order[done]
                self.order[done] = row
                done += 1
        if done != self.done:
            store.save(cython.address(self.done), done)
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def has_only(self, row: cython.int, column: cython.int) -> cython.bint:
        for index in range(self.width):
            if self.columns(row)[index] != (bit(column) if index == column >> 6 else 0):
                return False
        return True

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def search(self, store: Store, column: cython.int) -> cython.bint:
        """Go depth first from a column to its row's other columns, closing Hall sets on return."""
        width = self.width
        seen = self.seen.data()
        depth: cython.int = -1
        top: cython.int = 0
        while True:
            if column != NONE:
                depth += 1
                self.path[depth] = top
                self.rows[top] = self.row_of[column]
                top += 1
                seen[column >> 6] |= bit(column)
                columns = self.columns(self.row_of[column])
                escapes: Word = 0
                for index in range(width):
                    self.reached[depth * width + index] = columns[index]
                    escapes |= columns[index] & self.loose[index]
                if escapes:
                    for place in range(top):
                        column = self.column_of[self.rows[place]]
                        self.loose[column >> 6] |= bit(column)
                    return True
            reached = self.reached.data() + depth * width
            column = NONE
            for index in range(width):
                if reached[index] & ~seen[index]:
                    column = 64 * index + lowest_bit(reached[index] & ~seen[index])
                    break
            if column != NONE:
                continue
            size: cython.int = 0
            for index in range(width):
                size += count_bits(reached[index] & ~self.closed[index])
            if size == top - self.path[depth]:
                if not self.close(store, self.path[depth], top):
                    return False
                top = self.path[depth]
            if depth == 0:
                return True
            depth -= 1
            for index in range(width):
                self.reached[depth * width + index] |= reached[index]

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def close(self, store: Store, first: cython.int, end: cython.int) -> cython.bint:
        """These of `rows` are a Hall set, once they have lost the columns of the earlier ones."""
        for place in range(first, end):
            if not self.avoid_closed(store, self.rows[place]):
                return False
        token = self.record(first, end) if store.explaining else 0
        for place in range(first, end):
            column = self.column_of[self.rows[place]]
            self.closed[column >> 6] |= bit(column)
            self.token_of[column] = token
        return True

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def avoid_closed(self, store: Store, row: cython.int) -> cython.bint:
        columns = self.columns(row)
        for index in range(self.width):
            lost: Word = columns[index] & self.closed[index]
            if lost:
                store.save(self.matrix.data() + row * self.width + index, columns[index] ^ lost)
                self.has_pruned = True
            while lost:
                column = 64 * index + lowest_bit(lost)
                lost &= lost - 1
                absence = negated(store.equals(self.terms[row], self.values[column]))
                if not store.enforce_lazily(absence, self.token_of[column]):
                    return False
        return True

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def record(self, first: cython.int, end: cython.int) -> cython.int:
        """Log these of `rows` with the columns that they are matched to, and return the token."""
        token: cython.int = self.log.size()
        self.log.push_back(end - first)
        self.log.push_back(0)
        for place in range(first, end):
            self.log.push_back(self.rows[place])
        for place in range(first, end):
            if self.column_of[self.rows[place]] != NONE:
                self.log.push_back(self.column_of[self.rows[place]])
                self.log[token + 1] += 1
        return token

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        self.cite_set(store, token, position)

    @cython.cfunc
    def cite_set(self, store: Store, token: cython.int, position: cython.int) -> cython.int:
        """Cite that the logged rows have no columns but the logged ones."""
        rows = self.log.data() + token + 2
        columns = rows + self.log[token]
        size = self.log[token + 1]
        sort(columns, columns + size)
        for place in range(self.log[token]):
            term = self.terms[rows[place]]
            lower, upper = store.lower_at(term, position), store.upper_at(term, position)
            column: cython.int = columns[0] if size else 0
            if size:
                lower = min(lower, self.values[column])
                upper = max(upper, self.values[columns[size - 1]])
            store.because(at_least(term, lower))
            store.because(at_most(term, upper))
            while column and self.values[column - 1] >= lower:
                column -= 1
            passed: cython.int = 0
            while column < cython.cast(cython.int, self.values.size()):
                if self.values[column] > upper:
                    break
                if passed < size and columns[passed] == column:
                    passed += 1
                else:
                    store.because(negated(store.equals(term, self.values[column])))
                column += 1
        return 0
