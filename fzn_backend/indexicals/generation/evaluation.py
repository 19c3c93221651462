"""Writes the code that evaluates expressions. In that code `s` is the store."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from fzn_backend.indexicals.generation.writer import Writer
from fzn_backend.indexicals.language import nodes
from fzn_backend.indexicals.language.nodes import TRUE, Node, arrays_covering, may_be_infinite
from fzn_backend.indexicals.language.rules import Parameter

KINDS = {"int": "Int", "bool": "bool", "set": "Set"}
_ARITHMETIC = {"+": "add", "-": "subtract", "*": "multiply", "/": "quotient", "mod": "modulo"}
_FUNCTIONS = {
    **{name: name for name in ("least", "greatest", "card", "first", "last", "opposite", "subset")},
    **{f"set{symbol}": f"set_{name}" for symbol, name in _ARITHMETIC.items()},
    "range": "span",
    "union": "unite",
    "inter": "intersect",
    "minus": "difference",
}
_READERS = {"min": "lower", "val": "lower", "max": "upper", "ground": "is_fixed", "dom": "domain"}
# The start and the step of each loop that accumulates.
_ACCUMULATIONS = {
    "sum": ("0", "add"),
    "min": ("SUP", "least"),
    "max": ("INF", "greatest"),
    "union": ("span(1, 0)", "unite"),
    "inter": ("span(INF, SUP)", "intersect"),
    "set+": ("span(0, 0)", "set_add"),
}


class Scope(NamedTuple):
    """The body of a loop, or of the function."""

    loop: int
    name: str
    source: Node
    start: Writer
    shared: dict[Node, tuple[str, ...]]


class Evaluation:
    def __init__(self, code: Writer, parameters: tuple[Parameter, ...]) -> None:
        self.code = code
        for position, (_, kind, is_array) in enumerate(parameters):
            getter = {"vint": "variables", "set": "sets"}.get(kind, "integers")
            code.declare("auto", f"s.{getter}({position})" + "[1]" * (not is_array), f"p{position}")
            if is_array:
                code.declare("Int", f"s.length({position})", f"n{position}")
        self.scopes = [Scope(-1, "", nodes.EMPTY, code.bookmark(), {})]

    def value(self, node: Node) -> str:
        """Write what has to be computed first, and return an expression."""
        match node:
            case ("number", value):
                return f"({value})" if value < 0 else str(value)
            case ("inf" | "sup" as end,):
                return end.upper()
            case ("loop", loop):
                return self.scope_of(loop).name
            case ("length", parameter):
                return f"n{parameter}"
            case ("int" | "bool" | "set", place):
                return self.place(place)
            case (read, place) if read in _READERS:
                return f"s.{_READERS[read]}({self.place(place)})"
            case (symbol, first, second) if symbol in _ARITHMETIC:
                if may_be_infinite(node):
                    return self._call(f"extended_{_ARITHMETIC[symbol]}", first, second)
                return f"{_ARITHMETIC[symbol]}({self.value(first)}, {self.value(second)})"
            case ("b2i", condition):
                return f"Int({self.value(condition)})"
            case ("over", *_):
                return self.aggregate(node)
            case ("subset", ("inter", ("dom", first), ("dom", second)), nodes.EMPTY):
                return f"(not overlap(s, {self.place(first)}, {self.place(second)}))"
            case ("subset", ("inter", ("dom", place), other), nodes.EMPTY):
                return f"(not touches(s, {self.place(place)}, {self.value(other)}))"
            case (symbol, *parts) if symbol in _FUNCTIONS:
                return self._call(_FUNCTIONS[symbol], *parts)
        return self._condition(node)

    def extended(self, node: Node) -> str:
        """The value, for a place where it must not be mistaken for `inf` or `sup`."""
        text = self.value(node)
        is_computed = node[0] in _ARITHMETIC or node[:2] == ("over", "sum")
        return f"fit({text})" if is_computed and not may_be_infinite(node) else text

    def named(self, node: Node) -> str:
        return self.code.declare("Int", self.extended(node))

    def place(self, place: Node) -> str:
        if place[0] == "scalar":
            return f"p{place[1]}"
        _, parameter, index = place
        if index[0] == "loop" and parameter in arrays_covering(self.scope_of(index[1]).source):
            return f"p{parameter}[{self.value(index)}]"
        return f"p{parameter}[inside({self.value(index)}, n{parameter})]"

    def scope_of(self, loop: int) -> Scope:
        return next(scope for scope in reversed(self.scopes) if scope.loop == loop)

    def aggregate(self, node: Node, enough: str = "") -> str:
        """A minimum or maximum may stop early, once it has reached `enough`."""
        _, symbol, loop, source, condition, body = node
        code = self.code
        if symbol in ("and", "or"):
            result = code.declare("bool", str(int(symbol == "and")))
            with self.loop(loop, source, condition):
                decisive = self.value(nodes.negation(body) if symbol == "and" else body)
                with code.when(decisive):
                    code.do(f"{result} = {int(symbol == 'or')}")
                    code.do("break")
            return result
        if symbol == "filter":
            result = code.declare("Set", "span(1, 0)")
            with self.loop(loop, source, condition) as member:
                code.do(f"extend({result}, {member})")
            return result
        start, step = _ACCUMULATIONS[symbol]
        result = code.declare(KINDS[nodes.LOOP_TYPES[symbol]], start)
        with self.loop(loop, source, condition):
            if symbol == "sum" and may_be_infinite(body):
                step = "extended_add"
            term = self.value(body) if step == "add" else self.extended(body)
            code.do(f"{result} = {step}({result}, {term})")
            if enough:
                with code.when(f"{result} {'<=' if symbol == 'min' else '>='} {enough}"):
                    code.do("break")
        return result

    @contextmanager
    def loop(self, loop: int, source: Node, condition: Node = TRUE) -> Iterator[str]:
        """Run over the members of the source that pass the test."""
        if source[0] == "range":
            low, high = self.extended(source[1]), self.extended(source[2])
            for part in nodes.conjuncts(condition):
                match part:
                    case ("in", ("loop", own), ("dom", place)) if own == loop:
                        if loop not in nodes.free_loops(place):
                            low = f"greatest({low}, s.lower({self.place(place)}))"
                            high = f"least({high}, s.upper({self.place(place)}))"
            low, high = self.code.declare("Int", low), self.code.declare("Int", high)
            if may_be_infinite(source[1]) or may_be_infinite(source[2]):
                ends = f"({low}, {high})"
                low, high = (
                    self.code.declare("Int", f"loop_{end}{ends}") for end in ("start", "end")
                )
            head = self.code.count(low, high)
        else:
            head = self.code.each(self.code.declare("Set", self.value(source)))
        if self.is_in_loop():
            self.code.do("s.tick(16)")
        with head as name, self.scope(loop, name, source):
            if not arrays_covering(source):
                self.code.do("s.tick(1)")
            if condition == TRUE:
                yield name
            else:
                with self.code.when(self.value(condition)):
                    yield name

    def is_in_loop(self) -> bool:
        return len(self.scopes) > 1

    @contextmanager
    def scope(self, loop: int, name: str, source: Node) -> Iterator[None]:
        self.scopes.append(Scope(loop, name, source, self.code.bookmark(), {}))
        yield
        self.scopes.pop()

    def _call(self, function: str, *parts: Node) -> str:
        return f"{function}({', '.join([self.extended(part) for part in parts])})"

    def _condition(self, node: Node) -> str:
        match node:
            case ("and" | "or" as connective,):
                return str(int(connective == "and"))
            case ("and" | "or" as connective, first, *others):
                result = self.code.declare("bool", self.value(first))
                for other in others:
                    with self.code.when(result if connective == "and" else f"not {result}"):
                        self.code.do(f"{result} = {self.value(other)}")
                return result
            case ("not", inner):
                return f"(not {self.value(inner)})"
            case ("in", member, ("dom", place)):
                return f"s.has({self.place(place)}, {self.value(member)})"
            case ("in", member, members):
                return self._call("contains", members, member)
        relation, first, second = node
        write = self.extended if may_be_infinite(first) or may_be_infinite(second) else self.value
        return f"({write(first)} {'==' if relation == '=' else relation} {write(second)})"
