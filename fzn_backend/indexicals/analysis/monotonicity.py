"""Which way expressions move as domains shrink, and the guards that make `val` safe.

A direction is RISING (an integer grows, a Boolean turns true, a set gains members), FALLING or
STEADY. A rule is monotone if its conditions and loops rise and the set that it allows falls.
"""

from math import inf

from fzn_backend.indexicals.language.nodes import TRUE, Node, conjuncts, make, negation, operands
from fzn_backend.indexicals.language.rules import Rule, forall, once

RISING, STEADY, FALLING = 1, 0, -1
Facts = tuple[Node, ...]  # conditions that hold wherever the expression is evaluated

_READS = {"min": RISING, "ground": RISING, "max": FALLING, "dom": FALLING}
# How a result moves with each operand. The operators not listed rise with all of theirs.
_EFFECTS = {
    **dict.fromkeys(("-", "minus"), (RISING, FALLING)),
    **dict.fromkeys(("<=", "subset", "range"), (FALLING, RISING)),
    **dict.fromkeys(("not", "first"), (FALLING,)),
    **dict.fromkeys(("=", "mod"), (STEADY, STEADY)),
    **dict.fromkeys(("element", "int", "bool", "set", "val", *_READS), (STEADY,)),
    "in": (STEADY, RISING),
    "within": (STEADY, FALLING),
    "above": (STEADY, RISING),
    "below": (STEADY, FALLING),
    "differs": (STEADY, STEADY),
}
_EFFECT_OF_SOURCE = {"min": FALLING, "and": FALLING, "inter": FALLING, "set+": STEADY}
_COMPARISONS = ("<=", "=", "in", "subset", "bool", "ground")


def is_monotone(rule: Rule) -> bool:
    """By its form alone, so a monotone rule may go unrecognised."""
    facts: Facts = ()
    for step in rule.steps:
        if not moves(step[-1], RISING, facts):
            return False
        if step[0] == "once":
            facts += conjuncts(step[1])
    return moves(rule.action, RISING, facts)


def moves(node: Node, direction: int, facts: Facts = ()) -> bool:
    """Whether it never moves against the direction. A `val` is taken to be guarded."""
    if _READS.get(node[0], direction) != direction:
        return False
    return all(moves(part, direction * way, known) for part, way, known in _effects(node, facts))


def with_guards(rules: list[Rule]) -> list[Rule]:
    return [guarded for rule in rules for guarded in _guard_rule(rule, ())]


def guarded(condition: Node) -> Node:
    """A condition that implies this one, and is false until the values that it needs are known."""
    return _guard(condition, RISING, ())[0]


def _guard_rule(rule: Rule, facts: Facts) -> list[Rule]:
    if not rule.steps:
        action, need = _guard(rule.action, RISING, facts)
        return once(need, [Rule((), action)])
    step, rest = rule.steps[0], Rule(rule.steps[1:], rule.action)
    node, need = _guard(step[-1], RISING, facts)
    if step[0] == "once":
        return once(node, _guard_rule(rest, facts + conjuncts(node)))
    return once(need, forall(step[1], node, TRUE, _guard_rule(rest, facts)))


def _guard(node: Node, direction: int, facts: Facts) -> tuple[Node, Node]:
    """Return the node with guards inside, and what must hold before it can be evaluated."""
    results = [_guard(part, direction * way, known) for part, way, known in _effects(node, facts)]
    needs = [need for _, need in results]
    parts = iter(part for part, _ in results)
    rebuilt = [next(parts) if isinstance(part, tuple) else part for part in node]
    if node[0] == "over":
        loop, source, condition = rebuilt[2:5]
        needs[1] = make("over", "and", loop, source, TRUE, needs[1])
        needs[2] = make("over", "and", loop, source, condition, needs[2])
    elif node[0] == "val" and ("ground", rebuilt[1]) not in facts:
        needs.append(make("ground", rebuilt[1]))
    result, need = make(*rebuilt), make("and", *needs)
    is_boolean = node[0] in _COMPARISONS or node[:2] in (("over", "and"), ("over", "or"))
    if not is_boolean or direction == STEADY:
        return result, need
    if direction == RISING:
        return make("and", need, result), TRUE
    return make("or", negation(need), result), TRUE


def _effects(node: Node, facts: Facts) -> list[tuple[Node, int, Facts]]:
    parts = operands(node)
    ways: tuple[int, ...] = _EFFECTS.get(node[0], (RISING,) * len(parts))
    match node:
        case ("*", first, second):
            ways = (_sign(second, facts), _sign(first, facts))
        case ("/", first, second):
            low, high = _limits(second, facts)
            is_clear = low > 0 or high < 0
            ways = (_sign(second, facts) * is_clear, -_sign(first, facts) * is_clear)
        case ("over", symbol, _, source, condition, body):
            inner = facts + conjuncts(condition)
            way = _sign(body, inner) if symbol == "sum" else _EFFECT_OF_SOURCE.get(symbol, RISING)
            return [(source, way, facts), (condition, way, facts), (body, RISING, inner)]
    return [(part, way, facts) for part, way in zip(parts, ways, strict=True)]


def _sign(integer: Node, facts: Facts) -> int:
    low, high = _limits(integer, facts)
    return RISING if low >= 0 else FALLING if high <= 0 else STEADY


def _limits(integer: Node, facts: Facts) -> tuple[float, float]:
    """Bounds that are good enough to tell a sign."""
    low, high = -inf, inf
    match integer:
        case ("number", value):
            return value, value
        case ("b2i" | "card" | "length", _):
            low = 0
        case ("least" | "greatest" as symbol, first, second):
            pick = min if symbol == "least" else max
            low, high = map(pick, _limits(first, facts), _limits(second, facts))
        case ("-", ("number", 0), inner):
            high, low = (-limit for limit in _limits(inner, facts))
        case ("over", "sum", _, _, condition, body):
            if _sign(body, facts + conjuncts(condition)) == RISING:
                low = 0
    below = above = [integer]
    if integer[0] in ("min", "max", "val"):
        below, above = [integer, ("min", integer[1])], [integer, ("max", integer[1])]
    for fact in facts:
        match fact:
            case ("<=", ("number", value), other) if other in below:
                low = max(low, value)
            case ("not", ("<=", other, ("number", value))) if other in below:
                low = max(low, value + 1)
            case ("<=", other, ("number", value)) if other in above:
                high = min(high, value)
            case ("not", ("<=", ("number", value), other)) if other in above:
                high = min(high, value - 1)
    return low, high
