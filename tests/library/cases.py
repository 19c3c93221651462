"""A call of each global in mznlib/, and what it means, written without the checker.

The parameters of a meaning are the call's variables. They range over -1..3, which lies partly
outside the alphabets, index sets and capacities.
"""

from itertools import combinations, pairwise

from tests.library.graph_cases import GRAPH_CASES

PRELUDE = """
include "globals.mzn"; include "gecode.mzn"; include "chuffed.mzn";
array [1..2, 1..2] of int: DFA = [| 1, 2 | 0, 1 |];
array [1..2, 1..2] of set of int: NFA = [| {1, 2}, {2} | {}, {1} |];
array [-1..3] of set of int: SETS = array1d(-1..3, [{}, {1}, {2}, {1, 2}, {2, 3}]);
array [int] of int: ARCS = [9, 0, 1, 1, 9, 2, 0, 1, 9];
function var opt int: maybe(var int: x) :: promise_total =
  let { var opt 0..3: s; constraint occurs(s) = (x >= 0); constraint deopt(s) = max(x, 0) } in s;
"""
DFA = [[{1}, {2}], [set(), {1}]]
NFA = [[{1, 2}, {2}], [set(), {1}]]
SETS = {-1: set(), 0: {1}, 1: {2}, 2: {1, 2}, 3: {2, 3}}
ARCS = [[9, 0, 1], [1, 9, 2], [0, 1, 9]]


def accepts(automaton, word, first, finals):
    states = {1}
    for symbol in word:
        if not first <= symbol <= first + 1:
            return False
        states = {new for old in states for new in automaton[old - 1][symbol - first]}
    return bool(states & finals)


def distinct(values, exempt=()):
    return all(one != other or one in exempt for one, other in combinations(values, 2))


def tour(successors, first, *, whole):
    nodes = dict(enumerate(successors, first))
    moving = [node for node in nodes if nodes[node] != node]
    if sorted(successors) != list(nodes) or (whole and len(moving) < len(nodes)):
        return False
    visited = moving[:1]
    while visited and nodes[visited[-1]] not in visited:
        visited.append(nodes[visited[-1]])
    return len(visited) == len(moving)


def arc_costs(successors, first):
    """None unless they are a circuit."""
    if not tour(successors, first, whole=True):
        return None
    return [row[successor - first] for row, successor in zip(ARCS, successors, strict=True)]


def precede(order, values):
    return all(
        earlier in values[:place]
        for earlier, later in pairwise(order)
        for place, value in enumerate(values)
        if value == later
    )


def apart(tasks, *, strict):
    """A task is a start, or None if it is absent, and a duration."""
    present = [task for task in tasks if task[0] is not None and (strict or task[1])]
    return all(duration >= 0 for _, duration in tasks) and all(
        one + length <= other or other + span <= one
        for (one, length), (other, span) in combinations(present, 2)
    )


def fits(tasks, capacity):
    moments = [start for start, _, _ in tasks if start is not None]
    return capacity >= 0 and all(
        sum(use for start, span, use in tasks if start is not None and start <= now < start + span)
        <= capacity
        for now in moments
    )


def maybe(value):
    return value if value >= 0 else None


def loads(bins, first):
    """Of two bins, with weights 1 and 2. None if an item is in neither."""
    if not set(bins) <= {first, first + 1}:
        return None
    return [(bins[0] == one) + 2 * (bins[1] == one) for one in (first, first + 1)]


def boxes_apart(x, y, width, height):
    """One box from another of 1 by 2 at (1, 0)."""
    return x + width <= 1 or x >= 2 or y + height <= 0 or y >= 2


def first_of(best, values):
    return values.index(best(values))


def selected(selector, sets):
    """None if the selector names a set that is not there."""
    return None if 3 in SETS[selector] else [SETS[sets[index - 1]] for index in SETS[selector]]


def is_intersection(selector, sets, result, universe):
    parts = selected(selector, sets)
    if parts is None or not (parts or universe):
        return False
    return SETS[result] == set.intersection(*parts, universe or {1, 2, 3})


def is_partition(selector, sets, result):
    parts = selected(selector, sets)
    return parts is not None and sorted(SETS[result]) == sorted(v for part in parts for v in part)


_MDD = "3, [1, 2, 2], 4, [1, 1, 2, 3], [{-1, 2}, {0, 7}, 1..2, {0, 3}], [2, 3, 0, 0]"
_NONDET = "3, [1, 2, 2], 4, [1, 1, 2, 3], [{0, 2}, 0..1, 1..2, {0, 2}], [2, 3, 0, 0]"

# fmt: off
CASES = {
    "all_different([x, y, z])": lambda x, y, z: distinct([x, y, z]),
    "alldifferent_except([x, y, z], {-1, 2, 8})": lambda x, y, z: distinct([x, y, z], {-1, 2}),
    "alldifferent_except_0([x, y, z])": lambda x, y, z: distinct([x, y, z], {0}),
    "among(z, [x, y], {0, 2, 9})": lambda x, y, z: z == (x in (0, 2)) + (y in (0, 2)),
    "maximum_arg([x, y], z)": lambda x, y, z: z == 1 + first_of(max, [x, y]),
    "minimum_arg(array1d(0..1, [x, y]), z)": lambda x, y, z: z == first_of(min, [x, y]),
    "maximum_arg([x > 0, y > 0], z)": lambda x, y, z: z == 1 + first_of(max, [x > 0, y > 0]),
    "minimum_arg([x > 0, y > 0], z)": lambda x, y, z: z == 1 + first_of(min, [x > 0, y > 0]),
    "bin_packing(2, [x, y, z], [1, 2, 1])": lambda x, y, z: y not in (x, z),
    "bin_packing_capa([1, 3], [x, y], [1, 2])": lambda x, y: x in (1, 2) and y == 2,
    "bin_packing_load(array1d(0..1, [z, w]), [x, y], [1, 2])":
        lambda x, y, z, w: [z, w] == loads([x, y], 0),
    "(if x > 0 then 0.5 elseif y > 0 then 2.0 else -1.0 endif) = z / 2":
        lambda x, y, z: z == (1 if x > 0 else 4 if y > 0 else -2),
    "(if x > 0 then 1 else -1 endif) = z": lambda x, z: z == (1 if x > 0 else -1),
    "(if x > 0 then 1 elseif y > 0 then 2 else 0 endif) = z":
        lambda x, y, z: z == (1 if x > 0 else 2 if y > 0 else 0),
    "(if x > 0 then y / 2 else 1.0 endif) = z / 2":
        lambda x, y, z: z == (y if x > 0 else 2),
    "[| 0.5, 1.0 | -0.5, 1.5 |][x, y] = z / 2":
        lambda x, y, z: {x, y} <= {1, 2} and z == [[1, 2], [-1, 3]][x - 1][y - 1],
    "circuit([x, y, z])": lambda x, y, z: tour([x, y, z], 1, whole=True),
    "circuit(array1d(-1..2, [x, y, z, w]))": lambda x, y, z, w: tour([x, y, z, w], -1, whole=True),
    "circuit([x])": lambda x: tour([x], 1, whole=True),
    "subcircuit([x, y, z])": lambda x, y, z: tour([x, y, z], 1, whole=False),
    "subcircuit(array1d(0..3, [x, y, z, w]))":
        lambda x, y, z, w: tour([x, y, z, w], 0, whole=False),
    "count_eq([x, 1], y, z)": lambda x, y, z: z == [x, 1].count(y),
    "count_neq([x, 1], y, z)": lambda x, y, z: z != [x, 1].count(y),
    "count_geq([x, 1], y, z)": lambda x, y, z: z >= [x, 1].count(y),
    "count_gt([x, 1], y, z)": lambda x, y, z: z > [x, 1].count(y),
    "count_leq([x, 1], y, z)": lambda x, y, z: z <= [x, 1].count(y),
    "count_lt([x, 1], y, z)": lambda x, y, z: z < [x, 1].count(y),
    "cumulative([x, 1, 0], [abs(y), 2, 2], [abs(y - 1), 1, 1], z)":
        lambda x, y, z: fits([(x, abs(y), abs(y - 1)), (1, 2, 1), (0, 2, 1)], z),
    # Over a long horizon the standard reification charges a task that takes no time.
    "cumulative([9000 * x, 0], [abs(y), 2], [abs(x) + 1, 1], z)":
        lambda x, y, z: fits([(9000 * x, abs(y), abs(x) + 1), (0, 2, 1)], z),
    "cumulative([maybe(x), maybe(y)], [abs(y - 1), 2], [2, 1], z)":
        lambda x, y, z: fits([(maybe(x), abs(y - 1), 2), (maybe(y), 2, 1)], z),
    "diffn([x, 1], [y, 0], [z, 1], [y, 2])": lambda x, y, z: boxes_apart(x, y, z, y),
    "diffn_nonstrict([x, 1], [y, 0], [z, 1], [y, 2])":
        lambda x, y, z: not y * z or boxes_apart(x, y, z, y),
    "alternative(maybe(x), z, [maybe(y), maybe(w)], [1, 2])":
        lambda x, y, z, w: min(y, w) < 0 and x == max(y, w) and z == (y >= 0) + 2 * (w >= 0),
    "disjunctive([x, y], [z, 2])": lambda x, y, z: apart([(x, z), (y, 2)], strict=False),
    "disjunctive_strict([x, y], [z, 2])": lambda x, y, z: apart([(x, z), (y, 2)], strict=True),
    "disjunctive([maybe(x), maybe(y)], [z, 2])":
        lambda x, y, z: apart([(maybe(x), z), (maybe(y), 2)], strict=False),
    "disjunctive_strict([maybe(x), maybe(y)], [z, 2])":
        lambda x, y, z: apart([(maybe(x), z), (maybe(y), 2)], strict=True),
    "global_cardinality([x, y], [0, 2], [z, 1])":
        lambda x, y, z: [z, 1] == [[x, y].count(0), [x, y].count(2)],
    "global_cardinality_closed([x, y], [0, 2, 7], [z, 2 - z, 0])":
        lambda x, y, z: {x, y} <= {0, 2} and z == [x, y].count(0),
    "global_cardinality([x, y, z], [0, 2], [-1, 1], [1, 5])":
        lambda x, y, z: [x, y, z].count(0) <= 1 <= [x, y, z].count(2),
    "global_cardinality_closed([x, y, z], [0, 2], [-1, 1], [1, 5])":
        lambda x, y, z: sorted([x, y, z]) in ([0, 2, 2], [2, 2, 2]),
    "increasing([x, y, z])": lambda x, y, z: x <= y <= z,
    "increasing([x > 0, y > 0, z > 0])": lambda x, y, z: (x > 0) <= (y > 0) <= (z > 0),
    "inverse([x, y], array1d(0..1, [z, w]))":
        lambda x, y, z, w: (x, y, z, w) in ((0, 1, 1, 2), (1, 0, 2, 1)),
    "inverse([x, y], [z])": lambda x, y, z: False,
    "lex_less([x, y], array1d(0..2, [z, 1, x]))": lambda x, y, z: [x, y] < [z, 1, x],
    "lex_lesseq([x, y, 0], [z, x])": lambda x, y, z: [x, y, 0] <= [z, x],
    "lex_less([x > 0, y > 0], [z > 0, x > 1])": lambda x, y, z: [x > 0, y > 0] < [z > 0, x > 1],
    "lex_lesseq([x > 0, y > 0], [z > 0, x > 1])": lambda x, y, z: [x > 0, y > 0] <= [z > 0, x > 1],
    "member([x, y, 7], z)": lambda x, y, z: z in (x, y),
    "member([x > 0, y > 0], z > 0)": lambda x, y, z: (z > 0) in (x > 0, y > 0),
    "nvalue(z, [x, y, 1])": lambda x, y, z: z == len({x, y, 1}),
    "regular([x, y, z], 2, 2, DFA, 1, {1})": lambda x, y, z: accepts(DFA, [x, y, z], 1, {1}),
    "regular(array1d(-1..1, [x, y, z]), 2, 0..1, array2d(1..2, 0..1, DFA), 1, {2})":
        lambda x, y, z: accepts(DFA, [x, y, z], 0, {2}),
    "regular([x, y], 2, 1..2, DFA, 1, {})": lambda x, y: False,
    "regular([x | i in 1..0], 2, 2, DFA, 1, {1})": lambda x: True,
    'regular([x + 2, y + 2], "(1|2) 2")': lambda x, y: x in (-1, 0) and y == 0,
    "regular_nfa([x, y, z], 2, 2, NFA, 1, {2})": lambda x, y, z: accepts(NFA, [x, y, z], 1, {2}),
    "regular_nfa(array1d(0..2, [x, y, z]), 2, -1..0, array2d(1..2, -1..0, NFA), 1, {1})":
        lambda x, y, z: accepts(NFA, [x, y, z], -1, {1}),
    "cost_regular([x, y], 2, 2, DFA, 1, 1..2, [| -1, 2 | 5, 1 |], z)":
        lambda x, y, z: (x, y, z) in ((1, 2, 1), (2, 2, 3)),
    f"mdd([x, y], {_MDD})":
        lambda x, y: (x in (-1, 2) and y in (1, 2)) or (x == 0 and y in (0, 3)),
    f"mdd_nondet([x, y], {_NONDET})":
        lambda x, y: (x in (0, 2) and y in (1, 2)) or (x in (0, 1) and y in (0, 2)),
    "table([x, y, x], [| 1, 2, 1 | 0, 9, 0 | 2, 2, 3 | -1, 0, -1 |])":
        lambda x, y: (x, y) in ((1, 2), (-1, 0)),
    "table([x, y], array2d(1..0, 1..2, []))": lambda x, y: False,
    "table([x > 0, y > 1], [| true, false | false, true |])": lambda x, y: (x > 0) != (y > 1),
    "value_precede(2, 0, array1d(0..2, [x, y, z]))": lambda x, y, z: precede([2, 0], [x, y, z]),
    "value_precede(7, 1, [x, y])": lambda x, y: 1 not in (x, y),
    "value_precede_chain([2, -1, 1, 8], [x, y, z])":
        lambda x, y, z: precede([2, -1, 1], [x, y, z]),
    "seq_precede_chain([x, y, z])": lambda x, y, z: precede([1, 2, 3], [x, y, z]),
    "lex_less([x | i in 1..0], [x])": lambda x: True,
    "lex_lesseq([x], [x | i in 1..0])": lambda x: False,
    "lex_less([x > 0], [x > 0 | i in 1..0])": lambda x: False,
    "lex_lesseq([x > 0 | i in 1..0], [x > 0])": lambda x: True,
    "nvalue(x, [x | i in 1..0])": lambda x: x == 0,
    "among(x, [x | i in 1..0], {1})": lambda x: x == 0,
    "member([x | i in 1..0], x)": lambda x: False,
    "increasing([x | i in 1..0])": lambda x: True,
    "increasing([x > 0 | i in 1..0])": lambda x: True,
    "circuit([x | i in 1..0])": lambda x: True,
    "subcircuit([x])": lambda x: x == 1,
    "seq_precede_chain([x | i in 1..0])": lambda x: True,
    "value_precede(1, 1, [x, y])": lambda x, y: 1 not in (x, y),
    "regular_nfa([x | i in 1..0], 2, 2, NFA, 1, {2})": lambda x: False,
    "cost_regular([x | i in 1..0], 2, 2, DFA, 1, 1..2, DFA, x)": lambda x: x == 0,
    "bin_packing(0, [x, y], [0, 0])": lambda x, y: True,
    "array2d(0..1, 1..2, [3, 0, 1, 0])[x, y] = z":
        lambda x, y, z: (x, y, z) in ((0, 1, 3), (0, 2, 0), (1, 1, 1), (1, 2, 0)),
    "among_seq([x, y, z], {0, 2}, 2, 1, 1)":
        lambda x, y, z: (x in (0, 2)) != (y in (0, 2)) != (z in (0, 2)),
    "among_seq([x > 0, y > 0, z > 0], false, 2, -1, 1)": lambda x, y, z: y > 0 or min(x, z) > 0,
    "gecode_among_seq_int([x, y], {0}, 3, 1, 1)": lambda x, y: True,
    "gecode_among_seq_bool([x > 0, y > 0], true, 2, 2, 5)": lambda x, y: min(x, y) > 0,
    "circuit_cost(ARCS, [x, y, z], w)":
        lambda x, y, z, w: w == sum(arc_costs([x, y, z], 1) or [9]),
    "gecode_circuit_cost(ARCS, [x, y, z], 3)":
        lambda x, y, z: sum(arc_costs([x, y, z], 0) or []) == 3,
    "circuit_cost_array(ARCS, [x, y, 1], [0, z, 0], z)":
        lambda x, y, z: arc_costs([x, y, 1], 1) == [0, z, 0],
    "gecode_circuit_cost_array(ARCS, [x, y, 1], [1, z, 1], z + 2)":
        lambda x, y, z: arc_costs([x, y, 1], 0) == [1, z, 1],
    "gecode_schedule_unary([x, y, z], [1, 2, 0])":
        lambda x, y, z: apart([(x, 1), (y, 2), (z, 0)], strict=True),
    "gecode_schedule_unary_optional([x, y], [1, 2], [z > 0, true])":
        lambda x, y, z: z <= 0 or apart([(x, 1), (y, 2)], strict=True),
    "gecode_schedule_cumulative_optional([x, y, 0], [1, 2, 2], [2, 1, 1], [z > 0, y > 0, true], 2)":
        lambda x, y, z: fits([(x, 1, 2 * (z > 0)), (y, 2, y > 0), (0, 2, 1)], 2),
    "gecode_array_set_element_intersect(SETS[x], [SETS[y], SETS[2]], SETS[z])":
        lambda x, y, z: is_intersection(x, [y, 2], z, None),
    "gecode_array_set_element_intersect_in(SETS[x], [SETS[y], SETS[3]], SETS[z], {1, 2})":
        lambda x, y, z: is_intersection(x, [y, 3], z, {1, 2}),
    "gecode_array_set_element_partition(SETS[x], [SETS[y], SETS[1]], SETS[z])":
        lambda x, y, z: is_partition(x, [y, 1], z),
    "range_size(x) = y": lambda x, y: y == 1,
    "range_size_fzn(x, y)": lambda x, y: y == 1,
    "chuffed_minimal_spanning_tree(4, 4, [1, 2, 1, 3], [2, 3, 3, 4], [0, 1, 2, 0],"
    " [true, true, true, x < 3], [x > 0, y > 0, z > 0, z < 3], w)":
        lambda x, y, z, w: (
            (x > 0) + (y > 0) + (z > 0) == 2 and max(x, z) < 3 and w == (y > 0) + 2 * (z > 0)
        ),
    **GRAPH_CASES,
}
# fmt: on
