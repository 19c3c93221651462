"""Tables, automata and decision diagrams. Matrices are listed row by row."""

from collections.abc import Sequence

from fzn_backend.check.meanings._table import function, relation
from fzn_backend.check.values import IntegerSet


@relation("pyfzn_table_str2", "pyfzn_table_bitwise")
def pyfzn_table_int(values: Sequence[int], cells: Sequence[int]) -> bool:
    width = len(values)
    starts = range(0, len(cells), width) if width else ()
    return any(list(cells[start : start + width]) == list(values) for start in starts)


@relation()
def pyfzn_table_bool(values: Sequence[bool], cells: Sequence[bool]) -> bool:
    return pyfzn_table_int(values, cells)


@function()
def pyfzn_matrix_element(
    row: int, column: int, first_row: int, first_column: int, width: int, cells: Sequence[int]
) -> int | None:
    place = _place_in(len(cells), row - first_row, column - first_column, width)
    return None if place is None else cells[place]


@function()
def pyfzn_matrix_element_float(
    row: int, column: int, first_row: int, first_column: int, width: int, cells: Sequence[float]
) -> float | None:
    place = _place_in(len(cells), row - first_row, column - first_column, width)
    return None if place is None else cells[place]


def _place_in(size: int, down: int, across: int, width: int) -> int | None:
    place = down * width + across
    return place if 0 <= across < width and 0 <= place < size else None


@relation()
def pyfzn_regular(
    word: Sequence[int],
    count: int,
    first: int,
    last: int,
    targets: Sequence[int],
    start: int,
    finals: IntegerSet,
) -> bool:
    costs = [0] * len(targets)
    return pyfzn_cost_regular(word, count, first, last, targets, start, finals, costs) is not None


@function()
def pyfzn_cost_regular(
    word: Sequence[int],
    count: int,
    first: int,
    last: int,
    targets: Sequence[int],
    start: int,
    finals: IntegerSet,
    costs: Sequence[int],
) -> int | None:
    width = last - first + 1
    if not len(targets) == len(costs) == count * width:
        return None
    state, total = start, 0
    for symbol in word:
        if not (1 <= state <= count and first <= symbol <= last):
            return None
        place = (state - 1) * width + symbol - first
        state, total = targets[place], total + costs[place]
    return total if state in finals else None


@relation()
def pyfzn_regular_nfa(
    word: Sequence[int],
    count: int,
    first: int,
    last: int,
    targets: Sequence[IntegerSet],
    start: int,
    finals: IntegerSet,
) -> bool:
    width = last - first + 1
    if len(targets) != count * width or not 1 <= start <= count:
        return False
    states = {start}
    for symbol in word:
        if not first <= symbol <= last:
            return False
        options = [targets[(state - 1) * width + symbol - first] for state in states]
        states = {state for state in range(1, count + 1) if any(state in own for own in options)}
    return any(state in finals for state in states)


@relation()
def pyfzn_mdd(
    word: Sequence[int],
    sources: Sequence[int],
    labels: Sequence[IntegerSet],
    targets: Sequence[int],
) -> bool:
    nodes = {1}
    for symbol in word:
        edges = zip(sources, labels, targets, strict=False)
        nodes = {target for source, label, target in edges if source in nodes and symbol in label}
    return 0 in nodes
