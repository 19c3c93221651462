"""Writes a constraint as a MiniZinc predicate whose body is its checker."""

from itertools import count

from fzn_backend.common.errors import Refusal
from fzn_backend.indexicals.language import nodes
from fzn_backend.indexicals.language.nodes import ONE, TRUE, Node, is_constant, make, negation
from fzn_backend.indexicals.language.rules import Constraint

_TYPES = {"vint": "var int", "int": "int", "bool": "bool", "set": "set of int"}
_SYMBOLS = {"and": "/\\", "or": "\\/", "+": "+", "-": "-", "*": "*", "<=": "<=", "=": "="}
_SET_SYMBOLS = {"union": "union", "inter": "intersect", "minus": "diff"}


def minizinc_text(constraint: Constraint) -> str:
    """Raises Refusal if MiniZinc cannot say what the checker says."""
    parameters, locals_ = [], []
    for position, (_, kind, is_array) in enumerate(constraint.parameters):
        if is_array:
            parameters.append(f"array[int] of {_TYPES[kind]}: a{position}")
            locals_.append(f"array[int] of {_TYPES[kind]}: p{position} = array1d(a{position});")
        else:
            parameters.append(f"{_TYPES[kind]}: p{position}")
    lines = [
        f"% {constraint.name}({', '.join(each.name for each in constraint.parameters)})",
        f"predicate '{constraint.name.lower()}'({', '.join(parameters)}) =",
        *[f"  let {{ {' '.join(locals_)} }} in"] * bool(locals_),
        f"  {_Translation().text(constraint.checker)};\n",
    ]
    return "\n".join(lines)


class _Translation:
    def __init__(self) -> None:
        self._loops = count(-1, -1)

    def text(self, node: Node) -> str:
        simpler = self._simpler(node)
        if simpler is not None:
            return self.text(simpler)
        match node:
            case ("number", value):
                return f"({value})" if value < 0 else str(value)
            case ("loop", loop):
                return _loop_name(loop)
            case ("length", position):
                return f"length(p{position})"
            case ("scalar", position):
                return f"p{position}"
            case ("element", position, index):
                return f"p{position}[{self.text(index)}]"
            case ("int" | "bool" | "val", place):
                return self.text(place)
            case ("and" | "or" as connective,):
                return "true" if connective == "and" else "false"
            case ("not", inner):
                return f"(not {self.text(inner)})"
            case ("b2i", inner):
                return f"bool2int({self.text(inner)})"
            case ("least" | "greatest" as symbol, first, second):
                function = "min" if symbol == "least" else "max"
                return f"{function}({self.text(first)}, {self.text(second)})"
            case ("/" | "mod" as symbol, first, second):
                return self._division(symbol, first, second)
            case ("in", member, ("set", place)):
                return f"({self.text(member)} in {self.text(place)})"
            case ("over", "and" | "or" | "sum" | "min" | "max" as symbol, *rest):
                return self._loop(symbol, *rest)
            case (symbol, *parts) if symbol in _SYMBOLS:
                return "(" + f" {_SYMBOLS[symbol]} ".join(map(self.text, parts)) + ")"
        raise Refusal("MiniZinc cannot compute with inf or sup, as this checker does")

    def _simpler(self, node: Node) -> Node | None:
        """The same without sets as values, and without the extremes of nothing."""
        loop = next(self._loops)
        own = ("loop", loop)
        match node:
            case ("=", first, second) if nodes.may_be_infinite(first) or nodes.may_be_infinite(
                second
            ):
                return make("and", make("<=", first, second), make("<=", second, first))
            case ("<=", first, second):
                return _order(self._simpler(first) or first, self._simpler(second) or second)
            case ("card", members):
                return ("over", "sum", loop, members, TRUE, ONE)
            case ("first" | "last" as end, members):
                return ("over", "min" if end == "first" else "max", loop, members, TRUE, own)
            case ("subset", first, second):
                return ("over", "and", loop, first, TRUE, make("in", own, second))
            case ("in", member, ("over", "union" | "inter" as symbol, *head, body)):
                return (
                    "over",
                    "or" if symbol == "union" else "and",
                    *head,
                    make("in", member, body),
                )
            case ("in", member, ("over", "set+", *head, ("range", low, high))) if low == high:
                return make("=", member, ("over", "sum", *head, low))
            case ("in", member, ("set+", first, second)):
                return ("over", "or", loop, first, TRUE, make("in", make("-", member, own), second))
            case ("in", member, ("set*" | "set/" | "setmod" as symbol, first, second)):
                inner = next(self._loops)
                test = make("=", member, make(symbol[3:], own, ("loop", inner)))
                return ("over", "or", loop, first, TRUE, ("over", "or", inner, second, TRUE, test))
            case ("in", member, members) if members[0] != "set":
                test = make("in", own, members)
                if test == ("in", own, members):
                    raise Refusal("MiniZinc cannot test membership of this checker's set")
                return nodes.substitute(test, own, member)
        return None

    def _division(self, symbol: str, first: Node, second: Node) -> str:
        """MiniZinc's own rounds toward zero, and is undefined for a divisor of 0."""
        a, b = (f"{'' if is_constant(part) else 'var '}int" for part in (first, second))
        rest = "(a mod c + c) mod c"
        result = f"bool2int(b != 0) * ((a - {rest}) div c)"
        if symbol == "mod":
            result = f"bool2int(b = 0) * a + {rest}"
        names = f"{a}: a = {self.text(first)}; {b}: b = {self.text(second)}"
        return f"(let {{ {names}; {b}: c = b + bool2int(b = 0) }} in {result})"

    def _loop(self, symbol: str, loop: int, source: Node, condition: Node, body: Node) -> str:
        if not is_constant(source):
            condition = make("and", make("in", ("loop", loop), source), condition)
        parts = nodes.conjuncts(condition)
        known = make("and", *filter(is_constant, parts))
        unknown = make("and", *(part for part in parts if not is_constant(part)))
        if symbol in ("and", "or"):
            body = (
                make("or", negation(unknown), body)
                if symbol == "and"
                else make("and", unknown, body)
            )
        term = self.text(body)
        if unknown != TRUE and symbol == "sum":
            term = f"if {self.text(unknown)} then {term} else 0 endif"
        elif symbol in ("min", "max"):
            known = condition
        function = {"and": "forall", "or": "exists"}.get(symbol, symbol)
        return f"{function}({self._generator(loop, source, known)})({term})"

    def _generator(self, loop: int, source: Node, condition: Node) -> str:
        test = "" if condition == TRUE else f" where {self.text(condition)}"
        return f"{_loop_name(loop)} in {self._cover(source)}{test}"

    def _cover(self, members: Node) -> str:
        """A set of constants: the set itself if it is constant, or else one that contains it."""
        match members:
            case ("set", place):
                return self.text(place)
            case ("range", low, high) if is_constant(members):
                return f"({self.text(low)}..{self.text(high)})"
            case ("range", low, high):
                return f"(lb({self.text(low)})..ub({self.text(high)}))"
            case ("minus", first, second) if not is_constant(second):
                return self._cover(first)
            case (symbol, first, second) if symbol in _SET_SYMBOLS:
                return f"({self._cover(first)} {_SET_SYMBOLS[symbol]} {self._cover(second)})"
            case ("opposite", inner):
                return f"{{-a | a in {self._cover(inner)}}}"
            case ("set+" | "set*" | "set/" | "setmod" as symbol, *parts):
                loops = [next(self._loops) for _ in parts]
                result = self.text((symbol[3:], *(("loop", loop) for loop in loops)))
                generators = map(self._generator, loops, parts, (TRUE, TRUE))
                return f"{{{result} | {', '.join(generators)}}}"
            case ("over", "union" | "filter" as symbol, loop, source, condition, body):
                known = make("and", *filter(is_constant, nodes.conjuncts(condition)))
                part = self._cover(body if symbol == "union" else nodes.single(body))
                return f"array_union([{part} | {self._generator(loop, source, known)}])"
        raise Refusal("MiniZinc cannot loop over this checker's set")


def _order(first: Node, second: Node) -> Node | None:
    """`first <= second` with an extreme taken apart, if it has one."""
    match first, second:
        case ("over", "min" | "max" as symbol, *head, body), _:
            if not nodes.may_be_infinite(second) or symbol == "max":
                return ("over", "and" if symbol == "max" else "or", *head, make("<=", body, second))
        case _, ("over", "min" | "max" as symbol, *head, body):
            if not nodes.may_be_infinite(first) or symbol == "min":
                return ("over", "and" if symbol == "min" else "or", *head, make("<=", first, body))
    return None


def _loop_name(loop: int) -> str:
    return f"i{loop}" if loop >= 0 else f"j{-loop}"
