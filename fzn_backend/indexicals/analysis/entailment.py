"""Tests of entailment and satisfiability for any store, derived from a checker.

Both err on the safe side, and are exact once the variables are fixed. Where no bound or domain can
stand in for a `val`, the test waits for the value.
"""

from fzn_backend.indexicals.analysis.monotonicity import guarded
from fzn_backend.indexicals.language.nodes import (
    EMPTY,
    TRUE,
    ZERO,
    Node,
    has_val,
    less,
    make,
    may_be_infinite,
    negation,
    operands,
)

# Each product and equation needs both bounds of what it contains, which doubles the work.
_DOUBLING_LIMIT = 6


class _NoBound(Exception):
    pass


def entailed(holds: Node) -> Node:
    """True only if every assignment in the store satisfies the condition."""
    if not has_val(holds):
        return holds
    if holds[0] not in ("and", "or") and _doublings(holds) > _DOUBLING_LIMIT:
        return guarded(holds)
    try:
        return _surely(holds) or guarded(holds)
    except _NoBound:
        return guarded(holds)


def satisfiable(holds: Node) -> Node:
    """False only if no assignment in the store satisfies the condition."""
    return negation(entailed(negation(holds)))


def _doublings(node: Node) -> int:
    return (node[0] in ("*", "=")) + max(map(_doublings, operands(node)), default=0)


def _surely(holds: Node) -> Node | None:
    match holds:
        case ("and" | "or" as connective, *parts):
            return make(connective, *map(entailed, parts))
        case ("not", ("over", symbol, *head, body)):
            return _surely(("over", "or" if symbol == "and" else "and", *head, negation(body)))
        case ("over", symbol, loop, source, condition, body) if not has_val(source):
            members = satisfiable(condition) if symbol == "and" else entailed(condition)
            return make("over", symbol, loop, source, members, entailed(body))
        case ("<=", first, second):
            return make("<=", _bound(first, True), _bound(second, False))
        case ("not", ("<=", first, second)):
            return less(_bound(second, True), _bound(first, False))
        case ("=", first, second):
            return entailed(make("and", make("<=", first, second), make("<=", second, first)))
        case ("not", ("=", first, second)):
            return _surely_different(first, second)
        case ("in", ("val", place), members) if not has_val(place) and not has_val(members):
            return make("subset", ("dom", place), members)
        case ("not", ("in", ("val", place), members)) if not (has_val(place) or has_val(members)):
            return make("subset", make("inter", ("dom", place), members), EMPTY)
    return None


def _surely_different(first: Node, second: Node) -> Node:
    for one, other in ((first, second), (second, first)):
        if one[0] == "val" and not has_val(one[1]) and not has_val(other):
            return negation(make("in", other, ("dom", one[1])))
    apart = entailed(make("or", less(first, second), less(second, first)))
    if first[0] == second[0] == "val" and not has_val(first[1]) and not has_val(second[1]):
        common = make("inter", ("dom", first[1]), ("dom", second[1]))
        return make("or", apart, make("subset", common, EMPTY))
    return apart


def _bound(integer: Node, is_upper: bool) -> Node:
    if not has_val(integer):
        return integer
    match integer:
        case ("val", place) if not has_val(place):
            return ("max" if is_upper else "min", place)
        case ("+" | "least" | "greatest" as symbol, first, second):
            return make(symbol, _bound(first, is_upper), _bound(second, is_upper))
        case ("-", first, second):
            return make("-", _bound(first, is_upper), _bound(second, not is_upper))
        case ("*", first, second) if not may_be_infinite(integer):
            factor, other = (second, first) if has_val(first) else (first, second)
            if not has_val(factor):
                rising = make("*", make("greatest", factor, ZERO), _bound(other, is_upper))
                falling = make("*", make("least", factor, ZERO), _bound(other, not is_upper))
                return make("+", rising, falling)
        case ("b2i", condition):
            return make("b2i", satisfiable(condition) if is_upper else entailed(condition))
        case ("over", symbol, loop, source, condition, body) if not has_val(source):
            if not has_val(condition):
                return make("over", symbol, loop, source, condition, _bound(body, is_upper))
            if symbol == "sum":
                term = make("*", make("b2i", condition), body)
                return make("over", symbol, loop, source, TRUE, _bound(term, is_upper))
            test = satisfiable if is_upper == (symbol == "max") else entailed
            return make("over", symbol, loop, source, test(condition), _bound(body, is_upper))
    raise _NoBound
