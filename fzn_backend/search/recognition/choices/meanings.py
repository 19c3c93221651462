"""What each kind of constraint computes or requires, in the algebra of options."""

from __future__ import annotations

import operator
from math import inf

from fzn_backend.search.recognition.choices.algebra import Algebra, Node, Sum, Unreadable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

    from fzn_backend.model.values import Normal, Ranges

_MANY = 40
_RELATIONS = {"<=": operator.le, "=": operator.eq, "!=": operator.ne}
# What the bound less the count must be, as a relation, a sign and a right side.
_COUNT_COMPARISONS = {
    "unequal": ("!=", 1, 0),
    "at_most": ("<=", 1, 0),
    "less": ("<=", 1, -1),
    "at_least": ("<=", -1, 0),
    "greater": ("<=", -1, -1),
}
# The place of the results among the arguments. A relation has its condition for a result.
RESULTS = {
    **dict.fromkeys(("absolute", "extreme"), 1),
    **dict.fromkeys(("product", "quotient", "remainder", "power", "lookup", "element"), 2),
    **dict.fromkeys(("cardinality", "count"), 2),
    **dict.fromkeys(("among", "bin_packing"), 0),
    "matrix_lookup": 6,
    "cost_regular": 8,
    "inverse": 2,
}
RELATIONS = ("sum", "gate", "membership", "table", "count_comparison")
REQUIREMENTS = ("all_different", "all_different_except", "cardinality_between", "regular")


class Requirement:
    __slots__ = ("lower", "total", "upper")

    def __init__(self, total: Sum, lower: float, upper: float) -> None:
        self.total, self.lower, self.upper = total, lower, upper


class Automaton:
    """Its states are counted from 1, and 0 fails."""

    def __init__(self, arguments: list[Any]) -> None:
        _, _, self.first, self.last, self.targets, self.start, finals, *rest = arguments
        self.costs = rest[0] if rest else [0] * len(self.targets)
        self.finals = _members(finals)

    def step(self, state: int, symbol: int) -> tuple[int, int]:
        """The next state, and the cost."""
        if not self.first <= symbol <= self.last:
            return 0, 0
        place = (state - 1) * (self.last - self.first + 1) + symbol - self.first
        return self.targets[place], self.costs[place]


class Meanings:
    """A kind's method takes the constraint and its arguments, with a sum for each variable."""

    def __init__(self, algebra: Algebra) -> None:
        self._algebra = algebra
        self.requirements: list[Requirement] = []
        self.permutations: list[list[Sum]] = []
        self.implied_count = 0  # of the requirements, which follow from a permutation
        self._rows: dict[tuple[int, _Identity], set[tuple[int, ...]]] = {}

    def require(self, total: Sum, lower: float, upper: float) -> None:
        """A side that must hold anyway is left open. One decision alone has its options banned."""
        algebra = self._algebra
        least, most = algebra.bounds(total)
        lower, upper = lower if lower > least else -inf, upper if upper < most else inf
        if (lower, upper) == (-inf, inf):
            return
        if len(total.weights) <= 1000 and len(support := algebra.support(total)) == 1:
            decision = algebra.decisions[index := support.pop()]
            if decision.values and not any(map(algebra.node, total.weights)):
                table = algebra.table(total, index)
                decision.banned.update(
                    one for one, value in enumerate(table) if not lower <= value <= upper
                )
                return
        self.requirements.append(Requirement(total, lower, upper))

    def compare(self, total: Sum, relation: str, right: int, *, is_required: bool) -> Sum:
        if is_required and relation != "!=":
            self.require(total, right if relation == "=" else -inf, right)
            return Sum(1)
        if relation == "=" and (truth := self._algebra.equals(total, right)):
            return truth
        test = _RELATIONS[relation]
        return self._test((relation, right), lambda value: test(value, right), [total])

    def sum(self, constraint: Normal, weights: list[int], operands: list[Sum]) -> Sum:
        total = self._algebra.total(zip(weights, operands, strict=True))
        is_required = constraint.condition is None
        return self.compare(total, constraint.relation, constraint.right, is_required=is_required)

    gate = sum  # noqa: A003

    def membership(self, _: Normal, member: Any, allowed: Ranges) -> Sum:
        ranges = tuple(allowed.ranges)
        return self._test(
            ranges, lambda value: any(a <= value <= b for a, b in ranges), [_sum(member)]
        )

    def table(self, _: Normal, operands: list[Any], cells: list[int]) -> Sum:
        key = len(operands), _Identity(cells)
        if key not in self._rows:
            self._rows[key] = set(zip(*[iter(map(int, cells))] * len(operands), strict=False))
        allowed = self._rows[key]
        return self._test(key, lambda *row: row in allowed, list(map(_sum, operands)))

    def absolute(self, _: Normal, operand: Any) -> Sum:
        ends = [0, *map(abs, self._algebra.bounds(_sum(operand)))]
        return self._algebra.apply("abs", abs, [_sum(operand)], ends)

    def extreme(self, constraint: Normal, operands: list[Any]) -> Sum:
        pick, sums = max if constraint.variant == "max" else min, list(map(_sum, operands))
        ends = list(map(pick, zip(*map(self._algebra.bounds, sums), strict=True)))
        return self._algebra.apply(constraint.variant, lambda *values: pick(values), sums, ends)

    def product(self, _: Normal, *operands: Any) -> Sum:
        algebra, (first, second) = self._algebra, map(_sum, operands)
        if not first.weights or not second.weights:
            fixed, other = (second, first) if first.weights else (first, second)
            return algebra.total([(fixed.constant, other)])
        ends = [one * other for one in algebra.bounds(first) for other in algebra.bounds(second)]
        return algebra.apply("times", operator.mul, [first, second], ends)

    def power(self, _: Normal, base: Any, exponent: Any) -> Sum:
        if _sum(exponent).weights or not 0 <= (count := _sum(exponent).constant) <= 4:
            raise Unreadable
        ends = [0, *(end**count for end in self._algebra.bounds(_sum(base)))]
        return self._algebra.apply(
            ("power", count), lambda value: int(value**count), [_sum(base)], ends
        )

    def quotient(self, constraint: Normal, dividend: Any, divisor: Any) -> Sum:
        """Or the remainder. Only where rounding down and toward zero agree."""
        lower, upper = self._algebra.bounds(_sum(dividend))
        if _sum(divisor).weights or (number := _sum(divisor).constant) <= 0 or lower < 0:
            raise Unreadable
        place = constraint.kind.name == "remainder"
        ends = (0, number - 1) if place else (lower // number, upper // number)
        key = constraint.kind.name, number
        return self._algebra.apply(
            key, lambda value: divmod(value, number)[place], [_sum(dividend)], ends
        )

    remainder = quotient

    def lookup(self, _: Normal, index: Any, entries: list[int]) -> Sum:
        self.require(_sum(index), 1, len(entries))
        last = len(entries) - 1
        return self._algebra.apply(
            _Identity(entries),
            lambda at: int(entries[min(max(at - 1, 0), last)]),
            [_sum(index)],
            entries,
        )

    def matrix_lookup(self, _: Normal, row: Any, column: Any, *shape: Any) -> Sum:
        top, left, width, cells = shape
        self.require(_sum(row), top, top + len(cells) // width - 1)
        self.require(_sum(column), left, left + width - 1)
        return self._algebra.apply(
            (_Identity(cells), top, left, width),
            lambda down, across: cells[((down - top) * width + across - left) % len(cells)],
            [_sum(row), _sum(column)],
            cells,
        )

    def element(self, _: Normal, index: Any, entries: list[Any]) -> Sum:
        sums = list(map(_sum, entries))
        if sum(bool(one.weights) for one in sums) > _MANY:
            raise Unreadable
        self.require(_sum(index), 1, len(sums))
        ends = [end for one in sums for end in self._algebra.bounds(one)]
        return self._algebra.apply(
            "element",
            lambda at, *values: values[(at - 1) % len(values)],
            [_sum(index), *sums],
            ends,
        )

    def cardinality(self, constraint: Normal, operands: list[Any], cover: list[Any]) -> list[Sum]:
        counts, cover = self._counts(operands), list(map(_constant, cover))
        for value in counts.keys() - set(cover) if constraint.variant == "closed" else ():
            self.require(counts[value], 0, 0)
        return [counts.get(value) or Sum() for value in cover]

    def cardinality_between(self, constraint: Normal, operands: list[Any], *limits: Any) -> None:
        cover, lowers, uppers = limits
        for parts in zip(
            self.cardinality(constraint, operands, cover), lowers, uppers, strict=True
        ):
            self.require(*parts)

    def count(self, _: Normal, operands: list[Any], value: Any) -> Sum:
        return self._among(operands, {_constant(value)})

    def count_comparison(
        self, constraint: Normal, operands: list[Any], value: Any, bound: Any
    ) -> Sum:
        relation, sign, right = _COUNT_COMPARISONS[constraint.variant]
        total = self._algebra.total(
            [(sign, _sum(bound)), (-sign, self.count(constraint, operands, value))]
        )
        return self.compare(total, relation, right, is_required=constraint.condition is None)

    def among(self, _: Normal, operands: list[Any], wanted: Ranges) -> Sum:
        return self._among(operands, _members(wanted))

    def bin_packing(
        self, constraint: Normal, bins: list[Any], weights: list[int], base: int
    ) -> list[Sum]:
        loads, count = self._counts(bins, weights), len(constraint.arguments[0])
        for operand in bins:
            self.require(_sum(operand), base, base + count - 1)
        return [loads.get(base + place) or Sum() for place in range(count)]

    def all_different(self, _: Normal, operands: list[Any], exempt: Ranges | None = None) -> None:
        self.permutations += [list(map(_sum, operands))] * (exempt is None)
        for value, count in self._counts(operands).items():
            if exempt is None or not any(first <= value <= last for first, last in exempt.ranges):
                self.require(count, 0, 1)

    all_different_except = all_different

    def inverse(
        self, constraint: Normal, operands: list[Any], base: int, other_base: int
    ) -> list[Sum]:
        self.all_different(constraint, operands)
        count = len(constraint.arguments[2])
        self.implied_count += count
        for operand in operands:
            self.require(_sum(operand), other_base, other_base + count - 1)
        places = self._counts(operands, range(base, base + len(operands)))
        return [places.get(other_base + place) or Sum() for place in range(count)]

    def regular(self, _: Normal, *arguments: Any) -> Sum:
        """With costs or without. The word must be accepted, whether or not its cost is used."""
        automaton, word = Automaton(list(arguments)), list(map(_sum, arguments[0]))
        ends = [len(word) * pick(automaton.costs, default=0) for pick in (min, max)]
        node = Node(None, int, word, ends)
        node.automaton = automaton
        cost = self._algebra.add_node(node)
        self.requirements.append(Requirement(cost, -inf, inf))
        return cost

    cost_regular = regular

    def _test(self, key: Any, test: Callable[..., bool], operands: list[Sum]) -> Sum:
        """One on several decisions with many values is about times or amounts, not choices."""
        algebra = self._algebra
        truth = algebra.apply(key, lambda *values: int(test(*values)), operands, (0, 1))
        node = algebra.node(min(truth.weights)) if len(truth.weights) == 1 else None
        if node and len(node.support) <= 3 and not self.permutations:
            if all(
                one.upper - one.lower > _MANY
                for one in map(algebra.decisions.__getitem__, node.support)
            ):
                raise Unreadable
        return truth

    def _among(self, operands: list[Any], wanted: set[int]) -> Sum:
        key = frozenset(wanted)
        return self._algebra.total(
            (1, self._test(key, key.__contains__, [_sum(one)])) for one in operands
        )

    def _counts(self, operands: list[Any], weights: Iterable[int] | None = None) -> dict[int, Sum]:
        """For each value, the weight of the operands that have it."""
        parts: dict[int, list[tuple[int, Sum]]] = {}
        for operand, weight in zip(operands, weights or [1] * len(operands), strict=True):
            for value, case in self._algebra.cases(_sum(operand)).items():
                parts.setdefault(value, []).append((weight, case))
        return {value: self._algebra.total(own) for value, own in parts.items()}


class _Identity:
    """A key for a long list, which it keeps alive."""

    def __init__(self, entries: list[int]) -> None:
        self._entries = entries

    def __hash__(self) -> int:
        return hash((len(self._entries), *self._entries[:16]))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Identity) and (
            other._entries is self._entries or other._entries == self._entries
        )


def _sum(argument: Any) -> Sum:
    return argument if type(argument) is Sum else Sum(int(argument))


def _constant(argument: Any) -> int:
    if _sum(argument).weights:
        raise Unreadable
    return _sum(argument).constant


def _members(members: Ranges) -> set[int]:
    if sum(last - first for first, last in members.ranges) > 100_000:
        raise Unreadable
    return {one for first, last in members.ranges for one in range(first, last + 1)}
