"""A constraint once it is expanded: its parameters, its checker and its propagators' rules."""

from collections.abc import Callable
from typing import NamedTuple

from fzn_backend.indexicals.language.nodes import (
    FALSE,
    TRUE,
    Node,
    loop_range,
    make,
    negation,
    with_operands,
)

FAIL: Node = ("fail",)


class Parameter(NamedTuple):
    name: str
    kind: str  # vint, int, bool, set or cstr
    is_array: bool = False


class Rule(NamedTuple):
    """One action, inside the steps `(once condition)` and `(forall k source)`.

    The action is `(fail)` or `(within place set)`, and after splitting also
    `(above|below|differs place integer)`. The bounds of `above` and `below` are inclusive.
    """

    steps: tuple[Node, ...]
    action: Node

    def changed(self, change: Callable[[Node], Node]) -> list["Rule"]:
        """Apply the change to each expression. The list is empty if the rule can no longer act."""
        match with_operands(self.action, change):
            case ("within", place, members):
                rules = restriction(place, members)
            case action:
                rules = [Rule((), action)]
        for step in reversed(self.steps):
            if step[0] == "once":
                rules = once(change(step[1]), rules)
            else:
                rules = forall(step[1], change(step[2]), TRUE, rules)
        return rules

    def formula(self) -> Node:
        """The condition that the rule, read on an assignment, leaves it alone."""
        holds = FALSE
        if self.action != FAIL:
            holds = make("in", make("val", self.action[1]), self.action[2])
        for step in reversed(self.steps):
            if step[0] == "once":
                holds = make("or", negation(step[1]), holds)
            else:
                holds = make("over", "and", step[1], step[2], TRUE, holds)
        return holds


class Constraint(NamedTuple):
    """A meta-constraint has no rules of its own: it is expanded where it is used."""

    name: str
    place: str
    parameters: tuple[Parameter, ...]
    propagators: dict[str, list[Rule]]  # the default comes first
    checker: Node

    @property
    def is_meta(self) -> bool:
        return any(parameter.kind == "cstr" for parameter in self.parameters)


def restriction(place: Node, members: Node) -> list[Rule]:
    if place[0] == "constant":
        return once(negation(make("in", place[1], members)), [Rule((), FAIL)])
    return [Rule((), ("within", place, members))]


def once(condition: Node, rules: list[Rule]) -> list[Rule]:
    if condition in (TRUE, FALSE):
        return rules if condition == TRUE else []
    joined = []
    for steps, action in rules:
        if steps and steps[0][0] == "once":
            joined.append(Rule((("once", make("and", condition, steps[0][1])), *steps[1:]), action))
        else:
            joined.append(Rule((("once", condition), *steps), action))
    return joined


def forall(loop: int, source: Node, condition: Node, rules: list[Rule]) -> list[Rule]:
    source, condition = loop_range(loop, source, condition)
    step = ("forall", loop, source)
    return [Rule((step, *steps), action) for steps, action in once(condition, rules)]
