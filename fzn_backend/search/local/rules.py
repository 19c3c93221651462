"""Each constraint as a formula. One that is not here is left for the engine to check."""

from __future__ import annotations

from collections import Counter

from fzn_backend.model.values import Ranges
from fzn_backend.search.local.formulas import NO_BOUND, ONE, negation, scaled
from fzn_backend.search.local.network import Operation

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from fzn_backend.search.local.formulas import Formulas, Operand

    # Summands, the bounds of their sum, and whether it must be within them or outside.
    Condition = tuple[list[Operand], float, float, bool]

# With more values than this for each variable, all_different compares pairs.
_VALUES_PER_VARIABLE = 20


def _comparison(least: float, most: float, inside: bool = True) -> Callable[..., Condition]:
    return lambda _, left, right: ([left, scaled(right, -1)], least, most, inside)


def _linear(least: float, inside: bool = True) -> Callable[..., Condition]:
    return lambda _, factors, operands, right: (
        [*map(scaled, operands, factors), scaled(right, -1)],
        least,
        0,
        inside,
    )


def _odd(formulas: Formulas, operands: list[Operand]) -> Condition:
    return [formulas.apply(Operation.REMAINDER, [formulas.total(operands), (0, 0, 2)])], 1, 1, True


def _occurrences(formulas: Formulas, operands: list[Operand], wanted: Operand) -> Operand:
    if not wanted[0]:
        return formulas.count(operands, wanted[2])
    return formulas.total([formulas.test([each, scaled(wanted, -1)], 0, 0) for each in operands])


def _counted(least: float, most: float, inside: bool = True) -> Callable[..., Condition]:
    return lambda formulas, operands, wanted, number: (
        [number, scaled(_occurrences(formulas, operands, wanted), -1)],
        least,
        most,
        inside,
    )


def _member(formulas: Formulas, operands: list[Operand], wanted: Operand) -> Condition:
    return [_occurrences(formulas, operands, wanted)], 1, NO_BOUND, True


def _in_table(formulas: Formulas, operands: list[Operand], cells: list[int]) -> Condition:
    return [formulas.apply(Operation.TABLE, operands, cells)], -NO_BOUND, 0, True


# A signature has `v` for what is read as operands, and `c` for what is taken as it is.
# A condition may have one more argument, which is whether it holds.
CONDITIONS: dict[str, tuple[str, Callable[..., Condition]]] = {
    **dict.fromkeys(("int_eq", "bool_eq"), ("vv", _comparison(0, 0))),
    **dict.fromkeys(("int_le", "bool_le"), ("vv", _comparison(-NO_BOUND, 0))),
    **dict.fromkeys(("int_lt", "bool_lt"), ("vv", _comparison(-NO_BOUND, -1))),
    **dict.fromkeys(
        ("int_ne", "bool_ne", "bool_not", "bool_xor"), ("vv", _comparison(0, 0, False))
    ),
    **dict.fromkeys(("int_lin_eq", "bool_lin_eq"), ("cvv", _linear(0))),
    **dict.fromkeys(("int_lin_le", "bool_lin_le"), ("cvv", _linear(-NO_BOUND))),
    **dict.fromkeys(("int_lin_ne", "bool_lin_ne"), ("cvv", _linear(0, False))),
    "set_in": ("vc", lambda f, x, allowed: ([f.is_in(x, allowed.ranges)], 1, NO_BOUND, True)),
    "bool_clause": ("vv", lambda _, yes, no: ([*yes, *map(negation, no)], 1, NO_BOUND, True)),
    "bool_and": ("vv", lambda _, *both: ([*both], 2, NO_BOUND, True)),
    "bool_or": ("vv", lambda _, *both: ([*both], 1, NO_BOUND, True)),
    "array_bool_and": ("v", lambda _, operands: (operands, len(operands), NO_BOUND, True)),
    "array_bool_or": ("v", lambda _, operands: (operands, 1, NO_BOUND, True)),
    "array_bool_xor": ("v", _odd),
    "fzn_count_neq": ("vvv", _counted(0, 0, False)),
    "fzn_count_leq": ("vvv", _counted(-NO_BOUND, 0)),
    "fzn_count_lt": ("vvv", _counted(-NO_BOUND, -1)),
    "fzn_count_geq": ("vvv", _counted(0, NO_BOUND)),
    "fzn_count_gt": ("vvv", _counted(1, NO_BOUND)),
    **dict.fromkeys(("fzn_member_int", "fzn_member_bool"), ("vv", _member)),
    **{f"pyfzn_table_{form}": ("vc", _in_table) for form in ("int", "bool", "str2", "bitwise")},
}


def _lookup(formulas: Formulas, index: Operand, cells: list[int]) -> Operand:
    formulas.require(index, 1, len(cells))
    return formulas.apply(Operation.LOOKUP, [scaled(index, 1, -1)], cells)


def _element(formulas: Formulas, index: Operand, operands: list[Operand]) -> Operand:
    formulas.require(index, 1, len(operands))
    return formulas.apply(Operation.ELEMENT, [scaled(index, 1, -1), *operands])


def _matrix_element(
    formulas: Formulas,
    row: Operand,
    column: Operand,
    first_row: int,
    first_column: int,
    width: int,
    cells: list[int],
) -> Operand:
    formulas.require(column, first_column, first_column + width - 1)
    start = 1 - first_row * width - first_column
    return _lookup(formulas, formulas.total([scaled(row, width, start), column]), cells)


def _division(operation: int) -> Callable[..., Operand]:
    def divide(formulas: Formulas, dividend: Operand, divisor: Operand) -> Operand:
        formulas.require(formulas.count([divisor], 0), 0, 0)
        return formulas.apply(operation, [dividend, divisor])

    return divide


def _power(formulas: Formulas, base: Operand, exponent: Operand) -> Operand:
    if exponent[0] or exponent[2] < 0:
        faults = [formulas.count([base], 0), formulas.test([exponent], -NO_BOUND, -1)]
        formulas.require(formulas.total(faults), 0, 1)
    return formulas.apply(Operation.POWER, [base, exponent])


def _place_of_best(sign: int) -> Callable[..., Operand]:
    def place(formulas: Formulas, operands: list[Operand], first: int) -> Operand:
        """The place is written into the last digit, in a base that leaves room for it."""
        count = len(operands)
        best = formulas.maximum([scaled(operand, sign) for operand in operands])
        marked = [scaled(each, sign * count, -index) for index, each in enumerate(operands)]
        return formulas.total([scaled(best, count, first), scaled(formulas.maximum(marked), -1)])

    return place


def _values(formulas: Formulas, operands: list[Operand]) -> range:
    spans = [formulas.bounds(operand) for operand in operands] or [(1, 0)]
    lower, upper = min(span[0] for span in spans), max(span[1] for span in spans)
    formulas.reserve(int(min((upper - lower + 1) * (len(operands) + 8), 2**62)))
    return range(int(lower), int(upper) + 1)


def _distinct_count(formulas: Formulas, operands: list[Operand]) -> Operand:
    counts = [formulas.count(operands, value) for value in _values(formulas, operands)]
    return formulas.total([formulas.test([count], 1, NO_BOUND) for count in counts])


def _all_different(
    formulas: Formulas, operands: list[Operand], exempt: Ranges | None = None
) -> None:
    spans = [formulas.bounds(operand) for operand in operands] or [(1, 0)]
    width = max(span[1] for span in spans) - min(span[0] for span in spans)
    ranges = exempt.ranges if exempt else []
    if width <= _VALUES_PER_VARIABLE * len(operands):
        for value in _values(formulas, operands):
            if not any(lower <= value <= upper for lower, upper in ranges):
                formulas.require(formulas.count(operands, value), 0, 1)
        return
    formulas.reserve(10 * len(operands) ** 2)
    for place, operand in enumerate(operands):
        same = _occurrences(formulas, operands[:place], operand)
        excuse = scaled(formulas.is_in(operand, ranges), -place)
        formulas.require(formulas.total([same, excuse]), -NO_BOUND, 0)


def _all_different_except_0(formulas: Formulas, operands: list[Operand]) -> None:
    _all_different(formulas, operands, Ranges([(0, 0)]))


def _inverse(
    formulas: Formulas, forward: list[Operand], first: int, backward: list[object], other: int
) -> list[Operand]:
    formulas.reserve(2 * len(forward) ** 2)
    for operand in forward:
        formulas.require(operand, other, other + len(backward) - 1)
    _all_different(formulas, forward)
    weighted = [(operand, index) for index, operand in enumerate(forward, first)]
    return [formulas.tally(weighted, [other + place]) for place in range(len(backward))]


def _counts(formulas: Formulas, operands: list[Operand], cover: list[int]) -> list[Operand]:
    return [formulas.count(operands, value) for value in cover]


def _counts_between(
    formulas: Formulas, operands: list[Operand], cover: list[int], *limits: list[int]
) -> None:
    for count, least, most in zip(_counts(formulas, operands, cover), *limits, strict=False):
        formulas.require(count, least, most)


def _closed(rule: Callable[..., Any]) -> Callable[..., Any]:
    def closed(formulas: Formulas, operands: list[Operand], cover: list[int], *rest: Any) -> Any:
        covered = formulas.tally([(operand, 1) for operand in operands], sorted(set(cover)))
        formulas.require(covered, len(operands), NO_BOUND)
        return rule(formulas, operands, cover, *rest)

    return closed


def _loads(
    formulas: Formulas, loads: list[object], bins: list[Operand], weights: list[int], base: int
) -> list[Operand]:
    for operand in bins:
        formulas.require(operand, base, base + len(loads) - 1)
    weighted = list(zip(bins, weights, strict=False))
    return [formulas.tally(weighted, [base + place]) for place in range(len(loads))]


def _forbid(formulas: Formulas, operation: int, operands: list[Operand], *rest: Any) -> None:
    formulas.require(formulas.apply(operation, operands, *rest), -NO_BOUND, 0)


def _lex(strict: bool) -> Callable[..., None]:
    def order(formulas: Formulas, left: list[Operand], right: list[Operand]) -> None:
        pairs = [operand for pair in zip(left, right, strict=False) for operand in pair]
        _forbid(formulas, Operation.DISORDER, pairs, None, len(left) + strict > len(right))

    return order


def _increasing(formulas: Formulas, operands: list[Operand]) -> None:
    for place in range(1, len(operands)):
        formulas.require(formulas.difference(operands[place], operands[place - 1]), 0, NO_BOUND)


def _chain(formulas: Formulas, order: list[int], operands: list[Operand]) -> None:
    for value, times in Counter(order).items():
        if times > 1:  # It would have to precede itself.
            formulas.require(formulas.count(operands, value), 0, 0)
    _forbid(formulas, Operation.PRECEDENCE, operands, order)


def _sequential_chain(formulas: Formulas, operands: list[Operand]) -> None:
    last = min(_values(formulas, operands).stop, len(operands) + 1)
    for operand in operands:
        formulas.require(operand, -NO_BOUND, len(operands))
    _chain(formulas, list(range(1, last)), operands)


def _regular(formulas: Formulas, word: list[Operand], *automaton: Any) -> None:
    count, first, last, targets, start, finals = automaton
    width = last - first + 1
    rows: list[int] = []
    for state in range(count):
        rows.append(any(lower <= state + 1 <= upper for lower, upper in finals.ranges))
        following = targets[state * width : (state + 1) * width]
        rows += [target - 1 if 1 <= target <= count else -1 for target in following]
    if 1 <= start <= count and width > 0 and len(rows) == count * (width + 1):
        symbols = [scaled(symbol, 1, -first) for symbol in word]
        _forbid(formulas, Operation.AUTOMATON, symbols, rows, start - 1, width)


def _cumulative(formulas: Formulas, *arguments: Any) -> None:
    tasks = [operand for task in zip(*arguments[:3], strict=False) for operand in task]
    _forbid(formulas, Operation.OVERLOAD, [*tasks, arguments[3]])


def _disjunctive(formulas: Formulas, starts: list[Operand], durations: list[Operand]) -> None:
    _cumulative(formulas, starts, durations, [ONE] * len(starts), ONE)


def _diffn(formulas: Formulas, *sides: list[Operand]) -> None:
    boxes = list(zip(*sides, strict=False))
    formulas.reserve(28 * len(boxes) ** 2)
    for place, box in enumerate(boxes):
        for other in boxes[:place]:
            gaps = [
                formulas.total([second[axis], scaled(first[axis], -1), scaled(first[axis + 2], -1)])
                for first, second in ((box, other), (other, box))
                for axis in (0, 1)
            ]
            formulas.require(formulas.maximum(gaps), 0, NO_BOUND)


def _circuit(allows_loops: bool) -> Callable[..., None]:
    def tour(formulas: Formulas, successors: list[Operand], base: int) -> None:
        successors = [scaled(operand, 1, -base) for operand in successors]
        for operand in successors:
            formulas.require(operand, 0, len(successors) - 1)
        _all_different(formulas, successors)
        _forbid(formulas, Operation.SUBTOURS, successors, None, allows_loops)

    return tour


# The rule returns what the argument at `r` must equal, and does not get that argument. It does get
# the one at `R`, for its length.
FUNCTIONS: dict[str, tuple[str, Callable[..., Any]]] = {
    "bool2int": ("vr", lambda _, operand: operand),
    "int_plus": ("vvr", lambda f, *both: f.total([*both])),
    "int_abs": ("vr", lambda f, x: f.maximum([x, scaled(x, -1)])),
    "int_times": ("vvr", lambda f, *both: f.apply(Operation.PRODUCT, [*both])),
    **dict.fromkeys(("int_pow", "int_pow_fixed"), ("vvr", _power)),
    "int_div": ("vvr", _division(Operation.QUOTIENT)),
    "int_mod": ("vvr", _division(Operation.REMAINDER)),
    "int_min": ("vvr", lambda f, *both: f.minimum([*both])),
    "int_max": ("vvr", lambda f, *both: f.maximum([*both])),
    "array_int_minimum": ("rv", lambda f, operands: f.minimum(operands)),
    "array_int_maximum": ("rv", lambda f, operands: f.maximum(operands)),
    **dict.fromkeys(("array_int_element", "array_bool_element"), ("vcr", _lookup)),
    **dict.fromkeys(("array_var_int_element", "array_var_bool_element"), ("vvr", _element)),
    "pyfzn_matrix_element": ("vvccccr", _matrix_element),
    "fzn_count_eq": ("vvr", _occurrences),
    "fzn_among": ("rvc", lambda f, xs, wanted: f.total([f.is_in(x, wanted.ranges) for x in xs])),
    "fzn_nvalue": ("rv", _distinct_count),
    "fzn_all_different_int": ("v", _all_different),
    "fzn_alldifferent_except": ("vc", _all_different),
    "fzn_alldifferent_except_0": ("v", _all_different_except_0),
    "pyfzn_inverse": ("vcRc", _inverse),
    "fzn_global_cardinality": ("vcr", _counts),
    "fzn_global_cardinality_closed": ("vcr", _closed(_counts)),
    "fzn_global_cardinality_low_up": ("vccc", _counts_between),
    "fzn_global_cardinality_low_up_closed": ("vccc", _closed(_counts_between)),
    "pyfzn_bin_packing_load": ("Rvcc", _loads),
    **dict.fromkeys(("fzn_lex_less_int", "fzn_lex_less_bool"), ("vv", _lex(True))),
    **dict.fromkeys(("fzn_lex_lesseq_int", "fzn_lex_lesseq_bool"), ("vv", _lex(False))),
    **dict.fromkeys(("fzn_increasing_int", "fzn_increasing_bool"), ("v", _increasing)),
    "fzn_value_precede_int": ("ccv", lambda f, one, other, xs: _chain(f, [one, other], xs)),
    "fzn_value_precede_chain_int": ("cv", _chain),
    "fzn_seq_precede_chain_int": ("v", _sequential_chain),
    **dict.fromkeys(("pyfzn_arg_max_int", "pyfzn_arg_max_bool"), ("vcr", _place_of_best(1))),
    **dict.fromkeys(("pyfzn_arg_min_int", "pyfzn_arg_min_bool"), ("vcr", _place_of_best(-1))),
    "pyfzn_regular": ("vcccccc", _regular),
    "fzn_cumulative": ("vvvv", _cumulative),
    **dict.fromkeys(("fzn_disjunctive", "fzn_disjunctive_strict"), ("vv", _disjunctive)),
    "pyfzn_disjunctive_optional": ("vvv", lambda f, *tasks: _cumulative(f, *tasks, ONE)),
    **dict.fromkeys(("fzn_diffn", "fzn_diffn_nonstrict"), ("vvvv", _diffn)),
    "pyfzn_circuit": ("vc", _circuit(False)),
    "pyfzn_subcircuit": ("vc", _circuit(True)),
}
