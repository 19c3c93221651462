"""Cuts for the square of an integer, which lies above the line through any two neighbours."""

import cython
from cython.cimports.fzn_backend.relaxation.cuts.collecting import Cuts, Separator
from cython.cimports.fzn_backend.relaxation.program import Entry, make_entry
from cython.cimports.libc.math import floor
from cython.cimports.libcpp.vector import vector

# Each is one column times 1 or -1, plus an offset.
Square = cython.struct(
    base=Entry, base_offset=cython.double, result=Entry, result_offset=cython.double
)
# Below this, doubles hold every number of a cut exactly.
LARGEST_BASE = cython.declare(cython.double, 2.0**20)


@cython.final
@cython.cclass
class Squares(Separator):
    squares: vector[Square]

    def __init__(self) -> None:
        self.runs_in_tree = True

    def add(
        self, base: tuple[dict[int, float], float], result: tuple[dict[int, float], float]
    ) -> None:
        """Each is the sum for one term."""
        if len(base[0]) == len(result[0]) == 1 and max(abs(base[1]), abs(result[1])) < 2**30:
            self.squares.push_back(
                Square(only_entry(base[0]), base[1], only_entry(result[0]), result[1])
            )

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def separate(self, cuts: Cuts) -> cython.int:
        values = cuts.workspace.values.data()
        entries = vector[Entry](2)
        for square in self.squares:
            below = floor(square.base.coefficient * values[square.base.column] + square.base_offset)
            if abs(below) < LARGEST_BASE:
                # No integer lies strictly between `below` and the next.
                slope = 2 * below + 1
                entries[0] = make_entry(square.base.column, slope * square.base.coefficient)
                entries[1] = make_entry(square.result.column, -square.result.coefficient)
                limit = below * (below + 1) - slope * square.base_offset + square.result_offset
                cuts.offer(cython.address(entries), limit)
        return 0


@cython.cfunc
def only_entry(coefficients: dict[int, float]) -> Entry:
    ((column, coefficient),) = coefficients.items()
    return make_entry(column, coefficient)
