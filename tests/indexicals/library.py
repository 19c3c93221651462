"""What each constraint of the library means, written apart from its checker, and its arguments."""

import operator
import os
from itertools import combinations, pairwise

from fzn_backend.indexicals.language.reading import LIBRARY, read_constraints

# PYFZN_THOROUGH=1 compiles every form of everything, and tries many more seeds.
THOROUGH = bool(os.environ.get("PYFZN_THOROUGH"))

SOURCE = LIBRARY.read_text()
EVERY_CONSTRAINT = read_constraints(SOURCE.encode(), "library.idx")
CONSTRAINTS = {each.name.lower(): each for each in EVERY_CONSTRAINT if not each.is_meta}
PROPAGATORS = [(name, label) for name, each in CONSTRAINTS.items() for label in each.propagators]


def _chain(relation):
    return lambda xs: all(relation(*pair) for pair in pairwise(xs))


def _same_length(*arrays):
    return len(set(map(len, arrays))) == 1


def _at(array, index):
    return array[index - 1] if 1 <= index <= len(array) else None


def _apart(x, p, y, q):
    return x + p <= y or y + q <= x


def _disjunctive(s, d):
    pairs = combinations(zip(s, d, strict=False), 2)
    return _same_length(s, d) and all(_apart(*one, *other) for one, other in pairs)


def _cumulative(s, d, r, capacity):
    tasks = [task for task in zip(s, d, r, strict=False) if task[2] > 0]
    times = {time for start, length, _ in tasks for time in range(start, start + length)}
    loads = (sum(use for start, length, use in tasks if 0 <= t - start < length) for t in times)
    return _same_length(s, d, r) and all(load <= capacity for load in loads)


def _bin_packing(capacity, bins, weights):
    if not _same_length(bins, weights) or any(_at(capacity, b) is None for b in bins):
        return False
    loads = [0] * len(capacity)
    for b, weight in zip(bins, weights, strict=True):
        loads[b - 1] += max(weight, 0)
    return all(map(operator.le, loads, capacity))


def _sliding_sum(low, high, width, xs):
    starts = range(min(len(xs), len(xs) - width + 1))
    return all(low <= sum(xs[start : start + max(width, 0)]) <= high for start in starts)


def _maps_back(xs, ys):
    return all(_at(ys, x) == index for index, x in enumerate(xs, 1))


MEANINGS = {
    "eq": operator.eq,
    "neq": operator.ne,
    "leq": operator.le,
    "lt": operator.lt,
    "geq": operator.ge,
    "gt": operator.gt,
    "leq_offset": lambda x, c, y: x + c <= y,
    "eq_offset": lambda x, c, y: x + c == y,
    "neq_offset": lambda x, c, y: x + c != y,
    "inset": lambda x, s: x in s,
    "notinset": lambda x, s: x not in s,
    "negate": lambda x, y: x == -y,
    "plus": lambda x, y, z: x + y == z,
    "minus": lambda x, y, z: x - y == z,
    "scale": lambda x, c, y: x * c == y,
    "times": lambda x, y, z: x * y == z,
    "divide": lambda x, c, y: c > 0 and x // c == y,
    "modulo": lambda x, c, y: c > 0 and x % c == y,
    "abs": lambda x, y: abs(x) == y,
    "max2": lambda x, y, z: max(x, y) == z,
    "min2": lambda x, y, z: min(x, y) == z,
    "distance": lambda x, y, d: abs(x - y) == d,
    "negation": lambda a, b: {a, b} == {0, 1},
    "conjunction": lambda a, b, c: {a, b} <= {0, 1} and a & b == c,
    "disjunction": lambda a, b, c: {a, b} <= {0, 1} and a | b == c,
    "if_then_else": lambda b, x, y, z: b in (0, 1) and z == (x if b else y),
    "is_eq": lambda x, y, b: b == (x == y),
    "is_leq": lambda x, y, b: b == (x <= y),
    "apart": _apart,
    "sum": lambda xs, n: sum(xs) == n,
    "linear_leq": lambda a, xs, n: _same_length(a, xs) and sum(map(operator.mul, a, xs)) <= n,
    "sliding_sum": _sliding_sum,
    "maximum": lambda xs, n: max(xs, default=None) == n,
    "minimum": lambda xs, n: min(xs, default=None) == n,
    "arg_max": lambda xs, i: bool(xs) and xs.index(max(xs)) + 1 == i,
    "element": lambda xs, i, z: _at(xs, i) == z,
    "lookup": lambda a, i, z: _at(a, i) == z,
    "relation": lambda allowed, x, y: y in (_at(allowed, x) or ()),
    "member": lambda xs, y: y in xs,
    "channel": lambda bs, i: _at(bs, i) == 1 and bs.count(0) == len(bs) - 1,
    "inverse": lambda xs, ys: _maps_back(xs, ys) and _maps_back(ys, xs),
    "at_most": lambda xs, n, v: xs.count(v) <= n,
    "at_least": lambda xs, n, v: xs.count(v) >= n,
    "exactly": lambda xs, n, v: xs.count(v) == n,
    "among": lambda n, xs, s: sum(x in s for x in xs) == n,
    "cardinality": lambda xs, cover, ns: [xs.count(v) for v in cover] == ns,
    "all_different": lambda xs: len(set(xs)) == len(xs),
    "all_different_except": lambda xs, s: all(xs.count(x) == 1 or x in s for x in xs),
    "all_equal": _chain(operator.eq),
    "increasing": _chain(operator.le),
    "strictly_increasing": _chain(operator.lt),
    "decreasing": _chain(operator.ge),
    "lex": lambda xs, ys, strict: _same_length(xs, ys) and (xs < ys if strict else xs <= ys),
    "value_precede": lambda s, t, xs: t not in xs or s in xs[: xs.index(t)],
    "disjunctive": _disjunctive,
    "cumulative": _cumulative,
    "bin_packing": _bin_packing,
}


def shape_of(constraint, *, controlled=False):
    """Arguments from one range of values, in arrays that mostly have one length."""

    def shape(draw):
        generator = draw.random
        low, high = generator.choice([(-4, 5), (0, 3), (0, 1), (1, 3)])
        kinds = {
            "vint": lambda: draw.integer(low, high),
            "int": lambda: generator.randint(low, high),
            "bool": draw.truth,
            "set": draw.members,
        }
        length = generator.choice([0, 1, 2, 2, 3, 3, 3, 4])
        return [
            [kinds[kind]() for _ in range(length + (generator.random() < 0.1))]
            if is_array
            else kinds[kind]()
            for _, kind, is_array in constraint.parameters
        ] + ([draw.boolean()] if controlled else [])

    return shape
