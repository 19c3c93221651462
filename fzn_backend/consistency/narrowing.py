"""Quick deductions about one relation, which spare a search for supports most of its tuples.

They may miss a deduction but never make a wrong one. The checker has those for sums, connectives,
elements and extrema; arithmetic, tables and the pigeonhole principle are added here.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from fzn_backend.check.hidden.rules import rule_for
from fzn_backend.check.hidden.store import Contradiction, Store
from fzn_backend.check.meanings.integers import int_div
from fzn_backend.check.model import Constraint, Term, Variable, variables_in
from fzn_backend.check.values import IntegerSet
from fzn_backend.consistency.domains import INFINITY, hull

_ZERO = IntegerSet.of([0])
_NEGATIVE = IntegerSet.between(-INFINITY, -1)
_POSITIVE = IntegerSet.between(1, INFINITY)
# Rules can take turns at shaving one value for ever. Splitting a domain then does better.
_MOST_TURNS = 6


class Box(Store):
    """Domains, none of them empty, for just the variables of one relation."""

    def __init__(self, domains: Mapping[Variable, IntegerSet]) -> None:
        # Dictionaries stand in for the store's lists, so that the model's size does not count.
        self._domains: Any = {variable.index: domain for variable, domain in domains.items()}
        self.values: Any = {
            index: domain.lowest if domain.lowest == domain.highest else None
            for index, domain in self._domains.items()
        }
        self.changed = list(domains)
        self._trail = []


class Narrowing:
    """The rules of some flat constraints, each run when one of its variables has changed."""

    def __init__(self, constraints: Iterable[Constraint]) -> None:
        self._rules: dict[Constraint, list[Callable[[Store], None]]] = {}
        self._watchers: dict[Variable, list[Constraint]] = {}
        for constraint in constraints:
            self._rules[constraint] = [rule_for(constraint)]
            if constraint.name in _RULES:
                own = partial(_RULES[constraint.name], *constraint.arguments)
                self._rules[constraint].insert(0, own)
            for variable in variables_in(constraint.arguments):
                self._watchers.setdefault(variable, []).append(constraint)

    def narrow(self, box: Box) -> None:
        """Raise Contradiction if the box is found to hold no solution."""
        for _ in range(_MOST_TURNS):
            woken = [each for variable in box.changed for each in self._watchers.get(variable, ())]
            box.changed.clear()
            for constraint in dict.fromkeys(woken):
                if any(map(box.is_open, variables_in(constraint.arguments))):
                    for rule in self._rules[constraint]:
                        rule(box)
                elif not constraint.holds(box.values):
                    raise Contradiction


def _ends(domain: IntegerSet) -> tuple[int, int]:
    return domain.lowest, domain.highest


def _signed_parts(domain: IntegerSet) -> list[IntegerSet]:
    return [part for part in (domain & _NEGATIVE, domain & _POSITIVE) if part]


def _products(a: IntegerSet, b: IntegerSet) -> IntegerSet:
    return hull([u * v for u in _ends(a) for v in _ends(b)])


def _magnitudes(domain: IntegerSet) -> IntegerSet:
    spans = ((max(low, -high, 0), max(high, -low)) for low, high in domain.spans())
    return IntegerSet.from_spans(spans)


def _with_either_sign(domain: IntegerSet) -> IntegerSet:
    return domain | IntegerSet.from_spans((-high, -low) for low, high in domain.spans())


def _absolute(a: Term, result: Term, box: Store) -> None:
    box.restrict(result, _magnitudes(box.domain(a)))
    box.restrict(a, _with_either_sign(box.domain(result)))


def _times(a: Term, b: Term, result: Term, box: Store) -> None:
    if a is b:
        box.restrict(result, hull([end * end for end in _ends(_magnitudes(box.domain(a)))]))
        least, most = _ends(box.domain(result))
        roots = IntegerSet.between(math.isqrt(least - 1) + 1 if least else 0, math.isqrt(most))
        box.restrict(a, _with_either_sign(roots))
        return
    box.restrict(result, _products(box.domain(a), box.domain(b)))
    for factor, other in ((a, b), (b, a)):
        if 0 in box.domain(result) and 0 in box.domain(other):
            continue
        spans = []
        for part in _signed_parts(box.domain(other)):
            corners = [(p, q) for p in _ends(box.domain(result)) for q in _ends(part)]
            spans.append((min(-(-p // q) for p, q in corners), max(p // q for p, q in corners)))
        box.restrict(factor, IntegerSet.from_spans(spans))


def _quotients(a: IntegerSet, b: IntegerSet) -> IntegerSet:
    divisors = [end for part in _signed_parts(b) for end in _ends(part)]
    return hull([int_div(u, v) or 0 for u in _ends(a) for v in divisors])


def _divide(a: Term, b: Term, result: Term, box: Store) -> None:
    box.restrict(b, box.domain(b) - _ZERO)
    box.restrict(result, _quotients(box.domain(a), box.domain(b)))
    least, most = _ends(_products(box.domain(result), box.domain(b)))
    slack = _magnitudes(box.domain(b)).highest - 1
    box.restrict(a, IntegerSet.between(least - slack, most + slack))


def _remainder(a: Term, b: Term, result: Term, box: Store) -> None:
    box.restrict(b, box.domain(b) - _ZERO)
    lowest, highest = _ends(box.domain(a))
    largest = _magnitudes(box.domain(b)).highest - 1
    box.restrict(result, hull([0, lowest, highest]) & hull([-largest, largest]))
    # The dividend is the remainder plus the quotient times the divisor.
    least, most = _ends(_products(_quotients(box.domain(a), box.domain(b)), box.domain(b)))
    box.restrict(result, IntegerSet.between(lowest - most, highest - least))
    lowest, highest = _ends(box.domain(result))
    box.restrict(a, IntegerSet.between(least + lowest, most + highest))


def _power(base: Term, exponent: Term, result: Term, box: Store) -> None:
    if _magnitudes(box.domain(base)).lowest > 1:
        box.restrict(exponent, IntegerSet.between(-INFINITY, 63))
    least, most = _ends(box.domain(exponent))
    if least >= 0 and most < 64:
        lowest, highest = _ends(box.domain(base))
        bases = [u for u in (lowest, highest, 0) if lowest <= u <= highest]
        exponents = [v for v in (least, least + 1, most - 1, most) if least <= v <= most]
        box.restrict(result, hull([u**v for u in bases for v in exponents]))


def _divisibility(weights: Sequence[Any], terms: Sequence[Term], total: Term, box: Store) -> None:
    """`2x + 4y = 7` has no solution, which no bound shows."""
    if not isinstance(weights, tuple):
        return
    divisor = rest = 0
    for weight, term in zip((*weights, -1), (*terms, total), strict=True):
        if box.is_open(term):
            divisor = math.gcd(divisor, weight)
            if divisor == 1:
                return
        else:
            rest += weight * box.domain(term).lowest
    if divisor and rest % divisor:
        raise Contradiction


def _table(terms: Sequence[Term], cells: Sequence[Any], box: Store) -> None:
    if not terms or not isinstance(cells, tuple):
        return
    domains = [box.domain(term) for term in terms]
    rows = zip(*[iter(cells)] * len(terms), strict=False)
    live = [row for row in rows if all(map(IntegerSet.__contains__, domains, row))]
    for column, term in enumerate(terms):
        box.restrict(term, IntegerSet.of({int(row[column]) for row in live}))


def _matching(terms: Sequence[Term], box: Store) -> None:
    """Fail unless each term can have a value of its own, found by augmenting paths."""
    variables = [term for term in terms if isinstance(term, Variable)]
    if len(set(variables)) < len(variables):
        raise Contradiction
    # A term with a value for everybody can always choose last.
    domains = [domain for domain in map(box.domain, terms) if domain.size < len(terms)]
    owner: dict[int, int] = {}
    owned: dict[int, int] = {}
    for newcomer in range(len(domains)):
        asked_by: dict[int, int] = {}
        askers, free = [newcomer], None
        for asker in askers:
            free = next((value for value in domains[asker] if value not in owner), None)
            if free is not None:
                asked_by[free] = asker
                break
            for value in domains[asker]:
                if value not in asked_by:
                    asked_by[value] = asker
                    askers.append(owner[value])
        if free is None:
            raise Contradiction
        while free is not None:
            owner[free] = asker = asked_by[free]
            owned[asker], free = free, owned.get(asker)


_RULES: dict[str, Callable[..., None]] = {
    "int_abs": _absolute,
    "int_times": _times,
    "int_div": _divide,
    "int_mod": _remainder,
    "int_pow": _power,
    "int_pow_fixed": _power,
    "int_lin_eq": _divisibility,
    "pyfzn_table_int": _table,
    "pyfzn_table_bool": _table,
    "fzn_all_different_int": _matching,
}
