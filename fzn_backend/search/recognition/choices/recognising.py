"""Decides which kind of matrix a model is, and makes its view."""

from __future__ import annotations

from math import inf

from fzn_backend.search.choices.view import Block
from fzn_backend.search.recognition.choices.algebra import Unreadable
from fzn_backend.search.recognition.choices.blocks import find_blocks, in_order
from fzn_backend.search.recognition.choices.matrix import Matrix
from fzn_backend.search.recognition.choices.pairs import pair_view
from fzn_backend.search.recognition.choices.reading import Reading
from fzn_backend.search.recognition.choices.rules import Rules
from fzn_backend.search.recognition.choices.slacks import fold_slacks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from fzn_backend.engine.clock import Clock
    from fzn_backend.model.model import Model
    from fzn_backend.search.choices.view import PairView
    from fzn_backend.search.recognition.choices.algebra import Node
    from fzn_backend.search.recognition.choices.meanings import Requirement

# A view may lack this part of the constraints, and a few more. The engine then mends what it can.
_LACKING_PART, _FEW = 0.05, 2
_LEAST_GROUPS = 8
# Beyond this, doubles no longer hold every sum.
_LARGEST = 2**40


class Placement:
    """Translates the solutions of a view of pairs."""

    is_relaxation = False

    def __init__(
        self, reading: Reading, view: PairView, items: list[int], values: list[int]
    ) -> None:
        self.view, self._values = view, values
        self.decisions = [reading.algebra.decisions[one].variable for one in items]
        nodes = filter(None, map(reading.algebra.node, reading.cost.weights))
        self.is_priced = all(len(node.support) == 2 for node in nodes)

    def write(self, solution: list[int]) -> list[tuple[int, int]]:
        return [
            (one, self._values[place]) for one, place in zip(self.decisions, solution, strict=False)
        ]

    def read(self, values: Mapping[int, int]) -> list[int]:
        place_of = {value: place for place, value in enumerate(self._values)}
        return [place_of.get(values.get(one, 0), 0) for one in self.decisions]


def recognise_choices(model: Model, clock: Clock) -> Matrix | Placement | None:
    try:
        reading = Reading(model, clock, _FEW, _LACKING_PART)
        requirements = reading.meanings.requirements
        if reading.left_out > _FEW + _LACKING_PART * len(requirements):
            return None
        if (
            pairs := pair_view(reading)
            if reading.algebra.node_count and reading.meanings.permutations
            else None
        ):
            lacking = len(requirements) - pairs[0].place_count - reading.meanings.implied_count
            return Placement(reading, *pairs) if lacking <= _FEW else None
        fold_slacks(reading, takes_booleans=False)
        found = _cover(reading) or _roster(reading, clock) or _assignment(reading)
    except Unreadable:
        return None
    if found is None or found.view.group_count < _LEAST_GROUPS or found.view.extent() > _LARGEST:
        return None
    found.is_relaxation = reading.is_relaxation
    # A roster's search is worth its while even if it cannot see a term or two, such as a fairness.
    found.is_priced = found.unpriced <= _FEW * bool(found.view.blocks)
    return found if found.is_priced or found.view.blocks else None


def _used(reading: Reading) -> list[int]:
    totals = [reading.cost, *(one.total for one in reading.meanings.requirements)]
    return sorted(set().union(*map(reading.algebra.support, totals)))


def _filled(matrix: Matrix, reading: Reading, requirements: list[Requirement]) -> Matrix | None:
    for requirement in requirements:
        matrix.require(requirement)
    for weight, node in matrix.charge(reading.cost):
        matrix.price(weight, node)
    is_whole = matrix.left_out + reading.left_out <= _FEW + _LACKING_PART * len(requirements)
    return matrix if is_whole and matrix.view.rows else None


def _cover(reading: Reading) -> Matrix | None:
    algebra, used = reading.algebra, _used(reading)
    if any(len(algebra.decisions[one].values) != 2 for one in used):
        return None
    if not reading.cost.weights or any(map(algebra.node, reading.cost.weights)):
        return None
    matrix = _filled(
        Matrix(algebra, [[one] for one in used]), reading, reading.meanings.requirements
    )
    if matrix is None or not matrix.view.is_cover():
        return None
    # A few knapsacks among many choices of at most one make an assignment.
    knapsacks = sum(len({*map(abs, row.amounts)}) > 1 for row in matrix.view.rows)
    return (0 < 3 * knapsacks < len(matrix.view.rows) and _assignment(reading)) or matrix


def _assignment(reading: Reading) -> Matrix | None:
    """Rows that allow just one 0/1 decision become groups: equations first, then the longest."""
    algebra, used = reading.algebra, _used(reading)
    # A decision whose values count only as amounts is a quantity, and no choice.
    decisions = [algebra.decisions[one] for one in used]
    if 2 * sum(len(one.values) > 2 and one.first_atom < 0 for one in decisions) > len(used):
        return None
    candidates = []
    for requirement in reading.meanings.requirements:
        total, members = (
            requirement.total,
            list(map(algebra.linear_decision, requirement.total.weights)),
        )
        indices = [
            one for one in members if one is not None and len(algebra.decisions[one].values) == 2
        ]
        signs = set(total.weights.values())
        if len(indices) == len(members) > 1 and signs in ({1}, {-1}):
            sign, start = min(signs), algebra.bounds(total)[min(signs) < 0]
            least, most = sorted(
                sign * (end - start) for end in (requirement.lower, requirement.upper)
            )
            if most == 1:
                candidates.append((least < 1, -len(indices), indices, requirement))
    taken: set[int] = set()
    groups: list[list[int]] = []
    optional, absorbed = [], set()
    for is_optional, _, indices, requirement in sorted(candidates, key=lambda one: one[:2]):
        if taken.isdisjoint(indices):
            taken.update(indices)
            optional += [len(groups)] * is_optional
            groups.append(indices)
            absorbed.add(requirement)
    groups += [[one] for one in used if one not in taken]
    rest = [one for one in reading.meanings.requirements if one not in absorbed]
    matrix = _filled(Matrix(algebra, groups, optional), reading, rest)
    return matrix if matrix and matrix.view.is_assignment() else None


def _roster(reading: Reading, clock: Clock) -> Matrix | None:
    algebra = reading.algebra
    requirements = [(one, algebra.support(one.total)) for one in reading.meanings.requirements]
    nodes = list(filter(None, map(algebra.node, reading.cost.weights)))
    words = [own for one, own in requirements if (one.lower, one.upper) == (-inf, inf)]
    members = find_blocks(
        words, [*(own for _, own in requirements), *(set(one.support) for one in nodes)]
    )
    if not members:
        return None
    fold_slacks(reading, takes_booleans=True)
    used = set(_used(reading))
    members = [block & used for block in members if block & used]
    block_of = {one: number for number, block in enumerate(members) for one in block}
    if len(used - block_of.keys()) > _LACKING_PART * len(used):
        return None
    for one in sorted(used - block_of.keys()):
        block_of[one] = len(members)
        members.append({one})
    return _Roster(reading, members, block_of, clock).matrix


class _Roster:
    def __init__(
        self, reading: Reading, members: list[set[int]], block_of: dict[int, int], clock: Clock
    ) -> None:
        algebra = reading.algebra
        items: list[tuple[Requirement | tuple[int, Node], set[int]]] = [
            *((one, algebra.support(one.total)) for one in reading.meanings.requirements),
            *((pair, set(pair[1].support)) for pair in algebra.split(reading.cost)[1]),
        ]
        owners = [{block_of[one] for one in support} for _, support in items]
        shared = set().union(
            *(support for (_, support), own in zip(items, owners, strict=True) if len(own) > 1)
        )
        inner: list[list[set[int]]] = [[] for _ in members]
        for (_, support), own in zip(items, owners, strict=True):
            if len(own) == 1:
                inner[min(own)].append(support)
        orders = [
            in_order(block, shared, rules, lambda one: algebra.decisions[one].variable)
            for block, rules in zip(members, inner, strict=True)
        ]
        matrix, rules, first = (
            Matrix(algebra, [[one] for order in orders for one in order]),
            Rules(algebra),
            0,
        )
        matrix.charge(reading.cost)
        blocks, layers = (
            matrix.view.blocks,
            {one: place for order in orders for place, one in enumerate(order)},
        )
        for order in orders:
            blocks.append(Block(first, first := first + len(order)))
        for (item, _), own in zip(items, owners, strict=True):
            clock.check()
            try:
                if len(own) != 1:
                    matrix.price(*item) if isinstance(item, tuple) else matrix.require(item)
                elif isinstance(item, tuple):
                    rules.charge(blocks[min(own)], layers, *item)
                else:
                    rules.require(blocks[min(own)], layers, item.total, item.lower, item.upper)
            except Unreadable:
                if isinstance(item, tuple):
                    matrix.price(*item)
                else:
                    matrix.left_out += 1
        is_whole = matrix.left_out + reading.left_out <= _FEW + _LACKING_PART * len(items)
        self.matrix = matrix if is_whole and matrix.view.rows else None
