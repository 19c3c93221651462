"""A linear program of equations that grows by columns. Nothing that it returns is believed."""

import cython
from cython.cimports.fzn_backend.engine.clock import Clock
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.relaxation.simplex import OPTIMAL, Simplex
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.vector import vector

# HiGHS's numbers for its methods.
DUAL, PRIMAL = 1, 4
MOST_ITERATIONS = 200_000


@cython.final
@cython.cclass
class Master:
    simplex: Simplex
    charged: Value
    count = cython.declare(cython.int, visibility="readonly")  # of the columns
    # Those that HiGHS has not been given yet.
    costs: vector[cython.double]
    uppers: vector[cython.double]
    starts: vector[cython.int]
    rows: vector[cython.int]
    amounts: vector[cython.double]

    def __init__(self, totals: vector[cython.double], clock: Clock) -> None:
        """Each row must add up to its total."""
        simplex = self.simplex = Simplex(0, 1e-7, clock)
        nothing: cython.p_int = cython.NULL
        sides = totals.data()
        simplex.library.add_rows(
            simplex.highs, totals.size(), sides, sides, 0, nothing, nothing, cython.NULL
        )
        simplex.row_scales.resize(totals.size(), 1.0)
        simplex.row_sizes.resize(totals.size())

    def add(
        self,
        cost: cython.double,
        upper: cython.double,
        rows: vector[cython.int],
        amounts: vector[cython.double],
    ) -> int:
        """A column from 0 to `upper`, in which no row repeats. Returns its number."""
        self.costs.push_back(cost)
        self.uppers.push_back(upper)
        self.starts.push_back(self.rows.size())
        self.rows.insert(self.rows.end(), rows.begin(), rows.end())
        self.amounts.insert(self.amounts.end(), amounts.begin(), amounts.end())
        self.count += 1
        return self.count - 1

    def forbid(self, columns: list[int]) -> None:
        self.flush()
        for column in sorted(columns):
            self.simplex.move_column(column, 0, 0)

    def remove(self, columns: list[int]) -> None:
        """The others close up. None may be in the basis, which would be lost."""
        self.flush()
        self.simplex.flush_columns()
        is_doomed = vector[cython.int](self.count, 0)
        for column in columns:
            is_doomed[column] = 1
        self.simplex.library.delete_columns(self.simplex.highs, is_doomed.data())
        self.simplex.size -= self.simplex.size * len(columns) // self.count
        self.count -= len(columns)
        self.simplex.values.resize(self.count)

    def idle_columns(self, first: cython.int) -> list[int]:
        """From this one on, those outside the basis: the least promising first."""
        simplex = self.simplex
        reduced = simplex.reduced_costs()
        basic = set(simplex.basis())
        ranks = [(-reduced[one], one) for one in range(first, self.count) if one not in basic]
        return [column for _, column in sorted(ranks)]

    def solve(self, *, keeps_point: bool) -> bool:
        """The primal method goes on from the last point, which suits new columns."""
        simplex = self.simplex
        self.flush()
        simplex.library.set_integer(
            simplex.highs, b"simplex_strategy", PRIMAL if keeps_point else DUAL
        )
        is_optimal: bool = simplex.solve(MOST_ITERATIONS, INFINITY) == OPTIMAL
        simplex.finished_at = simplex.iterations
        return is_optimal

    def cost(self) -> float:
        return self.simplex.cost

    def duals(self) -> list[float]:
        return list(self.simplex.duals)

    def values(self) -> dict[int, float]:
        """Of the columns that are in use."""
        values = cython.address(self.simplex.values)
        return {one: values[0][one] for one in range(values.size()) if values[0][one] > 1e-6}

    def take_effort(self) -> int:
        """Since the last call. Long rows cost the primal method less than the simplex reckons."""
        effort, self.charged = self.simplex.effort - self.charged, self.simplex.effort
        length: Value = self.simplex.size // (self.simplex.row_scales.size() + 1)
        return effort * 50 // (50 + length)

    @cython.cfunc
    def flush(self) -> cython.int:
        simplex = self.simplex
        if self.costs.empty():
            return 0
        lowers = vector[cython.double](self.costs.size(), 0.0)
        simplex.library.add_columns(
            simplex.highs,
            self.costs.size(),
            self.costs.data(),
            lowers.data(),
            self.uppers.data(),
            self.rows.size(),
            self.starts.data(),
            self.rows.data(),
            self.amounts.data(),
        )
        simplex.values.resize(self.count)
        simplex.size += self.rows.size()
        self.costs.clear()
        self.uppers.clear()
        self.starts.clear()
        self.rows.clear()
        self.amounts.clear()
        return 0
