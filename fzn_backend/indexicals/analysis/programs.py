"""Prepares a propagator for code generation: simple actions, and the events that wake each."""

from typing import NamedTuple

from fzn_backend.indexicals.analysis.monotonicity import is_monotone
from fzn_backend.indexicals.language import nodes
from fzn_backend.indexicals.language.nodes import ONE, TRUE, ZERO, Node, make, negation, rewrite
from fzn_backend.indexicals.language.rules import Constraint, Parameter, Rule, forall, once
from fzn_backend.indexicals.running.protocol import ANY_EVENT, FIX, HOLE, LOWER, UPPER

_EVENTS = {"min": LOWER, "max": UPPER, "val": FIX, "ground": FIX, "dom": LOWER | UPPER | HOLE}


class Program(NamedTuple):
    """Each of the `literals` adds a parameter: whether the given one equals the given constant."""

    parameters: tuple[Parameter, ...]
    rules: list[Rule]
    checker: Node
    is_monotone: bool
    literals: list[tuple[int, Node]]

    @property
    def variables(self) -> list[int]:
        return [place for place, each in enumerate(self.parameters) if each.kind == "vint"]

    def events_of(self, rule: Rule) -> dict[int, int]:
        """For each parameter, the events after which the rule may have more to do."""
        if not self.is_monotone:
            return dict.fromkeys(self.variables, ANY_EVENT)
        return events((*rule.steps, rule.action))


def program_of(constraint: Constraint, label: str, with_literals: bool = False) -> Program:
    rules = constraint.propagators[label]
    monotone = all(map(is_monotone, rules))
    program = Program(constraint.parameters, rules, constraint.checker, monotone, [])
    if monotone and with_literals:
        program = _Literals(program).program()
    return program._replace(rules=[part for rule in program.rules for part in _split(rule)])


def events(expressions: tuple[Node, ...]) -> dict[int, int]:
    found: dict[int, int] = {}
    for expression in expressions:
        for node in nodes.walk(expression):
            if node[0] in _EVENTS:
                found[node[1][1]] = found.get(node[1][1], 0) | _EVENTS[node[0]]
    return found


def punched(rule: Rule) -> int | None:
    """The parameter in which the rule may make holes. Where it cannot, it must watch the bounds."""
    return rule.action[1][1] if rule.action[0] in ("within", "differs") else None


def _split(rule: Rule) -> list[Rule]:
    if rule.action[0] != "within":
        return [rule]
    parts = _actions(*rule.action[1:])
    return [Rule(rule.steps + steps, action) for steps, action in parts]


def _actions(place: Node, members: Node) -> list[Rule]:
    match members:
        case ("range", low, high):
            bounds = [("above", place, low)] * (low != nodes.INF)
            bounds += [("below", place, high)] * (high != nodes.SUP)
            return [Rule((), action) for action in bounds]
        case ("inter", first, second):
            return _actions(place, first) + _actions(place, second)
        case ("minus", first, ("range", low, high)) if low == high:
            return [*_actions(place, first), Rule((), ("differs", place, low))]
        case ("over", "filter", loop, source, condition, own) if nodes.is_constant(source):
            removal = [Rule((), ("differs", place, own))]
            return _actions(place, source) + forall(
                loop, source, TRUE, once(negation(condition), removal)
            )
        case ("dom", other):
            hull = ("range", make("min", other), make("max", other))
            return [*_actions(place, hull), Rule((), ("within", place, members))]
    return [Rule((), ("within", place, members))]


class _Literals:
    """Turns tests of `X = c`, for a `c` that is known when posting, into bounds of its literal.

    The propagator then sleeps through other changes to X, and its reasons name the literal.
    """

    def __init__(self, program: Program) -> None:
        self._original = program
        self._found: list[tuple[int, Node]] = []

    def program(self) -> Program:
        original = self._original
        rules = [
            Rule(steps, self._action(action))
            for rule in original.rules
            for steps, action in rule.changed(lambda node: rewrite(node, self._test))
        ]
        checker = rewrite(original.checker, self._check)
        added = tuple(original.parameters[position] for position, _ in self._found)
        return Program(original.parameters + added, rules, checker, True, self._found)

    def _literal(self, place: Node, value: Node) -> Node:
        if (place[1], value) not in self._found:
            self._found.append((place[1], value))
        position = len(self._original.parameters) + self._found.index((place[1], value))
        return (place[0], position, *place[2:])

    def _test(self, node: Node) -> Node:
        match node:
            case ("in", value, ("dom", place)) if _is_given(value) and self._is_own(place):
                return ("<=", ONE, ("max", self._literal(place, value)))
            case ("and", ("<=", ("max", place), value), second) | (
                "and",
                second,
                ("<=", ("max", place), value),
            ) if second == ("<=", value, ("min", place)):
                if _is_given(value) and self._is_own(place):
                    return ("<=", ONE, ("min", self._literal(place, value)))
        return node

    def _action(self, action: Node) -> Node:
        match action:
            case ("within", place, ("range", low, high)) if low == high and self._has(place, low):
                return ("above", self._literal(place, low), ONE)
            case ("within", place, ("minus", nodes.UNIVERSE, ("range", low, high))):
                if low == high and self._has(place, low):
                    return ("below", self._literal(place, low), ZERO)
        return action

    def _check(self, node: Node) -> Node:
        match node:
            case ("=", ("val", place), value) | ("=", value, ("val", place)) if self._has(
                place, value
            ):
                return ("<=", ONE, ("val", self._literal(place, value)))
        return node

    def _has(self, place: Node, value: Node) -> bool:
        return (place[1], value) in self._found

    def _is_own(self, place: Node) -> bool:
        return place[1] < len(self._original.parameters)


def _is_given(value: Node) -> bool:
    return value[0] == "number" or (value[0] == "int" and value[1][0] == "scalar")
