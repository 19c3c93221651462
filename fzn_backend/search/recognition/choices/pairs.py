"""Reads a permutation whose cost lies on pairs of items, as flows times distances."""

from __future__ import annotations

from math import gcd, inf

from fzn_backend.search.choices.view import PairView
from fzn_backend.search.recognition.choices.algebra import Unreadable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Hashable

    from fzn_backend.search.recognition.choices.algebra import Algebra, Node
    from fzn_backend.search.recognition.choices.reading import Reading

_MOST_PLACES, _MOST_MATRICES, _MOST_TABULATIONS = 400, 6, 4_000_000


def pair_view(reading: Reading) -> tuple[PairView, list[int], list[int]] | None:
    """The view, each item's decision, and each place's value."""
    algebra = reading.algebra
    operands = max(reading.meanings.permutations, key=len, default=[])
    items = [algebra.linear_decision(min(one.weights)) for one in operands if len(one.weights) == 1]
    decisions = [one for one in items if one is not None]
    shifts = {(one.constant, *one.weights.values()) for one in operands if one.weights}
    tables, nodes = algebra.split(reading.cost)
    nodes = [(weight, node) for weight, node in nodes if len(node.support) == 2]
    item_of = {decision: item for item, decision in enumerate(decisions)}
    if len(shifts) != 1 or len(nodes) < 2 or len(item_of) < len(items):
        return None
    if not all(one in item_of for one in algebra.support(reading.cost)):
        return None
    values = sorted({value for one in decisions for value in algebra.decisions[one].values})
    if not len(decisions) <= len(values) <= _MOST_PLACES:
        return None
    view = PairView(len(decisions), len(values))
    for item, index in enumerate(decisions):
        decision = algebra.decisions[index]
        costs = dict(
            zip(decision.values, tables.get(index) or [0] * len(decision.values), strict=True)
        )
        for option in decision.banned:
            del costs[decision.values[option]]
        view.costs[item] = [costs.get(value, inf) for value in values]
    known: dict[Hashable, tuple[int, tuple[int, ...]]] = {}
    for weight, node in nodes:
        first, second = sorted(node.support)
        key = _key_of(algebra, node, first, second)
        if key not in known:
            if len(known) * len(values) ** 2 > _MOST_TABULATIONS:
                return None
            known[key] = _normalised(_tabulate(algebra, node, first, second, values))
        factor, cells = known[key]
        view.add_flow(cells, item_of[first], item_of[second], weight * factor)
    return (view, decisions, values) if len(view.flows) <= _MOST_MATRICES else None


def _key_of(algebra: Algebra, node: Node, first: int, second: int) -> Hashable:
    """The same for nodes that are the same function of their two decisions."""
    keys: list[Hashable] = [node.key]
    for operand in node.operands:
        tables, nodes = algebra.split(operand)
        for one in (first, second):
            keys.append((*algebra.decisions[one].values, *tables[one]) if one in tables else None)
        keys += (
            operand.constant,
            *((weight, _key_of(algebra, inner, first, second)) for weight, inner in nodes),
        )
    return tuple(keys)


def _tabulate(
    algebra: Algebra, node: Node, first: int, second: int, values: list[int]
) -> list[int]:
    """Row by row. A value that a decision lacks gets what a straight line through its own gives."""
    if node.automaton:
        raise Unreadable
    columns = []
    for operand in node.operands:
        tables, nodes = algebra.split(operand)
        downs, acrosses = (_extended(algebra, tables, one, values) for one in (first, second))
        cells = [operand.constant + down + across for down in downs for across in acrosses]
        for weight, inner in nodes:
            more = _tabulate(algebra, inner, first, second, values)
            cells = [cell + weight * one for cell, one in zip(cells, more, strict=True)]
        columns.append(cells)
    return list(map(node.function, *columns))


def _extended(
    algebra: Algebra, tables: dict[int, list[int]], index: int, values: list[int]
) -> list[int]:
    if index not in tables:
        return [0] * len(values)
    own, table = algebra.decisions[index].values, tables[index]
    slope, known = (table[-1] - table[0]) // (own[-1] - own[0]), dict(zip(own, table, strict=True))
    return [known.get(value, table[0] + slope * (value - own[0])) for value in values]


def _normalised(cells: list[int]) -> tuple[int, tuple[int, ...]]:
    divisor = gcd(*cells) or 1
    return divisor, tuple(cell // divisor for cell in cells)
