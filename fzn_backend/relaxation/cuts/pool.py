"""Passes cuts between the workers of a portfolio, whose columns are numbered differently."""

import cython
from cython.cimports.fzn_backend.engine.store import NONE
from cython.cimports.fzn_backend.relaxation.cuts.collecting import Cuts, Separator
from cython.cimports.fzn_backend.relaxation.program import (
    CUT,
    THRESHOLD,
    WHOLE,
    Entry,
    Program,
    make_entry,
)
from cython.cimports.libc.math import isinf
from cython.cimports.libcpp.vector import vector

# A column is a variable of the engine, with the threshold that it is compared to if there is one.
ColumnName = tuple[int, int | None]
# `sum(coefficient * column) <= limit`
Cut = tuple[tuple[tuple[ColumnName, float], ...], float]

LONGEST_CUT = cython.declare(cython.size_t, 100)
MOST_KEPT = cython.declare(cython.size_t, 1000)


@cython.final
@cython.cclass
class Pool(Separator):
    """Offers the others' cuts where they are violated, as any separator would."""

    program: Program
    names: list[object]
    columns: dict[object, int]
    known: set[int]
    entries: vector[vector[Entry]]
    limits: vector[cython.double]

    def __init__(self, program: Program, shared_variables: cython.int) -> None:
        self.program = program
        self.names, self.known = [], set()
        for column in program.columns:
            name = (column.variable, column.threshold if column.kind == THRESHOLD else None)
            is_shared = column.kind == WHOLE or column.kind == THRESHOLD
            self.names.append(name if is_shared and column.variable < shared_variables else None)
        self.columns = {name: index for index, name in enumerate(self.names)}

    def export(self) -> "list[Cut]":
        """The cuts that are in use, and that the others do not have yet."""
        cuts = []
        for index in range(self.program.rows.size()):
            row = cython.address(self.program.rows[index])
            is_plain = row.is_exact and not row.premise.view and isinf(row.lower)
            if row.standing != CUT or row.place == NONE or not is_plain:
                continue
            if self.program.entries[index].size() <= LONGEST_CUT:
                terms = []
                for entry in self.program.entries[index]:
                    terms.append((self.names[entry.column], entry.coefficient))
                cut = (tuple(terms), row.upper)
                if None not in dict(terms) and hash(cut) not in self.known:
                    self.known.add(hash(cut))
                    cuts.append(cut)
        return cuts

    def absorb(self, cuts: "list[Cut]") -> int:
        """Returns how many are new, and over columns that this relaxation has."""
        count = 0
        for terms, limit in cuts:
            if hash((terms, limit)) in self.known or dict(terms).keys() - self.columns.keys():
                continue
            self.known.add(hash((terms, limit)))
            if self.limits.size() == MOST_KEPT:
                self.limits.erase(self.limits.begin())
                self.entries.erase(self.entries.begin())
            self.limits.push_back(limit)
            self.entries.resize(self.limits.size())
            for name, coefficient in terms:
                self.entries.back().push_back(make_entry(self.columns[name], coefficient))
            count += 1
        return count

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def separate(self, cuts: Cuts) -> cython.int:
        for index in range(self.limits.size()):
            cuts.offer(cython.address(self.entries[index]), self.limits[index])
        return 0
