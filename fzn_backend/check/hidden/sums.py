"""Deduction for every constraint that can be read as "this weighted sum lies in that set"."""

from collections.abc import Callable, Sequence
from typing import Any

from fzn_backend.check.hidden.store import FALSE, TRUE, Contradiction, Store
from fzn_backend.check.model import Constraint, Term, Variable
from fzn_backend.check.values import IntegerSet

_FAR = 2**200  # beyond any sum of products of 64-bit numbers
_EVERYTHING = IntegerSet.between(-_FAR, _FAR)
_ZERO = IntegerSet.of([0])
_COMPARISONS = {
    "eq": _ZERO,
    "ne": _EVERYTHING - _ZERO,
    "le": IntegerSet.between(-_FAR, 0),
    "lt": IntegerSet.between(-_FAR, -1),
}

_Reading = tuple[Sequence[int], Sequence[Term], IntegerSet]


def _difference(comparison: str) -> Callable[[Term, Term], _Reading]:
    return lambda a, b: ((1, -1), (a, b), _COMPARISONS[comparison])


def _linear(comparison: str) -> Callable[..., _Reading]:
    return lambda weights, terms, total: ((*weights, -1), (*terms, total), _COMPARISONS[comparison])


def _count(terms: Sequence[Term], fewest: int) -> _Reading:
    return [1] * len(terms), terms, IntegerSet.between(fewest, _FAR)


def _clause(positive: Sequence[Term], negative: Sequence[Term]) -> _Reading:
    weights = [1] * len(positive) + [-1] * len(negative)
    return weights, (*positive, *negative), IntegerSet.between(1 - len(negative), _FAR)


# Each takes the arguments before the Boolean, if any, that tells whether the constraint holds.
_READINGS: dict[str, tuple[int, Callable[..., _Reading]]] = {
    **{f"{kind}_{c}": (2, _difference(c)) for kind in ("int", "bool") for c in _COMPARISONS},
    **{f"{kind}_lin_{c}": (3, _linear(c)) for kind in ("int", "bool") for c in _COMPARISONS},
    "bool2int": (2, _difference("eq")),
    "bool_not": (2, _difference("ne")),
    "bool_xor": (2, _difference("ne")),
    "bool_and": (2, lambda a, b: _count((a, b), 2)),
    "bool_or": (2, lambda a, b: _count((a, b), 1)),
    "bool_clause": (2, _clause),
    "array_bool_and": (1, lambda terms: _count(terms, len(terms))),
    "array_bool_or": (1, lambda terms: _count(terms, 1)),
    "int_plus": (3, lambda a, b, c: ((1, 1, -1), (a, b, c), _ZERO)),
    "set_in": (2, lambda term, members: ((1,), (term,), members)),
}


class Sum:
    """`control` implies that the sum is in `allowed`; unless `half`, the converse holds too."""

    def __init__(self, reading: _Reading, control: Term, half: bool) -> None:
        weights, terms, self._allowed = reading
        self._control, self._half = control, half
        self._constant = 0
        self._weights: dict[Variable, int] = {}
        for weight, term in zip(weights, terms, strict=True):
            if isinstance(term, Variable):
                self._weights[term] = self._weights.get(term, 0) + weight
            else:
                assert isinstance(term, int)
                self._constant += weight * term

    def __call__(self, store: Store) -> None:
        control = store.domain(self._control)
        if control == FALSE and self._half:
            return
        known = self._constant
        open_terms = []
        for variable, weight in self._weights.items():
            value = store.values[variable.index]
            if value is not None:
                known += weight * value
            elif weight:
                domain = store.domain(variable)
                least, most = sorted((weight * domain.lowest, weight * domain.highest))
                open_terms.append((variable, weight, least, most))
        lowest = known + sum(least for _, _, least, _ in open_terms)
        highest = known + sum(most for _, _, _, most in open_terms)
        reach = IntegerSet.between(lowest, highest)
        if control.size == 2:
            inside, outside = reach & self._allowed, reach - self._allowed
            if len(open_terms) == 1:
                variable, weight, _, _ = open_terms[0]
                inside = store.domain(variable) & _solutions(weight, known, inside)
                outside = store.domain(variable) - inside
            if not inside:
                store.restrict(self._control, FALSE)
            elif not outside and not self._half:
                store.restrict(self._control, TRUE)
            return
        feasible = reach & self._allowed if control == TRUE else reach - self._allowed
        if not feasible:
            raise Contradiction
        if len(open_terms) == 1:
            variable, weight, _, _ = open_terms[0]
            store.restrict(variable, _solutions(weight, known, feasible))
            return
        room_below, room_above = highest - feasible.lowest, feasible.highest - lowest
        for variable, weight, least, most in open_terms:
            if most - least > min(room_below, room_above):
                products = IntegerSet.between(most - room_below, least + room_above)
                store.restrict(variable, _solutions(weight, 0, products))


def as_sum(constraint: Constraint) -> Sum | None:
    """Return the constraint as a sum, if it is one."""
    stem = constraint.name.removesuffix("_reif").removesuffix("_imp")
    if stem not in _READINGS:
        return None
    count, read = _READINGS[stem]
    own: Sequence[Any] = constraint.arguments[:count]
    control, *further = constraint.arguments[count:] or [True]
    reading = read(*own)
    weights, _, allowed = reading
    if further or any(isinstance(part, Variable) for part in (*weights, allowed)):
        return None
    return Sum(reading, control, half=constraint.name.endswith("_imp"))


def _solutions(weight: int, constant: int, targets: IntegerSet) -> IntegerSet:
    """Return the integers x for which `weight * x + constant` is among the targets."""
    spans = ((low - constant, high - constant) for low, high in targets.spans())
    if weight < 0:
        spans = ((-high, -low) for low, high in spans)
    step = abs(weight)
    return IntegerSet.from_spans((-(-low // step), high // step) for low, high in spans)
