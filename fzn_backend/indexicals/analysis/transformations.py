"""New constraints from old: bounds reasoning, a fixed variable, and the reified forms."""

from collections.abc import Callable

from fzn_backend.indexicals.analysis.entailment import entailed, satisfiable
from fzn_backend.indexicals.language import nodes
from fzn_backend.indexicals.language.nodes import ONE, ZERO, Node, make, negation, rewrite
from fzn_backend.indexicals.language.operators import equivalence
from fzn_backend.indexicals.language.rules import Constraint, Parameter, Rule, once, restriction


def on_bounds(constraint: Constraint) -> Constraint:
    """Read every domain as an interval. On assignments nothing changes, so neither does meaning."""
    return constraint._replace(propagators=_rewritten(constraint, _as_interval))


def with_fixed(constraint: Constraint, position: int, value: int) -> Constraint:
    """Replace the variable at this position by a number, and drop it from the parameters."""

    def change(node: Node) -> Node:
        if node == ("scalar", position):
            return ("constant", nodes.number(value))
        if node[0] in ("scalar", "element", "length") and node[1] > position:
            return (node[0], node[1] - 1, *node[2:])
        return node

    return constraint._replace(
        parameters=constraint.parameters[:position] + constraint.parameters[position + 1 :],
        propagators=_rewritten(constraint, change),
        checker=rewrite(constraint.checker, change),
    )


def reified(constraint: Constraint, is_half: bool) -> Constraint:
    """Add a last variable that is 1 exactly if the constraint holds, or for a half only if."""
    control = ("scalar", len(constraint.parameters))
    holds = constraint.checker
    is_on = make("<=", ONE, ("val", control))
    shared = once(negation(satisfiable(holds)), restriction(control, ("range", nodes.INF, ZERO)))
    if not is_half:
        shared += once(entailed(holds), restriction(control, ("range", ONE, nodes.SUP)))
    return constraint._replace(
        name=constraint.name + ("_IMP" if is_half else "_REIF"),
        parameters=(*constraint.parameters, Parameter("Control", "vint")),
        propagators={
            label: shared + once(entailed(is_on), rules)
            for label, rules in constraint.propagators.items()
        },
        checker=make("or", negation(is_on), holds) if is_half else equivalence(is_on, holds),
    )


def _rewritten(constraint: Constraint, change: Callable[[Node], Node]) -> dict[str, list[Rule]]:
    return {
        label: [new for rule in rules for new in rule.changed(lambda node: rewrite(node, change))]
        for label, rules in constraint.propagators.items()
    }


def _as_interval(node: Node) -> Node:
    match node:
        case ("dom", place):
            return ("range", make("min", place), make("max", place))
        case ("opposite", ("range", low, high)):
            return ("range", make("-", ZERO, high), make("-", ZERO, low))
        case ("set+", ("range", a, b), ("range", c, d)) if _precedes(a, b) and _precedes(c, d):
            return ("range", make("+", a, c), make("+", b, d))
        case ("over", "set+", *head, ("range", low, high)) if _precedes(low, high):
            return ("range", make("over", "sum", *head, low), make("over", "sum", *head, high))
        case ("subset", ("range", low, high), members) if members == nodes.EMPTY:
            return node if nodes.may_be_infinite(make("+", low, high)) else nodes.less(high, low)
    return node


def _precedes(low: Node, high: Node) -> bool:
    """Whether `low .. high` is sure to have members: a sum with an empty set is empty."""
    match low, high:
        case ("min", first), ("max", second):
            return first == second
        case ("number", first), ("number", second):
            return first <= second
        case ("+", a, c), ("+", b, d):
            return _precedes(a, b) and _precedes(c, d)
        case ("-", a, d), ("-", b, c):
            return _precedes(a, b) and _precedes(c, d)
        case ("over", "sum", *head, first), ("over", "sum", *other_head, second):
            return head == other_head and _precedes(first, second)
    return low == high and not nodes.may_be_infinite(low)
