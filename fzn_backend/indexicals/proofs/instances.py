"""Unknown arguments for a constraint: an assignment, and two nested stores around it."""

from typing import Any

import z3

from fzn_backend.indexicals.language.rules import Parameter
from fzn_backend.indexicals.proofs.encoding import Encoding, Members, point
from fzn_backend.indexicals.proofs.terms import Number, Term, every, some

SMALL_VALUES = range(-3, 5)
_LISTING_LIMIT = 64
_LAYERS = ("assignment", "store", "wider store")


class Instance:
    """A small instance has values in SMALL_VALUES only, so that all its sets can be listed."""

    def __init__(
        self, parameters: tuple[Parameter, ...], lengths: list[int], is_small: bool
    ) -> None:
        self._parameters, self._is_small = parameters, is_small
        self._integers: list[Term] = []
        self.conditions: list[list[Term]] = [[], [], []]  # that each layer needs
        self._layers: list[list[list[Any]]] = [[], [], []]
        for parameter, length in zip(parameters, lengths, strict=True):
            elements = [self._unknown(parameter.kind) for _ in range(length)]
            for depth, layer in enumerate(self._layers):
                layer.append([element[depth] for element in elements])
        self.assignment, self.store, self.wider_store = map(Encoding, self._layers)

    def example(self, model: Any, depth: int) -> str:
        """The arguments in a model, and the stores down to this depth."""
        parts = []
        for label, layer in zip(_LAYERS[: depth + 1], self._layers, strict=False):
            shown = [
                f"{name} = "
                + ("[{}]" if is_array else "{}").format(
                    ", ".join(self._show(model, element) for element in elements)
                )
                for (name, kind, is_array), elements in zip(self._parameters, layer, strict=True)
                if kind == "vint" or label == _LAYERS[0]
            ]
            parts.append(f"{label} {', '.join(shown)}")
        return "; ".join(parts)

    def _unknown(self, kind: str) -> list[Any]:
        if kind == "vint":
            value = self._integer(0)
            inner = self._domain(1, value, value, lambda other: other == value)
            return [point(value), inner, self._domain(2, *_ends(inner), inner.has)]
        if kind == "set":
            function = z3.FreshFunction(z3.IntSort(), z3.BoolSort())
            cover = list(SMALL_VALUES) if self._is_small else None
            return [Members(lambda value: every([function(value), self._admits(value)]), cover)] * 3
        return [self._integer(0) if kind == "int" else z3.FreshBool()] * 3

    def _integer(self, depth: int) -> Term:
        value = z3.FreshInt()
        self._integers.append(value)
        self.conditions[depth].append(self._admits(value))
        return value

    def _admits(self, value: Term) -> Term:
        return (
            every([value >= SMALL_VALUES[0], value <= SMALL_VALUES[-1]]) if self._is_small else True
        )

    def _domain(self, depth: int, least: Term, greatest: Term, inner: Any) -> Members:
        """Any domain that includes the inner one, whose ends are given."""
        low, high = self._integer(depth), self._integer(depth)
        self.conditions[depth] += [low <= least, greatest <= high]
        function = z3.FreshFunction(z3.IntSort(), z3.BoolSort())

        def has(value: Term) -> Term:
            is_inside = every([low < value, value < high, function(value)])
            return some([inner(value), value == low, value == high, is_inside])

        return Members(
            has, list(SMALL_VALUES) if self._is_small else None, (Number(low), Number(high))
        )

    def _show(self, model: Any, element: Any) -> str:
        def value_of(term: Term) -> Any:
            return term if isinstance(term, int) else model.eval(term, model_completion=True)

        if not isinstance(element, Members):
            return str(value_of(element)).lower()
        if element.ends and _ends(element)[0] is _ends(element)[1]:
            return str(value_of(_ends(element)[0]))
        tried = {value_of(integer).as_long() for integer in self._integers}.union(SMALL_VALUES)
        is_whole = self._is_small
        if element.ends:
            low, high = (value_of(end).as_long() for end in _ends(element))
            is_whole = high - low < _LISTING_LIMIT
            tried.update(range(low, high) if is_whole else ())
        members = [str(value) for value in sorted(tried) if value_of(element.has(value))]
        return "{" + ", ".join(members + ["..."] * (not is_whole)) + "}"


def _ends(domain: Any) -> tuple[Term, Term]:
    return domain.ends[0].value, domain.ends[1].value
