"""Runs generated Python: without a compiler, when 64 bits are too few, and for the checker."""

from collections.abc import Sequence
from typing import Any

from fzn_backend.common.errors import InputError, Refusal
from fzn_backend.indexicals.running import runtime
from fzn_backend.indexicals.running.protocol import EMPTIED, ENDLESS, NOW
from fzn_backend.indexicals.running.runtime import INF, SUP, Number, Set


class Arguments:
    """Each argument is a list that starts with a blank, so that elements count from 1."""

    def __init__(self, arguments: list[list[Any]]) -> None:
        self._arguments = arguments

    def variables(self, position: int) -> list[Any]:
        return self._arguments[position]

    integers = sets = variables

    def length(self, position: int) -> int:
        return len(self._arguments[position]) - 1


class Assignment(Arguments):
    """A store in which each variable is its value."""

    def lower(self, value: int) -> int:
        return value

    def tick(self, work: int) -> None:
        """Python sees signals by itself, and a checker has no clock."""


class ExactRun(Arguments):
    """The store as generated Python sees it: at present, or at a position of the trail."""

    def __init__(self, name: str, functions: dict[str, Any], arguments: list[list[Any]]) -> None:
        super().__init__(arguments)
        self._name, self._functions = name, functions
        self._driver: Any = None
        self.position, self.events, self.changes = NOW, 0, 0

    def propagate(self, driver: object, pending: int) -> int:
        return self._run("propagate", driver, NOW, pending)

    def explain(self, driver: Any, position: int, low: int, high: int, context: int) -> None:
        rule, *values = driver.context(context)
        self._run("explain", driver, position, rule, low, high, values)

    def _run(self, function: str, driver: object, position: int, *arguments: object) -> int:
        self._driver, self.position, self.events = driver, position, 0
        try:
            return self._functions[function](self, *arguments)
        except Refusal as refusal:
            raise InputError(f"{self._name}: {refusal}") from None

    def lower(self, term: int) -> int:
        return self._driver.lower(term, 1, self.position)

    def upper(self, term: int) -> int:
        return -self._driver.lower(term, -1, self.position)

    def is_fixed(self, term: int) -> bool:
        return self.lower(term) == self.upper(term)

    def has(self, term: int, value: Number) -> bool:
        return self._driver.contains(term, _clamped(value), self.position)

    def domain(self, term: int) -> Set:
        if not self._driver.has_holes(term):
            return [(self.lower(term), self.upper(term))]
        spans: Set = []
        value = self.lower(term) - 1
        while (value := self._driver.next_value(term, value, self.position)) != ENDLESS:
            runtime.extend(spans, value)
        return spans

    def tick(self, work: int) -> None:
        self._driver.tick(16 * work)

    def exclude(self, term: int, low: Number, high: Number, context: Sequence[int]) -> bool:
        if any(abs(value) > ENDLESS for value in context):
            raise Refusal("a `forall` runs over numbers that do not fit in 64 bits")
        events = self._driver.exclude(term, _clamped(low), _clamped(high), context)
        self.events |= events
        self.changes += events != 0
        return events != EMPTIED

    def fail(self, *context: int) -> None:
        self.exclude(0, INF, SUP, context)

    def cite_lower(self, term: int, bound: int) -> None:
        self._driver.cite(term, 1, _clamped(bound))

    def cite_upper(self, term: int, bound: int) -> None:
        self._driver.cite(term, -1, _clamped(-bound))

    def cite_absent(self, term: int, low: Number, high: Number) -> None:
        self._driver.cite_absent(term, _clamped(low), _clamped(high), self.position)


def _clamped(value: Number) -> int:
    return max(-ENDLESS, min(value, ENDLESS))
