"""Rosters, covers, assignments and placements with seeded data, each in several spellings."""

import random

from tests.library.compilers import flatzinc_of, installed

ROSTERS = ("clauses", "regular", "tables", "binary", "slacks")
COVERS = ("sums", "exists", "sets", "multiple", "packing")
ASSIGNMENTS = ("conditions", "binary", "loads", "optional")
PLACEMENTS = ("lookups", "flat", "inverse", "line")


def compiled(model):
    return flatzinc_of(installed({"model": model})["model"])


def _table(generator, name, rows, columns, least, most):
    cells = [generator.randint(least, most) for _ in range(rows * columns)]
    shape = f"1..{rows}, 1..{columns}"
    return f"array[{shape}] of int: {name} = array2d({shape}, {cells});"


_RUNS = """
constraint forall(p in P, d in 1..days - 1)(not (has(p, d, 2) /\\ has(p, d + 1, 1)));
constraint forall(p in P, d in 1..days - 3)(exists(k in d..d + 3)(has(p, k, 0)));
"""
_INTEGERS = """
array[P, D] of var 0..2: x;
function var bool: has(int: p, int: d, int: s) = x[p, d] = s;
"""
_BINARIES = """
array[P, D, 1..2] of var 0..1: x;
constraint forall(p in P, d in D)(x[p, d, 1] + x[p, d, 2] <= 1);
function var bool: has(int: p, int: d, int: s) =
  if s = 0 then x[p, d, 1] + x[p, d, 2] = 0 else x[p, d, s] = 1 endif;
"""
_ROWS = """
constraint forall(p in P, d in 1..days - 1)(x[p, d, 2] + x[p, d + 1, 1] <= 1);
constraint forall(p in P, d in 1..days - 3)(sum(k in d..d + 3, s in 1..2)(x[p, k, s]) <= 3);
"""
# The state is the length of the run so far, and whether its last shift was the late one.
_AUTOMATON = """
constraint forall(p in P)(regular([x[p, d] + 1 | d in D], 7, 3,
  [| 1, 2, 3 | 1, 4, 5 | 1, 0, 5 | 1, 6, 7 | 1, 0, 7 | 1, 0, 0 | 1, 0, 0 |], 1, 1..7));
"""
_TABLES = """
constraint forall(p in P, d in 1..days - 1)(table([x[p, d], x[p, d + 1]],
  [| 0, 0 | 0, 1 | 0, 2 | 1, 0 | 1, 1 | 1, 2 | 2, 0 | 2, 2 |]));
constraint forall(p in P, d in 1..days - 3)(exists(k in d..d + 3)(x[p, k] = 0));
"""
_SHORTAGES = "var int: cover = sum(d in D, s in 1..2)(9 * max(0, need[d, s] - present(d, s)));"
_SLACKS = """
array[D, 1..2] of var 0..people: short;
array[D, 1..2] of var 0..people: spare;
constraint forall(d in D, s in 1..2)(short[d, s] >= need[d, s] - present(d, s));
constraint forall(d in D, s in 1..2)(spare[d, s] >= present(d, s) - need[d, s]);
var int: cover = 9 * sum(short) + sum(spare);
"""
_ROSTER_SPELLINGS = {
    "clauses": _INTEGERS + _RUNS + _SHORTAGES,
    "regular": _INTEGERS + _AUTOMATON + _SHORTAGES,
    "tables": _INTEGERS + _TABLES + _SHORTAGES,
    "binary": _BINARIES + _ROWS + _SHORTAGES,
    "slacks": _BINARIES + _ROWS + _SLACKS,
}
# Rules and costs that real rosters add. `more` is added to the objective.
FURTHER_RULES = (
    "constraint forall(p in P)(sum(d in D)(has(p, d, 2)) <= days div 3);",
    "constraint forall(p in P, d in 3..days)(has(p, d-2, 0) /\\ has(p, d, 0) -> has(p, d-1, 0));",
    "constraint forall(d in D)(present(d, 1) >= 1);",
    "constraint forall(d in D)(not (has(1, d, 1) /\\ has(2, d, 1)));",
    "constraint forall(p in P)(has(p, days - 1, 0) <-> has(p, days, 0));",
    "constraint has(1, 2, 0) /\\ has(2, 3, 2);",
    "constraint forall(p in P)(sum(d in D)(has(p, d, 1)) != 2);",
    "constraint sum(d in D)(has(1, d, 1)) * sum(d in D)(has(2, d, 2)) <= 3;",
)
FURTHER_COSTS = (
    "sum(p in P)(abs(sum(d in D)(not has(p, d, 0)) - 4))",
    "sum(p in P, d in 2..days)(2 * (has(p, d - 1, 1) /\\ has(p, d, 2)))",
    "-sum(p in P)(3 * (has(p, 1, 0) /\\ has(p, 2, 0)))",
    "max(p in P)(sum(d in D)(has(p, d, 2)))",
    "sum(d in D)(3 * (present(d, 1) = 2))",
)


def roster(spelling, seed=0, rules=(), costs=(), people=4, days=7, goal="minimize "):
    generator = random.Random(seed)
    least, most = 3 * days, 5 * days
    return f"""
include "globals.mzn";
int: people = {people}; int: days = {days};
set of int: P = 1..people; set of int: D = 1..days;
{_table(generator, "need", days, 2, people // 4, people // 2)}
{_table(generator, "dislike", people, days, 0, 4)}
function var int: present(int: d, int: s) = sum(p in P)(has(p, d, s));
{_ROSTER_SPELLINGS[spelling]}
constraint forall(p in P)(sum(d in D)(6 * has(p, d, 1) + 8 * has(p, d, 2)) in {least}..{most});
{" ".join(rules)}
solve {goal}(cover + sum(p in P, d in D, s in 1..2)(s * dislike[p, d] * has(p, d, s))
  {"".join(f" + {cost}" for cost in costs)});
"""


_COVER_SPELLINGS = {
    "sums": "array[C] of var 0..1: x; constraint forall(r in R)(sum(c in own[r])(x[c]) >= 1);"
    "solve minimize sum(c in C)(cost[c] * x[c]);",
    "exists": "array[C] of var bool: x; constraint forall(r in R)(exists(c in own[r])(x[c]));"
    "solve minimize sum(c in C)(if x[c] then cost[c] else 0 endif);",
    "sets": "var set of C: x; constraint forall(r in R)(card(x intersect own[r]) >= 1);"
    "solve minimize sum(c in x)(cost[c]);",
    "multiple": "array[C] of var bool: x;"
    "constraint forall(r in R)(sum(c in own[r])((1 + c mod 3) * x[c]) >= 3);"
    "solve minimize sum(c in C)(cost[c] * x[c]);",
    "packing": "array[C] of var bool: x; constraint forall(r in R)(sum(c in own[r])(x[c]) <= 1);"
    "solve maximize sum(c in C)(cost[c] * x[c]);",
}


def cover(spelling, seed=0, rows=24, columns=30):
    generator = random.Random(seed)
    own = [set(generator.sample(range(1, columns + 1), 5)) for _ in range(rows)]
    return f"""
set of int: R = 1..{rows}; set of int: C = 1..{columns};
array[R] of set of C: own = {own};
array[C] of int: cost = {[generator.randint(5, 20) for _ in range(columns)]};
{_COVER_SPELLINGS[spelling]}
"""


_ASSIGNMENT_SPELLINGS = {
    "conditions": "array[J] of var A: x;"
    "constraint forall(a in A)(sum(j in J)(size[a, j] * (x[j] = a)) <= room);"
    "solve minimize sum(j in J)(cost[x[j], j]);",
    "binary": "array[A, J] of var 0..1: x; constraint forall(j in J)(sum(x[.., j]) = 1);"
    "constraint forall(a in A)(sum(j in J)(size[a, j] * x[a, j]) <= room);"
    "solve minimize sum(a in A, j in J)(cost[a, j] * x[a, j]);",
    "loads": "array[J] of var A: x; array[A] of var 0..room + 12: load;"
    "constraint bin_packing_load(load, x, size[1, ..]);"
    "solve minimize sum(j in J)(cost[x[j], j]);",
    "optional": "array[A, J] of var bool: x; constraint forall(j in J)(sum(x[.., j]) <= 1);"
    "constraint forall(a in A)(sum(j in J)(size[a, j] * x[a, j]) <= room div 2);"
    "solve maximize sum(a in A, j in J)(cost[a, j] * x[a, j]);",
}


def assignment(spelling, seed=0, agents=4, jobs=12):
    generator = random.Random(seed)
    return f"""
include "globals.mzn";
set of int: A = 1..{agents}; set of int: J = 1..{jobs}; int: room = {13 * jobs // agents};
{_table(generator, "size", agents, jobs, 5, 22)}
{_table(generator, "cost", agents, jobs, 10, 50)}
{_ASSIGNMENT_SPELLINGS[spelling]}
"""


_PLACEMENT_SPELLINGS = {
    "lookups": "constraint all_different(x);"
    "solve minimize sum(i, j in N where i != j)(flow[i, j] * far[x[i], x[j]]);",
    "flat": "constraint all_different(x); solve minimize sum(i in N)(far[i, x[i]]) + "
    "sum(i, j in N where i < j)(flow[i, j] * array1d(far)[card(N) * (x[i] - 1) + x[j]]);",
    "inverse": "array[N] of var N: y; constraint inverse(x, y);"
    "solve maximize sum(i, j in N where i < j)(flow[i, j] * far[x[i], x[j]]);",
    "line": "constraint all_different(x);"
    "solve minimize sum(i, j in N where i < j)(flow[i, j] * abs(x[i] - x[j]));",
}


def placement(spelling, seed=0, items=6):
    generator = random.Random(seed)
    return f"""
include "globals.mzn";
set of int: N = 1..{items}; array[N] of var N: x;
{_table(generator, "flow", items, items, 0, 6)}
{_table(generator, "far", items, items, 1, 9)}
{_PLACEMENT_SPELLINGS[spelling]}
"""
