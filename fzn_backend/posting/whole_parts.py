"""Rounds the part of a sum of floats that consists of integers.

In `4 a - 10 b + trim = 7` that part is even, which no interval and no linear program can tell.
"""

from __future__ import annotations

from math import ceil, floor, gcd, inf, lcm

from fzn_backend.model.model import number_for
from fzn_backend.model.reading import constraints_of
from fzn_backend.model.values import Reference
from fzn_backend.posting.literals import FALSE, TRUE, bounds_of, negative, size_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_backend.model.model import Model
    from fzn_backend.posting.call import Call
    from fzn_backend.posting.translation import Translation

# Search is quick enough on narrower integers, and rounding gains little over more steps.
_WIDE, _MOST_STEPS = 100, 100
_LONGEST, _LARGEST = 50, 2**40
# A share of the other terms' sizes that covers their rounding many times over.
_MARGIN = 1e-12


def post_whole_parts(call: Call, model: Model, translation: Translation) -> None:
    store, integers = call.store, {}
    for constraint in constraints_of(model, "conversion"):
        if all(isinstance(one, Reference) for one in constraint.arguments):
            integer, real = (translation.term_of(one.index) for one in constraint.arguments)
            integers[real], integers[negative(real)] = integer, negative(integer)
    for weights, terms, relation, limit, condition in list(call.sums.of_floats):
        if condition != TRUE or len(terms) > _LONGEST:
            continue
        pairs = list(zip(weights, terms, strict=True))
        whole = [(weight, integers[term]) for weight, term in pairs if term in integers]
        if sum(size_of(store, term) > _WIDE for _, term in whole) >= 2:
            if not call.builder.engine.propagate():
                return
            _round(
                call, whole, [pair for pair in pairs if pair[1] not in integers], relation, limit
            )


def _round(
    call: Call,
    whole: list[tuple[float, int]],
    rest: list[tuple[float, int]],
    relation: str,
    limit: float,
) -> None:
    """Only for weights that are short decimals, which are then exactly what was meant."""
    from fractions import Fraction

    if any(float(f"{weight:.12g}") != weight for weight, _ in whole):
        return
    weights = [Fraction(repr(weight)) for weight, _ in whole]
    unit = Fraction(
        gcd(*(one.numerator for one in weights)), lcm(*(one.denominator for one in weights))
    )
    coefficients, terms = [int(one / unit) for one in weights], [term for _, term in whole]
    ends = []
    for side in range(2):
        others = [
            weight * number_for(bounds_of(call.store, term)[1 - side]) for weight, term in rest
        ]
        size = abs(limit) + sum(map(abs, others))
        is_limited = relation in ("eq", *(("le", "lt") if side else ("ge", "gt")))
        sign = 1 if side else -1
        end = (limit - sum(others) + sign * _MARGIN * size) / float(unit)
        ends.append(
            (floor if side else ceil)(end) if is_limited and abs(end) < _LARGEST else sign * inf
        )
    least, most = ends
    if max(coefficients) > _LARGEST:
        return
    if least > most:
        call.builder.require(FALSE)
    elif most - least <= _MOST_STEPS:
        call.sums.equal([*coefficients, -1], [*terms, call.builder.variable(least, most)], 0)
    elif not rest:
        sign = 1 if most < inf else -1
        if abs(end := most if most < inf else least) < inf:
            call.sums.at_most([sign * one for one in coefficients], terms, sign * end)
