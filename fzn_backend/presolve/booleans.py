"""Eliminates hidden Booleans by resolution, where that makes no more clauses.

See Eén and Biere, "Effective Preprocessing in SAT through Variable and Clause Elimination".
"""

import cython
from cython.cimports.fzn_backend.presolve.sums import ALWAYS, Sum, Sums
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector

MOST_ROWS = cython.declare(cython.size_t, 6)
LONGEST_CLAUSE = cython.declare(cython.size_t, 8)


def eliminate_booleans(sums: Sums) -> int:
    """Returns how many went. Each was only in clauses, and perhaps the result of gates."""
    return Elimination(sums).run()


@cython.final
@cython.cclass
class Elimination:
    sums: Sums
    is_barred: vector[cython.char]
    rows_of: vector[vector[cython.int]]
    clauses: vector[vector[cython.int]]  # of the variable at hand
    resolvents: vector[vector[cython.int]]
    literals: vector[cython.int]

    def __init__(self, sums: Sums) -> None:
        self.sums = sums
        self.is_barred = sums.is_pinned
        self.rows_of.resize(self.is_barred.size())
        for index in range(sums.rows.size()):
            row = cython.address(sums.rows[index])
            if not sums.is_live(row):
                continue
            is_plain: cython.bint = row.condition == ALWAYS
            if not is_plain:
                self.note(row.condition >> 1, index, self.direction_of(row) != 0)
            is_clause = is_plain and sums.as_clause(row, 1, cython.address(self.literals))
            for place in range(row.first, row.first + row.count):
                self.note(sums.parts[place].first, index, is_clause)

    def run(self) -> int:
        sums = self.sums
        eliminated: cython.int = 0
        for variable in range(cython.cast(cython.int, self.rows_of.size())):
            if self.is_barred[variable] or sums.model.variables[variable].observed:
                continue
            if self.rows_of[variable].empty() or not self.resolve(variable):
                continue
            eliminated += 1
            for index in self.rows_of[variable]:
                sums.drop(cython.address(sums.rows[index]))
            origin = cython.address(sums.rows[self.rows_of[variable].back()])
            for place in range(self.resolvents.size()):
                sums.state_clause(origin, cython.address(self.resolvents[place]))
            # The lists of these variables are now out of date.
            for place in range(self.clauses.size()):
                for literal in self.clauses[place]:
                    self.is_barred[literal >> 1] = True
        return eliminated

    @cython.cfunc
    def note(self, variable: cython.int, row: cython.int, is_logical: cython.bint) -> cython.int:
        self.is_barred[variable] |= not is_logical or self.rows_of[variable].size() >= MOST_ROWS
        if not self.is_barred[variable]:
            self.rows_of[variable].push_back(row)
        return 0

    @cython.cfunc
    def direction_of(self, gate: cython.pointer[Sum]) -> cython.int:
        """1 for a disjunction and -1 for a conjunction, whose clause is then in `literals`."""
        if self.sums.as_clause(gate, 1, cython.address(self.literals)):
            return 1
        return -self.sums.as_clause(gate, -1, cython.address(self.literals))

    @cython.cfunc
    def resolve(self, variable: cython.int) -> cython.bint:
        self.clauses.clear()
        self.resolvents.clear()
        for index in self.rows_of[variable]:
            row = cython.address(self.sums.rows[index])
            direction = self.direction_of(row)
            if self.literals.size() > LONGEST_CLAUSE:
                return False
            self.clauses.push_back(self.literals)
            if row.condition != ALWAYS:
                result: cython.int = row.condition if direction > 0 else row.condition ^ 1
                self.clauses.back().push_back(result ^ 1)
                for literal in self.literals:
                    self.clauses.push_back(vector[cython.int](1, result))
                    self.clauses.back().push_back(literal ^ 1)
        for one in range(self.clauses.size()):
            if self.holds(one, 2 * variable):
                for other in range(self.clauses.size()):
                    if self.holds(other, 2 * variable + 1) and self.join(one, other, variable):
                        if self.literals.size() > LONGEST_CLAUSE:
                            return False
                        self.resolvents.push_back(self.literals)
        return self.resolvents.size() < self.clauses.size()

    @cython.cfunc
    def holds(self, clause: cython.int, wanted: cython.int) -> cython.bint:
        for literal in self.clauses[clause]:
            if literal == wanted:
                return True
        return False

    @cython.cfunc
    def join(self, one: cython.int, other: cython.int, variable: cython.int) -> cython.bint:
        """Leave the resolvent in `literals`. False if it always holds."""
        self.literals.clear()
        for literal in self.clauses[one]:
            if literal >> 1 != variable and not self.holds(other, literal):
                if self.holds(other, literal ^ 1):
                    return False
                self.literals.push_back(literal)
        for literal in self.clauses[other]:
            if literal >> 1 != variable:
                self.literals.push_back(literal)
        sort(self.literals.begin(), self.literals.end())
        return True
