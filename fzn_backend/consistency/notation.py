"""Writes flat constraints back as formulas, such as `abs(x - y) != 1`."""

from collections.abc import Sequence
from typing import Any

from fzn_backend.check.model import Constraint, Variable
from fzn_backend.check.text import shorten
from fzn_backend.check.values import IntegerSet, show
from fzn_backend.consistency.domains import Labels, written
from fzn_backend.consistency.relations import Definition

_LONGEST = 72
_COMPARISONS = {"eq": "=", "ne": "!=", "le": "<=", "lt": "<", "ge": ">=", "gt": ">"}
_OPERATORS = {
    **{f"{kind}_{name}": sign for kind in ("int", "bool") for name, sign in _COMPARISONS.items()},
    "int_plus": "+",
    "int_times": "*",
    "int_div": "div",
    "int_mod": "mod",
    "int_pow": "^",
    "int_pow_fixed": "^",
    "bool_and": "/\\",
    "bool_or": "\\/",
    "bool_xor": "xor",
    "bool_not": "xor",
    "set_in": "in",
}
_CONNECTIVES = {"array_bool_and": " /\\ ", "array_bool_or": " \\/ "}


class Notation:
    """A variable is written as its name, or once it is defined, as its expression."""

    def __init__(self, labels: dict[Variable, Labels]) -> None:
        self._labels = labels
        self._expressions: dict[Variable, str] = {}

    def define(self, definition: Definition) -> None:
        variable, _, constraint = definition
        name, arguments = constraint.name, constraint.arguments
        if name == "int_lin_eq":
            weights, terms, total = arguments
            sign = weights[terms.index(variable)]
            others = [(-sign * w, t) for w, t in zip(weights, terms, strict=True) if t != variable]
            text = self._sum(others, sign * total)
        else:
            inputs = [argument for argument in arguments if argument is not variable]
            text = self._call(name.removesuffix("_reif"), inputs)
        self._expressions[variable] = shorten(text, _LONGEST)

    def membership(self, variable: Variable, values: IntegerSet) -> str:
        return self._call("set_in", [variable, values])

    def formula(self, constraint: Constraint) -> str:
        name, arguments = constraint.name, list(constraint.arguments)
        stem = name.removesuffix("_reif").removesuffix("_imp")
        is_gate = name in _CONNECTIVES or (name.startswith("bool_") and name in _OPERATORS)
        if constraint.meaning.compute is not None:
            result = arguments.pop(constraint.meaning.result)
            text = f"{self._call(name, arguments)} = {self._term(result)}"
        elif stem != name or (is_gate and len(arguments) == (2 if name in _CONNECTIVES else 3)):
            control = arguments.pop()
            text = self._call(stem, arguments)
            if control is not True:
                text = f"{self._term(control)} {'->' if name.endswith('_imp') else '<->'} ({text})"
        else:
            text = self._call(name, arguments)
        return shorten(text, _LONGEST)

    def _call(self, name: str, arguments: Sequence[Any]) -> str:
        family, _, comparison = name.rpartition("_")
        if family in ("int_lin", "bool_lin") and isinstance(arguments[0], tuple):
            return self._linear(_COMPARISONS[comparison], *arguments)
        if name in _OPERATORS and len(arguments) == 2:
            left, right = arguments
            labels = self._labels.get(left, {}) or self._labels.get(right, {})
            write = self._term if comparison in _COMPARISONS and family == "int" else self._operand
            return f"{write(left, labels)} {_OPERATORS[name]} {write(right, labels)}"
        if name == "bool_not":
            return f"not {self._operand(arguments[0])}"
        if name in _CONNECTIVES and arguments[0]:
            return _CONNECTIVES[name].join(map(self._operand, arguments[0]))
        if name == "bool_clause" and any(arguments):
            negated = [f"not {self._operand(term)}" for term in arguments[1]]
            return " \\/ ".join([*map(self._operand, arguments[0]), *negated])
        if name.endswith("_element") and len(arguments) == 2:
            return f"{self._term(arguments[1])}[{self._term(arguments[0])}]"
        for prefix in ("pyfzn_", "fzn_", "array_int_", "int_"):
            name = name.removeprefix(prefix)
        return f"{name.removesuffix('_int')}({', '.join(map(self._term, arguments))})"

    def _linear(self, sign: str, weights: Sequence[int], terms: Sequence[Any], total: Any) -> str:
        """Negative terms go to the right, which turns `x - y <= -1` back into `x < y`."""
        pairs = list(zip(weights, terms, strict=True))
        if isinstance(total, Variable):
            pairs, total = [*pairs, (-1, total)], 0
        left = [(weight, term) for weight, term in pairs if weight >= 0]
        right = [(-weight, term) for weight, term in pairs if weight < 0]
        if not left:
            return f"{self._sum(right, 0)} {sign.replace('<', '>')} {-total}"
        if sign == "<=" and total == -1 and right:
            sign, total = "<", 0
        return f"{self._sum(left, 0)} {sign} {self._sum(right, total)}"

    def _sum(self, pairs: Sequence[tuple[int, Any]], constant: int) -> str:
        pieces = [
            {1: "", -1: "-"}.get(weight, f"{weight}*") + self._operand(term)
            for weight, term in pairs[:_LONGEST]
        ]
        if constant or not pieces:
            pieces.append(str(constant))
        return " + ".join(pieces).replace("+ -", "- ")

    def _operand(self, term: Any, labels: Labels | None = None) -> str:
        """Like `_term`, in brackets if it has an operator outside any of its own."""
        text = self._term(term, labels)
        depth = 0
        for character in text:
            depth += (character in "([{") - (character in ")]}")
            if character == " " and depth == 0:
                return f"({text})"
        return text

    def _term(self, term: Any, labels: Labels | None = None) -> str:
        if isinstance(term, Variable):
            return self._expressions.get(term, term.name)
        if isinstance(term, list | tuple):
            return f"[{', '.join(map(self._term, term[:_LONGEST]))}]"
        if isinstance(term, IntegerSet):
            return written(term, labels or {})
        return (labels or {}).get(term) or show(term)
