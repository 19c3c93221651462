"""Posts one call of a described constraint."""

from __future__ import annotations

from fzn_backend.common.errors import Refusal
from fzn_backend.indexicals.running.driver import Driver, sets_of
from fzn_backend.indexicals.running.protocol import ENDLESS
from fzn_backend.posting.literals import FALSE, size_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fzn_backend.indexicals.running.exact import ExactRun
    from fzn_backend.indexicals.running.units import Unit
    from fzn_backend.posting.call import Call

_LARGEST = 2**60
_COST_LIMIT = 2**32
_BLANKS: dict[str, object] = {"I": FALSE, "B": FALSE, "i": 0, "b": 0, "s": []}


def post(call: Call, signature: list[str], unit: Unit) -> None:
    builder = call.builder
    letters = [code[0] for code in signature]
    arguments = [[_BLANKS[code[0]], *_read(call, at, code)] for at, code in enumerate(signature)]
    for letter, terms in zip(letters, arguments, strict=True):
        for term in terms if letter == "I" else ():
            builder.narrow(term)
    for position, (_, _, hole, _, punches, _) in unit.plan["watches"].items():
        for term in arguments[position] if (hole or punches) and position < len(letters) else ():
            builder.enumerate(term)
    for position, (kind, value) in unit.plan["literals"]:
        value = arguments[value][1] if kind == "parameter" else value
        literals = [builder.equals(term, value) for term in arguments[position][1:]]
        arguments.append([FALSE, *map(builder.as_term, literals)])
        letters.append("B")
    if not builder.engine.unsatisfiable:
        layout = Layout(call, letters, arguments, unit)
        builder.add(Driver(call.store, builder.engine.clock, layout, unit.library))


class Layout:
    """The arguments in the form that interface.h describes, and what the driver needs beside."""

    def __init__(
        self, call: Call, letters: list[str], arguments: list[list[Any]], unit: Unit
    ) -> None:
        plan = unit.plan
        self._arguments, self._unit = arguments, unit
        self._exact: ExactRun | None = None
        self.terms: list[int] = []
        self.data = [0] * (2 * len(arguments))
        for position, (letter, elements) in enumerate(zip(letters, arguments, strict=True)):
            cells = self.terms if letter in "IB" else self.data
            if letter == "s":
                elements = [self._add_set(spans) for spans in elements]
            self.data[2 * position : 2 * position + 2] = len(cells), len(elements) - 1
            cells += elements
        self.watches = [
            (term, watch)
            for position, watch in plan["watches"].items()
            for term in arguments[position]
        ]
        self.explained_from = 0 if plan["is_monotone"] else plan["rule_count"]
        self.cost = self._cost(call)

    def exact(self) -> ExactRun:
        if self._exact is None:
            from fzn_backend.indexicals.running.exact import ExactRun

            self._exact = ExactRun(self._unit.name, self._unit.functions(), self._arguments)
        return self._exact

    def _add_set(self, spans: list[tuple[Any, Any]]) -> int:
        start = len(self.data)
        self.data.append(len(spans))
        self.data += [max(-ENDLESS, min(end, ENDLESS)) for span in spans for end in span]
        return start

    def _cost(self, call: Call) -> tuple[int, list[int]]:
        """The steps of the costliest nest of loops. A loop over one domain follows its size."""
        best: tuple[int, int, list[int]] = (0, len(self._arguments), [])
        for nest in self._unit.plan["nests"]:
            steps, followed = 1, None
            for kind, position in nest:
                elements = self._arguments[position][1:]
                if kind == "length":
                    steps *= len(elements)
                elif followed is None and len(elements) == 1:
                    followed = elements[0]
                else:
                    steps *= max((size_of(call.store, term) for term in elements), default=0)
            steps = min(steps, _COST_LIMIT)
            if followed is None:
                best = max(best, (steps, steps + 1, []))
            else:
                best = max(best, (steps * size_of(call.store, followed), 1, [followed, steps]))
        return best[1:]


def _read(call: Call, position: int, code: str) -> list[Any]:
    is_array = code.endswith("[]")
    if code[0] in "IB":
        return call.terms(position) if is_array else [call.term(position)]
    if code[0] == "s":
        sets = sets_of(call, position) if is_array else [call.ranges(position)]
        return [[(_set_end(low), _set_end(high)) for low, high in spans] for spans in sets]
    return [
        _admitted(one)
        for one in (call.integers(position) if is_array else [call.integer(position)])
    ]


def _set_end(end: int) -> float:
    return end * float("inf") if abs(end) >= ENDLESS else _admitted(end)


def _admitted(value: int) -> int:
    if abs(value) > _LARGEST:
        raise Refusal("its constants must lie within -2^60..2^60")
    return value
