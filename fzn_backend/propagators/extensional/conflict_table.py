"""The terms take the values of no row. Domain consistent.

A search for a support meets each row at most once, so it is short however large the domains are.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.store import Store
from cython.cimports.fzn_backend.propagators.extensional.relation import Relation
from cython.cimports.fzn_backend.propagators.extensional.residues import Residues
from cython.cimports.fzn_backend.propagators.extensional.supports import Supports
from cython.cimports.libcpp.vector import vector


def new_conflict_table(relation: cython.pointer[Relation]) -> Supports:
    table: ConflictTable = ConflictTable()
    table.adopt(relation)
    table.row_count = relation.cells.size() // table.arity
    table.most_rows.resize(table.arity)
    counts = vector[Value](relation.literals.size())
    for cell in range(relation.cells.size()):
        value, column = relation.cells[cell], cell % table.arity
        counts[value] += 1
        table.most_rows[column] = max(table.most_rows[column], counts[value])
    return table


@cython.final
@cython.cclass
class ConflictTable(Residues):
    row_count: cython.size_t
    most_rows: vector[Value]  # for each column, the most rows that one of its values has

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def drop_values(self, store: Store, column: cython.int) -> cython.bint:
        """While the other columns make more tuples than a value has rows, it has a support."""
        tuples: Value = 1
        for other in range(self.arity):
            if other != column:
                tuples *= self.sizes[other]
                if tuples > self.most_rows[column]:
                    return True
        return Supports.drop_values(self, store, column)

    @cython.cfunc
    @cython.exceptval(check=False)
    def accepts(self, solved: cython.int) -> cython.bint:
        candidate = self.candidate.data()
        low: cython.size_t = 0
        high = self.row_count
        while low < high:
            middle = (low + high) >> 1
            cells = self.relation.cells.data() + middle * self.arity
            column: cython.int = 0
            while cells[column] == candidate[column]:
                column += 1
                if column == self.arity:
                    return False
            if cells[column] < candidate[column]:
                low = middle + 1
            else:
                high = middle
        return True
