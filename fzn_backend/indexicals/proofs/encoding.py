"""Expressions and rules as Z3 formulas, for arrays of given lengths."""

from collections.abc import Callable, Iterator
from functools import reduce
from typing import Any, NamedTuple

import z3

from fzn_backend.indexicals.language import nodes
from fzn_backend.indexicals.language.nodes import TRUE, Node
from fzn_backend.indexicals.language.rules import FAIL, Rule
from fzn_backend.indexicals.proofs.terms import (
    INF,
    SUP,
    Number,
    Term,
    at_most,
    calculate,
    choice,
    chosen,
    equal,
    every,
    is_known,
    negated,
    some,
)

_COVER_LIMIT = 200
Loops = dict[int, Term]


class Inexpressible(Exception):
    """The formula would have to count or add over a set that has no bound on its size."""


class Members(NamedTuple):
    """A set. All its members are among the `cover`; `ends` are its least and greatest."""

    has: Callable[[Term], Term]
    cover: list[Term] | None = None
    ends: tuple[Number, Number] | None = None


def point(value: Term) -> Members:
    return Members(lambda other: other == value, [value], (Number(value), Number(value)))


class Encoding:
    """Each argument is a list of its elements. A variable is given as its domain."""

    def __init__(self, arguments: list[list[Any]]) -> None:
        self._arguments = arguments

    def keeps(self, rule: Rule, assignment: "Encoding", loops: Loops) -> Term:
        """Whether the rule, run on this store, neither fails nor removes an assigned value."""
        if not rule.steps:
            if rule.action == FAIL:
                return False
            _, place, allowed = rule.action
            value = assignment._select(place[1], self._index(place, loops), point(0), _lowest)
            return self.members(allowed, loops).has(value)
        step, rest = rule.steps[0], Rule(rule.steps[1:], rule.action)
        if step[0] == "once":
            return _implies(self.truth(step[1], loops), lambda: self.keeps(rest, assignment, loops))
        source = self.members(step[2], loops)
        return _for_all(
            source, lambda value: self.keeps(rest, assignment, {**loops, step[1]: value})
        )

    def truth(self, node: Node, loops: Loops) -> Term:
        match node:
            case ("and" | "or" as connective, *parts):
                return (every if connective == "and" else some)(
                    self.truth(one, loops) for one in parts
                )
            case ("not", inner):
                return negated(self.truth(inner, loops))
            case ("bool", place):
                return self._read(place, loops, False, lambda value: value)
            case ("ground", place):
                return self.truth(("=", ("min", place), ("max", place)), loops)
            case ("<=" | "=" as relation, first, second):
                compare = at_most if relation == "<=" else equal
                return compare(self.number(first, loops), self.number(second, loops))
            case ("in", member, members):
                value, end = self.number(member, loops)
                return every([end == 0, self.members(members, loops).has(value)])
            case ("subset", first, second):
                return _for_all(self.members(first, loops), self.members(second, loops).has)
            case ("over", "or", *head, body):
                return negated(self.truth(("over", "and", *head, nodes.negation(body)), loops))
        _, _, loop, source, condition, body = node
        kept = self._filtered(loop, source, condition, loops)
        return _for_all(kept, lambda value: self.truth(body, {**loops, loop: value}))

    def number(self, node: Node, loops: Loops) -> Number:
        match node:
            case ("number", value):
                return Number(value)
            case ("inf" | "sup" as end,):
                return INF if end == "inf" else SUP
            case ("loop", loop):
                return Number(loops[loop])
            case ("length", position):
                return Number(len(self._arguments[position]))
            case ("int", place):
                return Number(self._read(place, loops, 0, lambda value: value))
            case ("min" | "val" | "max" as read, place):
                return Number(
                    self._read(place, loops, point(0), _highest if read == "max" else _lowest)
                )
            case ("b2i", condition):
                return Number(choice(self.truth(condition, loops), 1, 0))
            case ("card", members):
                return self.number(("over", "sum", -1, members, TRUE, nodes.ONE), loops)
            case ("first" | "last" as end, members):
                if ends := self.members(members, loops).ends:
                    return ends[end == "last"]
                symbol = "min" if end == "first" else "max"
                return self.number(("over", symbol, -1, members, TRUE, ("loop", -1)), loops)
            case ("over", symbol, loop, source, condition, body):
                step, result = {
                    "sum": ("+", Number(0)),
                    "min": ("least", SUP),
                    "max": ("greatest", INF),
                }[symbol]
                blank = result
                for value, present in _each(self._filtered(loop, source, condition, loops)):
                    term = self.number(body, {**loops, loop: value})
                    result = calculate(step, result, chosen(present, term, blank))
                return result
        symbol, first, second = node
        return calculate(symbol, self.number(first, loops), self.number(second, loops))

    def members(self, node: Node, loops: Loops) -> Members:
        match node:
            case ("range", low, high):
                return self._range(low, high, loops)
            case ("dom" | "set" as kind, place):
                blank = point(0) if kind == "dom" else Members(lambda _: False, [])
                return self._selected_set(place, blank, loops)
            case ("opposite", inner):
                return _pointwise("-", point(0), self.members(inner, loops))
            case ("over", "filter", loop, source, condition, _):
                return self._filtered(loop, source, condition, loops)
            case ("over", symbol, loop, source, condition, body):
                kept = self._filtered(loop, source, condition, loops)
                return _combined(symbol, kept, lambda one: self.members(body, {**loops, loop: one}))
        symbol, first, second = node[0], *(self.members(part, loops) for part in node[1:])
        if symbol == "union":
            return Members(lambda v: some([first.has(v), second.has(v)]), _joined([first, second]))
        if symbol == "inter":
            cover = second.cover if first.cover is None else first.cover
            return Members(lambda v: every([first.has(v), second.has(v)]), cover)
        if symbol == "minus":
            return Members(lambda v: every([first.has(v), negated(second.has(v))]), first.cover)
        return _pointwise(symbol.removeprefix("set"), first, second)

    def _range(self, start: Node, stop: Node, loops: Loops) -> Members:
        low, high = self.number(start, loops), self.number(stop, loops)
        lows, highs = self._known(start, "greatest", loops), self._known(stop, "least", loops)
        cover: list[Term] | None = None
        if lows and highs and min(highs) - max(lows) < _COVER_LIMIT:
            cover = list(range(max(lows), min(highs) + 1))
        elif start == stop:
            cover = [low.value]
        is_filled = every([at_most(low, high), low.end < 1, high.end > -1])
        return Members(
            lambda value: every([at_most(low, Number(value)), at_most(Number(value), high)]),
            cover,
            (chosen(is_filled, low, SUP), chosen(is_filled, high, INF)),
        )

    def _known(self, end: Node, symbol: str, loops: Loops) -> list[int]:
        """The numbers that are known to limit this end of a range."""
        if end[0] == symbol:
            return self._known(end[1], symbol, loops) + self._known(end[2], symbol, loops)
        value, infinity = self.number(end, loops)
        return [value] if is_known(value) and is_known(infinity) and not infinity else []

    def _filtered(self, loop: int, source: Node, condition: Node, loops: Loops) -> Members:
        has, cover, _ = self.members(source, loops)
        return Members(lambda v: every([has(v), self.truth(condition, {**loops, loop: v})]), cover)

    def _selected_set(self, place: Node, blank: Members, loops: Loops) -> Members:
        index, elements = self._index(place, loops), self._arguments[place[1]]
        if is_known(index):
            return self._select(place[1], index, blank, lambda members: members)
        return Members(
            lambda value: self._select(place[1], index, blank, lambda members: members.has(value)),
            _joined([blank, *elements]),
        )

    def _read(self, place: Node, loops: Loops, blank: Any, read: Callable[[Any], Term]) -> Term:
        return self._select(place[1], self._index(place, loops), blank, read)

    def _index(self, place: Node, loops: Loops) -> Term:
        if place[0] == "scalar":
            return 1
        value, end = self.number(place[2], loops)
        return choice(end == 0, value, 0)

    def _select(self, position: int, index: Term, blank: Any, read: Callable[[Any], Term]) -> Term:
        result = read(blank)
        for place, element in enumerate(self._arguments[position], 1):
            result = choice(index == place, read(element), result)
        return result


def _lowest(domain: Any) -> Term:
    return domain.ends[0].value


def _highest(domain: Any) -> Term:
    return domain.ends[1].value


def _implies(condition: Term, consequence: Callable[[], Term]) -> Term:
    return True if condition is False else some([negated(condition), consequence()])


def _for_all(members: Members, test: Callable[[Term], Term]) -> Term:
    def holds_at(value: Term) -> Term:
        return _implies(members.has(value), lambda: test(value))

    if members.cover is not None:
        return every(map(holds_at, members.cover))
    value = z3.FreshInt()
    body = holds_at(value)
    return body if is_known(body) else z3.ForAll([value], body)


def _exists(members: Members, test: Callable[[Term], Term]) -> Term:
    return negated(_for_all(members, lambda value: negated(test(value))))


def _each(members: Members) -> Iterator[tuple[Term, Term]]:
    """Each value of the cover, and whether it is a member that has not come up before."""
    if members.cover is None:
        raise Inexpressible
    for place, value in enumerate(members.cover):
        present = every([members.has(value), *(value != other for other in members.cover[:place])])
        if present is not False:
            yield value, present


def _joined(sets: list[Members]) -> list[Term] | None:
    if any(members.cover is None for members in sets):
        return None
    return [value for members in sets for value in members.cover or ()]


def _pointwise(symbol: str, first: Members, second: Members) -> Members:
    def result(a: Term, b: Term) -> Term:
        return calculate(symbol, Number(a), Number(b)).value

    def has(value: Term) -> Term:
        if symbol == "+" and first.cover is None:
            return _exists(second, lambda b: first.has(value - b))
        if symbol in ("+", "-"):
            return _exists(first, lambda a: second.has(value - a if symbol == "+" else a - value))
        return _exists(first, lambda a: _exists(second, lambda b: result(a, b) == value))

    if (
        first.cover is None
        or second.cover is None
        or len(first.cover) * len(second.cover) > _COVER_LIMIT
    ):
        return Members(has)
    return Members(has, [result(a, b) for a in first.cover for b in second.cover])


def _combined(symbol: str, source: Members, part: Callable[[Term], Members]) -> Members:
    if symbol == "inter":
        return Members(lambda value: _for_all(source, lambda one: part(one).has(value)))
    if symbol == "union":
        cover = None if source.cover is None else _joined([part(one) for one in source.cover])
        return Members(lambda value: _exists(source, lambda one: part(one).has(value)), cover)
    terms = [_or_zero(present, part(value)) for value, present in _each(source)]
    return reduce(lambda total, term: _pointwise("+", total, term), terms, point(0))


def _or_zero(present: Term, members: Members) -> Members:
    if present is True:
        return members
    cover = _joined([members, point(0)])
    return Members(lambda value: choice(present, members.has(value), value == 0), cover)
