"""Random binary problems on a tree of cliques, as in section 4 of Blet, Ndiaye and Solnon."""

import random
from itertools import combinations, compress, product
from typing import NamedTuple

from fzn_backend.bench.errors import BenchmarkError


class Parameters(NamedTuple):
    variables: int  # n
    values: int  # d
    width: int  # w: no clique has more than w + 1 variables
    forbidden: int  # t: the pairs that each constraint forbids
    separator: int  # s: the most that a clique shares with its parent
    cliques: int  # ns
    removed: int  # p: the percentage of the constraints that is taken out again

    def check(self) -> None:
        n, d, w, t, s, ns, p = self
        most = w + 1 + (ns - 1) * w
        for holds, demand in (
            (min(d, w, s, ns) >= 1, "d, w, s and ns must be at least 1"),
            (0 <= t <= d * d, f"t must be from 0 to d * d = {d * d}"),
            (s <= w, "s must be at most w"),
            (0 <= p <= 100, "p must be from 0 to 100"),
            (w + ns <= n <= most, f"with this w and ns, n must be from {w + ns} to {most}"),
        ):
            if not holds:
                raise BenchmarkError(demand)


class Instance:
    """The same parameters and seed give the same instance."""

    def __init__(self, parameters: Parameters, seed: int) -> None:
        parameters.check()
        self.parameters = parameters
        self._title = f"% (n, d, w, t, s, ns, p) = {tuple(parameters)}, seed {seed}"
        generator = random.Random(f"{tuple(parameters)} {seed}")
        self.cliques = _clique_tree(parameters, generator)
        pairs = sorted({pair for clique in self.cliques for pair in combinations(clique, 2)})
        kept = len(pairs) - len(pairs) * parameters.removed // 100
        self.scopes = sorted(generator.sample(pairs, kept))
        rows = [f"{a},{b}" for a, b in product(range(1, parameters.values + 1), repeat=2)]
        self._tables = []
        for _ in self.scopes:
            is_allowed = [True] * len(rows)
            for index in generator.sample(range(len(rows)), parameters.forbidden):
                is_allowed[index] = False
            self._tables.append(list(compress(rows, is_allowed)))

    def is_solution(self, values: list[int]) -> bool:
        in_range = [value for value in values if 1 <= value <= self.parameters.values]
        return len(in_range) == len(values) == self.parameters.variables and all(
            f"{values[first]},{values[second]}" in rows
            for (first, second), rows in zip(self.scopes, self._tables, strict=True)
        )

    def flatzinc(self, table: str = "pyfzn_table_int", annotations: str = "") -> str:
        """`table` is the solver's own predicate. The annotations may speak of the array `x`."""
        count, values = self.parameters[:2]
        names = [f"x{vertex + 1}" for vertex in range(count)]
        lines = [self._title, *(f"var 1..{values}: {name};" for name in names)]
        shape = f"output_array([1..{count}])"
        lines.append(f"array [1..{count}] of var int: x :: {shape} = [{','.join(names)}];")
        for (first, second), rows in zip(self.scopes, self._tables, strict=True):
            lines.append(
                f"constraint {table}([{names[first]},{names[second]}],[{','.join(rows)}]);"
            )
        return "\n".join([*lines, f"solve {annotations}satisfy;\n"])

    def minizinc(self) -> str:
        count, values = self.parameters[:2]
        lines = [self._title, 'include "table.mzn";', f"array [1..{count}] of var 1..{values}: x;"]
        for (first, second), rows in zip(self.scopes, self._tables, strict=True):
            cells = f"array2d(1..{len(rows)}, 1..2, [{','.join(rows)}])"
            lines.append(f"constraint table([x[{first + 1}], x[{second + 1}]], {cells});")
        return "\n".join([*lines, "solve satisfy;\n"])


def _clique_tree(parameters: Parameters, generator: random.Random) -> list[list[int]]:
    """The first clique is full. Each other shares 1 to s variables with a random earlier one."""
    full = parameters.width + 1
    shared = [generator.randint(1, parameters.separator) for _ in range(parameters.cliques - 1)]
    fresh = [full - size for size in shared]
    while surplus := full + sum(fresh) - parameters.variables:
        index = generator.randrange(len(fresh))
        if surplus > 0 and fresh[index] > 1:
            fresh[index] -= 1
        elif surplus < 0 and shared[index] > 1:
            shared[index] -= 1
            fresh[index] += 1
    # The numbering must not give the tree away.
    unused = generator.sample(range(parameters.variables), parameters.variables)
    cliques = [[unused.pop() for _ in range(full)]]
    for size, count in zip(shared, fresh, strict=True):
        parent = generator.choice([clique for clique in cliques if len(clique) > size])
        cliques.append(generator.sample(parent, size) + [unused.pop() for _ in range(count)])
    return [sorted(clique) for clique in cliques]
