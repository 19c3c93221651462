"""Describes comparisons, sums and clauses in one form, so that their spelling does not matter."""

from __future__ import annotations

from fzn_backend.symmetry.terms import Fact, Member, Term, Variable, View

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

    from fzn_backend.symmetry.sorts import Sorts

    Summands = Iterable[tuple[int, Term]]


def _difference(first: Term, second: Term) -> Summands:
    return (1, first), (-1, second)


def _strict(first: Term, second: Term) -> Summands:
    return (1, first), (-1, second), (1, 1)


def _sum(coefficients: tuple[int, ...], terms: tuple[Term, ...], right: Term) -> Summands:
    return *zip(coefficients, terms, strict=True), (-1, right)


def _clause(positive: tuple[Term, ...], negative: tuple[Term, ...] = ()) -> Summands:
    signed = [(-1, term) for term in positive] + [(1, term) for term in negative]
    return *signed, (1, 1 - len(negative))


def _conjunction(terms: tuple[Term, ...]) -> Summands:
    return *((-1, term) for term in terms), (1, len(terms))


# The relation of a sum to 0, the number of arguments without a condition, and the sum of those.
FORMS: dict[str, tuple[str, int, Callable[..., Summands]]] = {
    **dict.fromkeys(("int_eq", "bool_eq", "bool2int"), ("=", 2, _difference)),
    **dict.fromkeys(("int_ne", "bool_ne", "bool_not", "bool_xor"), ("!=", 2, _difference)),
    **dict.fromkeys(("int_le", "bool_le"), ("<=", 2, _difference)),
    **dict.fromkeys(("int_lt", "bool_lt"), ("<=", 2, _strict)),
    **dict.fromkeys(("int_lin_eq", "bool_lin_eq"), ("=", 3, _sum)),
    **dict.fromkeys(("int_lin_ne", "bool_lin_ne"), ("!=", 3, _sum)),
    **dict.fromkeys(("int_lin_le", "bool_lin_le"), ("<=", 3, _sum)),
    "int_plus": ("=", 3, lambda first, second, total: ((1, first), (1, second), (-1, total))),
    "bool_clause": ("<=", 2, _clause),
    "array_bool_or": ("<=", 1, _clause),
    "bool_or": ("<=", 2, lambda *terms: _clause(terms)),
    "array_bool_and": ("<=", 1, _conjunction),
    "bool_and": ("<=", 2, lambda *terms: _conjunction(terms)),
}


def describe_linear(sorts: Sorts, stem: str, is_half: bool, arguments: list[Any]) -> Fact:
    relation, count, summands = FORMS[stem]
    weights, constant = _collected(summands(*arguments[:count]))
    condition = arguments[count] if len(arguments) > count else 1
    if condition == 1:
        is_half, members = False, []
    else:
        members = [("condition", sorts.number(condition))]
    if relation == "<=":
        _note_inequality(sorts, weights, constant, is_certain=not members)
        return Fact((relation, is_half, constant), members + _weighted(weights, 1))
    if len(weights) == 1 and abs(*weights.values()) == 1:
        ((variable, sign),) = weights.items()
        sides: list[Member] = [variable.view, sorts.names([variable.view])(-sign * constant)]
    elif not constant and len(weights) == 2 and not sum(weights.values()):
        first, second = weights
        sides = [first.view, second.view]
        sorts.names([first.view, second.view])
        if relation == "!=" and not members:
            first.unequal.add(second.index)
            second.unequal.add(first.index)
    else:
        sides = _sides(sorts, weights, constant)
    return Fact((relation, is_half), members + [("side", side) for side in sides])


def _collected(summands: Summands) -> tuple[dict[Variable, int], int]:
    weights: dict[Variable, int] = {}
    constant = 0
    for coefficient, term in summands:
        if isinstance(term, View):
            weights[term.variable] = weights.get(term.variable, 0) + coefficient * term.sign
            constant += coefficient * term.offset
        else:
            constant += coefficient * term
    return {variable: weight for variable, weight in weights.items() if weight}, constant


def _note_inequality(
    sorts: Sorts, weights: dict[Variable, int], constant: int, *, is_certain: bool
) -> None:
    is_difference = is_certain and len(weights) == 2 and {*weights.values()} == {1, -1}
    for variable, weight in weights.items():
        variable.weight += abs(weight)
        if is_difference and weight > 0:
            sorts.below(variable, (min(weights, key=weights.__getitem__), constant))
        else:
            sorts.number(variable.view, may_sink=is_certain and weight > 0)


def _sides(sorts: Sorts, weights: dict[Variable, int], constant: int) -> list[Member]:
    """An equation's sides are sums with positive weights, of which either may come first."""
    for variable, weight in weights.items():
        variable.weight += abs(weight)
        sorts.number(variable.view)
    return [
        Fact(
            ("sum", max(sign * constant, 0)),
            _weighted({one: weight for one, weight in weights.items() if sign * weight > 0}, sign),
        )
        for sign in (1, -1)
    ]


def _weighted(weights: dict[Variable, int], sign: int) -> list[tuple[object, Member]]:
    return [(sign * weight, variable.view) for variable, weight in weights.items()]
