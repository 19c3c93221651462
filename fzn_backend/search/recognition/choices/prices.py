"""Reads a term of the objective as a price for each value of one sum, as a shortage has."""

from __future__ import annotations

from math import gcd

from fzn_backend.search.recognition.choices.algebra import Sum
from fzn_backend.search.recognition.choices.slacks import LONGEST_PRICE_LIST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from fzn_backend.search.recognition.choices.algebra import Algebra, Node


def price_list(algebra: Algebra, node: Node, short: int = 0) -> tuple[Sum, int, list[int]] | None:
    """The sum, its least value, and the node's value for each from there on.

    The sum may hold nodes of up to `short` decisions.
    """
    base: dict[int, int] = {}
    function = _function_of(algebra, node, base, short)
    if function is None or not base:
        return None
    least, most = algebra.bounds(total := Sum(0, base))
    if most - least > LONGEST_PRICE_LIST:
        return None
    return total, least, list(map(function, range(least, most + 1)))


def _function_of(
    algebra: Algebra, node: Node, base: dict[int, int], short: int
) -> Callable[[int], int] | None:
    """Each operand may hold a whole multiple of the base, and further such nodes."""
    if node.automaton:
        return None
    operands = []
    for operand in node.operands:
        long = {
            atom: nested
            for atom in operand.weights
            if (nested := algebra.node(atom)) and (len(nested.support) > short or nested.automaton)
        }
        plain = {atom: weight for atom, weight in operand.weights.items() if atom not in long}
        if plain and not base:
            divisor = gcd(*plain.values()) * (1 if plain[min(plain)] > 0 else -1)
            base.update({atom: weight // divisor for atom, weight in plain.items()})
        factor = plain.get(min(base), 0) // base[min(base)] if plain else 0
        if plain and plain != {atom: factor * weight for atom, weight in base.items()}:
            return None
        inner = []
        for atom, weight in operand.weights.items():
            if nested := long.get(atom):
                if (function := _function_of(algebra, nested, base, short)) is None:
                    return None
                inner.append((weight, function))
        operands.append((operand.constant, factor, inner))
    return lambda value: node.function(
        *(
            constant + factor * value + sum(weight * function(value) for weight, function in inner)
            for constant, factor, inner in operands
        )
    )
