"""Checks the types of a definition, and inlines its local definitions and invocations.

An index outside its array makes the nearest enclosing Boolean false, and an instruction void. So
each index adds a *need*, which travels outward until a Boolean or an instruction takes it up.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from fzn_backend.indexicals.analysis.entailment import entailed, satisfiable
from fzn_backend.indexicals.language import nodes, operators
from fzn_backend.indexicals.language.grammar import Syntax
from fzn_backend.indexicals.language.nodes import TRUE, Node, make
from fzn_backend.indexicals.language.rules import FAIL, Parameter, Rule, forall, once, restriction

NESTING_LIMIT = 100
LOOP_LIMIT = 6
SIZE_LIMIT = 20_000
_QUESTIONS = {"check": lambda holds: holds, "entailed": entailed, "satisfiable": satisfiable}


class Value(NamedTuple):
    """For a `cstr` the content is a Closure, or None while a meta-constraint is checked alone."""

    kind: str
    content: Any
    need: Node = TRUE


Scope = dict[str, Value]


class Closure(NamedTuple):
    parameters: list[Syntax]
    body: Syntax  # a definition or an invocation
    scope: Scope


def bind(scope: Scope, declaration: Syntax, parameter: Parameter, value: Value) -> Scope:
    name = parameter.name
    if parameter.kind == "cstr" and parameter.is_array:
        raise declaration.error("arrays of constraints are not supported: pass them one by one")
    if parameter.kind != "cstr" and name[0].isupper() != (parameter.kind == "vint"):
        noun, case = ("variable", "an upper") if name[0].islower() else ("constant", "a lower")
        raise declaration.error(f"the {noun} '{name}' must begin with {case}-case letter")
    return {**scope, name: value}


def formal_scope(scope: Scope, parameters: list[Syntax]) -> Scope:
    """Bind each parameter to itself."""
    names = set()
    for position, declaration in enumerate(parameters):
        parameter = declaration.parts[0]
        if parameter.name in names:
            raise declaration.error(f"the parameter '{parameter.name}' is declared twice")
        names.add(parameter.name)
        if parameter.is_array:
            value = Value(f"{parameter.kind}[]", ("array", position))
        else:
            value = _content(parameter.kind, ("scalar", position))
        scope = bind(scope, declaration, parameter, value)
    return scope


def _content(kind: str, place: Node, need: Node = TRUE) -> Value:
    if kind == "bool":
        return Value(kind, make("and", need, (kind, place)))
    return Value(kind, None if kind == "cstr" else place if kind == "vint" else (kind, place), need)


class Expansion:
    def __init__(self) -> None:
        self._is_checking = False
        self._covering: list[set[int]] = []  # for each loop, the arrays that it stays inside
        self._sizes: dict[int, tuple[Node, int, int]] = {}
        self._active: list[Syntax] = []
        self._depth = self._loop_depth = self._steps = 0

    def checker(self, definition: Syntax, scope: Scope) -> Node:
        """Without a checker, a constraint means what its first propagator accepts."""
        *_, propagators, checker = definition.parts
        was_checking, self._is_checking = self._is_checking, True
        if checker is not None:
            holds = self._typed(checker, scope, "bool").content
        else:
            rules = self.rules(propagators[0].parts[1], scope)
            holds = make("and", *(rule.formula() for rule in rules))
        self._is_checking = was_checking
        return holds

    def rules(self, instructions: list[Syntax], scope: Scope) -> list[Rule]:
        rules: list[Rule] = []
        for syntax in instructions:
            with self._deeper(syntax):
                if syntax.form in ("value", "cstr"):
                    scope = self._define(syntax, scope)
                else:
                    rules += self._instruction(syntax, scope)
        return rules

    def _define(self, syntax: Syntax, scope: Scope) -> Scope:
        if syntax.form == "value":
            parameter, body = syntax.parts
            return bind(scope, syntax, parameter, self._typed(body, scope, parameter.kind))
        name, parameters, body = syntax.parts
        self._resolve(body, formal_scope(scope, parameters))  # for its type errors
        return {**scope, name: Value("cstr", Closure(parameters, body, scope))}

    def _instruction(self, syntax: Syntax, scope: Scope) -> list[Rule]:
        match syntax.pattern:
            case ("in", target, members):
                place = self._value(target, scope)
                if place.kind != "vint":
                    raise target.error(f"expected vint but found {place.kind}")
                allowed = self._typed(members, scope, "set")
                need = make("and", place.need, allowed.need)
                return once(need, restriction(place.content, allowed.content))
            case ("once", condition, body):
                return once(self._typed(condition, scope, "bool").content, self.rules(body, scope))
            case ("forall", generator, body):
                with self._loop(generator, scope) as (loop, source, condition, inner):
                    rules = forall(loop, source.content, condition, self.rules(body, inner))
                return once(source.need, rules)
            case ("post", invocation, name):
                return self._post(invocation, name, scope)
        return [Rule((), FAIL)]

    def _post(self, invocation: Syntax, name: str | None, scope: Scope) -> list[Rule]:
        definition, inner, need = self._resolve(invocation, scope)
        if definition is None:
            return []
        chosen = [each for each in definition.parts[2] if name in (None, each.parts[0])]
        if not chosen:
            raise invocation.error(f"{definition.parts[0]} has no propagator '{name}'")
        with self._inside(definition, invocation):
            if self._is_checking:
                broken = nodes.negation(self.checker(definition, inner))
                return once(make("and", need, broken), [Rule((), FAIL)])
            return once(need, self.rules(chosen[0].parts[1], inner))

    def _resolve(self, invocation: Syntax, scope: Scope) -> tuple[Syntax | None, Scope, Node]:
        """Follow an invocation to a definition, and bind that definition's parameters."""
        if invocation.form not in ("name", "call"):
            raise invocation.error("expected a constraint")
        name = invocation.parts[0]
        arguments = invocation.parts[1] if invocation.form == "call" else []
        callee = self._look_up(invocation, name, scope)
        if callee.kind != "cstr":
            raise invocation.error(f"expected cstr but found {callee.kind}")
        if callee.content is None:
            for argument in arguments:
                self._value(argument, scope)
            return None, scope, TRUE
        parameters, body, inner = callee.content
        if len(arguments) != len(parameters):
            raise invocation.error(
                f"{name} takes {len(parameters)} arguments, not {len(arguments)}"
            )
        need = TRUE
        for declaration, argument in zip(parameters, arguments, strict=True):
            parameter = declaration.parts[0]
            value = self._typed(argument, scope, parameter.kind + "[]" * parameter.is_array)
            need = make("and", need, value.need)
            inner = bind(inner, declaration, parameter, value._replace(need=TRUE))
        if body.form == "def":
            return body, inner, need
        with self._deeper(invocation):
            definition, inner, further = self._resolve(body, inner)
        return definition, inner, make("and", need, further)

    def _typed(self, syntax: Syntax, scope: Scope, kind: str) -> Value:
        value = self._value(syntax, scope)
        if (kind, value.kind) == ("vint", "int"):
            if nodes.may_be_infinite(value.content):
                raise syntax.error("an integer that may be inf or sup cannot stand for a variable")
            return Value(kind, ("constant", value.content), value.need)
        if value.kind != kind:
            hint = ": use val, min, max or dom" if value.kind == "vint" else ""
            raise syntax.error(f"expected {kind} but found {value.kind}{hint}")
        return value

    def _value(self, syntax: Syntax, scope: Scope) -> Value:
        with self._deeper(syntax):
            value = self._expression(syntax, scope)
        if value.kind == "bool":
            value = Value("bool", make("and", value.need, value.content))
        if value.kind != "cstr":
            self._admit(syntax, *self._measure(value.content))
        return value

    def _expression(self, syntax: Syntax, scope: Scope) -> Value:
        match syntax.pattern:
            case ("literal", int() as value):
                return Value("int", nodes.number(value))
            case ("literal", word):
                return Value(*operators.CONSTANTS[word])
            case ("name", name):
                return self._look_up(syntax, name, scope)
            case ("element", name, index):
                return self._element(syntax, self._look_up(syntax, name, scope), index, scope)
            case ("call", name, [invocation]) if name in _QUESTIONS:
                return self._question(name, invocation, scope)
            case ("call", name, _) if name in scope and scope[name].kind == "cstr":
                self._resolve(syntax, scope)  # for its type errors
                return Value("cstr", Closure([], syntax, scope))
            case ("call", symbol, arguments) | ("unary" | "binary", symbol, *arguments):
                return self._apply(syntax, symbol, [self._value(one, scope) for one in arguments])
            case ("listed", members):
                return self._listed([self._typed(member, scope, "int") for member in members])
            case ("filtered", generator):
                with self._loop(generator, scope) as (loop, source, condition, _):
                    node = make("over", "filter", loop, source.content, condition, ("loop", loop))
                return Value("set", node, source.need)
        return self._aggregate(syntax, scope)

    def _listed(self, members: list[Value]) -> Value:
        if len(members) == 1:
            return Value("set", nodes.single(members[0].content), members[0].need)
        middle = len(members) // 2
        first, second = self._listed(members[:middle]), self._listed(members[middle:])
        need = make("and", first.need, second.need)
        return Value("set", make("union", first.content, second.content), need)

    def _look_up(self, syntax: Syntax, name: str, scope: Scope) -> Value:
        if name not in scope:
            raise syntax.error(f"'{name}' is not defined")
        return scope[name]

    def _element(self, syntax: Syntax, array: Value, index: Syntax, scope: Scope) -> Value:
        if not array.kind.endswith("[]"):
            raise syntax.error(f"expected an array but found {array.kind}")
        _, position, need = self._typed(index, scope, "int")
        parameter = array.content[1]
        if position[0] != "loop" or parameter not in self._covering[position[1]]:
            need = make("and", need, make("in", position, nodes.indices(parameter)))
        return _content(array.kind[:-2], ("element", parameter, position), need)

    def _question(self, name: str, invocation: Syntax, scope: Scope) -> Value:
        definition, inner, need = self._resolve(invocation, scope)
        if definition is None:
            return Value("bool", TRUE)
        with self._inside(definition, invocation):
            holds = make("and", need, self.checker(definition, inner))
        return Value("bool", holds if self._is_checking else _QUESTIONS[name](holds))

    def _apply(self, syntax: Syntax, symbol: str, values: list[Value]) -> Value:
        table = operators.CHECKER_OPERATORS if self._is_checking else operators.OPERATORS
        kinds = [value.kind for value in values]
        if (symbol, *kinds) not in table:
            forms = [f"({', '.join(key[1:])})" for key in table if key[0] == symbol]
            forms += ["(cstr)"] * (symbol in _QUESTIONS)
            if not forms:
                raise syntax.error(f"'{symbol}' is not defined")
            raise syntax.error(f"'{symbol}' takes {' or '.join(forms)}, not ({', '.join(kinds)})")
        kind, build = table[symbol, *kinds]
        need = make("and", *(value.need for value in values))
        return Value(kind, build(*(value.content for value in values)), need)

    def _aggregate(self, syntax: Syntax, scope: Scope) -> Value:
        symbol, generator, body = syntax.parts
        with self._loop(generator, scope) as (loop, source, condition, inner):
            value = self._value(body, inner)
        if (symbol, value.kind) not in operators.LOOPS:
            raise syntax.error(f"there is no n-ary '{symbol}' over {value.kind}")
        head = (loop, source.content, condition)
        need = make("and", source.need, make("over", "and", *head, value.need))
        node = make("over", operators.LOOPS[symbol, value.kind], *head, value.content)
        return Value(value.kind, node, need)

    @contextmanager
    def _loop(self, generator: Syntax, scope: Scope) -> Iterator[tuple[int, Value, Node, Scope]]:
        name, members, test = generator.parts
        source = self._typed(members, scope, "set")
        loop = len(self._covering)
        plain = nodes.loop_range(loop, source.content, TRUE)[0]
        if plain[0] == "range" and (plain[1] == nodes.INF or plain[2] == nodes.SUP):
            raise members.error("a loop cannot run over an infinite set")
        self._covering.append(nodes.arrays_covering(plain))
        self._loop_depth += 1
        if self._loop_depth > LOOP_LIMIT:
            raise generator.error(f"loops may be nested at most {LOOP_LIMIT} deep")
        inner = bind(scope, generator, Parameter(name, "int"), Value("int", ("loop", loop)))
        yield loop, source, self._typed(test, inner, "bool").content if test else TRUE, inner
        self._loop_depth -= 1

    @contextmanager
    def _inside(self, definition: Syntax, invocation: Syntax) -> Iterator[None]:
        # A meta-constraint may be used inside its own argument, and a propagator may ask about its
        # own constraint, so meeting a definition again need not be endless.
        is_meta = any(each.parts[0].kind == "cstr" for each in definition.parts[1])
        if not is_meta and sum(each is definition for each in self._active) > 2:
            raise invocation.error(f"{definition.parts[0]} is defined in terms of itself")
        self._active.append(definition)
        yield
        self._active.pop()

    @contextmanager
    def _deeper(self, syntax: Syntax) -> Iterator[None]:
        self._depth += 1
        self._steps += 1
        self._admit(syntax, self._steps, self._depth)
        yield
        self._depth -= 1

    def _admit(self, syntax: Syntax, size: int, depth: int) -> None:
        if depth > NESTING_LIMIT:
            raise syntax.error(f"nested more than {NESTING_LIMIT} deep, with definitions inlined")
        if size > SIZE_LIMIT:
            raise syntax.error(f"more than {SIZE_LIMIT} operations, with definitions inlined")

    def _measure(self, node: Node) -> tuple[int, int]:
        """The size and depth. Shared parts are visited once, as the size may be exponential."""
        if id(node) not in self._sizes:
            sizes, depths = zip((0, 0), *map(self._measure, nodes.operands(node)), strict=True)
            self._sizes[id(node)] = node, 1 + sum(sizes), 1 + max(depths)
        return self._sizes[id(node)][1:]
