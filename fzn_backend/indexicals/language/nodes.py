"""The core expressions, into which every description is expanded.

A node is a tuple of an operator and its operands. Parameters and loops go by number, so no name
from a description can reach generated code.

    places    (scalar p)  (element p index)  (constant integer), which stands in for a variable
    integers  (number n)  (inf)  (sup)  (loop k)  (length p)  (int place)  (min|max|val place)
              (+|-|*|/|mod|least|greatest a b)  (b2i b)  (card|first|last set)
    Booleans  (and ...)  (or ...)  (not b)  (bool place)  (ground place)  (<=|= a b)
              (in a set)  (subset s t)
    sets      (range a b)  (set place)  (dom place)  (opposite s)  (union|inter|minus s t)
              (set+|set*|set/|setmod s t)
    loops     (over operator k source condition body), for the operators in LOOP_TYPES
"""

import operator
from collections.abc import Callable, Iterator
from typing import Any

Node = tuple[Any, ...]

TRUE: Node = ("and",)
FALSE: Node = ("or",)
INF: Node = ("inf",)
SUP: Node = ("sup",)
ZERO: Node = ("number", 0)
ONE: Node = ("number", 1)
EMPTY: Node = ("range", ONE, ZERO)
UNIVERSE: Node = ("range", INF, SUP)

LARGEST = 2**60
READS = ("min", "max", "val", "dom", "ground")
ARITHMETIC = ("+", "-", "*", "/", "mod")
LOOP_TYPES = {
    **dict.fromkeys(("sum", "min", "max"), "int"),
    **dict.fromkeys(("and", "or"), "bool"),
    **dict.fromkeys(("union", "inter", "set+", "filter"), "set"),
}
_FOLDS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "least": min,
    "greatest": max,
}


def number(value: int) -> Node:
    return ("number", value)


def single(member: Node) -> Node:
    return ("range", member, member)


def indices(parameter: int) -> Node:
    return ("range", ONE, ("length", parameter))


def negation(condition: Node) -> Node:
    return make("not", condition)


def less(first: Node, second: Node) -> Node:
    return negation(make("<=", second, first))


def conjuncts(condition: Node) -> tuple[Node, ...]:
    return condition[1:] if condition[0] == "and" else (condition,)


def make(*node: Any) -> Node:
    """Build a node, in a simpler form if there is one that means the same in every store."""
    match node:
        case ("and" | "or" as connective, *operands):
            return _connect(connective, operands)
        case ("not", ("not", inner)):
            return inner
        case ("not", ("and" | "or" as connective, *operands)):
            return _connect("or" if connective == "and" else "and", list(map(negation, operands)))
        case ("min" | "max" | "val", ("constant", value)):
            return value
        case ("dom", ("constant", value)):
            return single(value)
        case ("ground", ("constant", _)):
            return TRUE
        case ("<=", ("inf",), _) | ("<=", _, ("sup",)):
            return TRUE
        case ("<=" | "=" as relation, ("number", first), ("number", second)):
            return TRUE if first == second or (relation == "<=" and first < second) else FALSE
        case ("b2i", ("and",) | ("or",) as truth):
            return number(int(truth == TRUE))
        case ("over", *rest):
            return _loop(*rest)
    return _arithmetic(node) or _set_operation(node) or node


def _connect(connective: str, operands: list[Node]) -> Node:
    flat: list[Node] = []
    for operand in operands:
        flat += operand[1:] if operand[0] == connective else [operand]
    absorbing = FALSE if connective == "and" else TRUE
    if absorbing in flat:
        return absorbing
    distinct = list(dict.fromkeys(flat))
    return distinct[0] if len(distinct) == 1 else (connective, *distinct)


def _arithmetic(node: Node) -> Node | None:
    match node:
        case (symbol, ("number", first), ("number", second)) if symbol in _FOLDS:
            result = _FOLDS[symbol](first, second)
            return number(result) if abs(result) <= LARGEST else None
        case ("+" | "-", kept, ("number", 0)) | ("+", ("number", 0), kept):
            return kept
        case ("*", kept, ("number", 1)) | ("*", ("number", 1), kept):
            return kept
        case ("*", _, ("number", 0)) | ("*", ("number", 0), _):
            return ZERO
        case ("-", ("number", 0), ("inf",) | ("sup",) as end):
            return SUP if end == INF else INF
        case ("least", kept, ("sup",)) | ("least", ("sup",), kept):
            return kept
        case ("greatest", kept, ("inf",)) | ("greatest", ("inf",), kept):
            return kept
        case ("least" | "greatest", first, second) if first == second:
            return first
        case ("card", ("range", ("number", 1), ("length", _) as length)):
            return length
    return None


def _set_operation(node: Node) -> Node | None:
    match node:
        case ("inter", ("range", low, high), ("range", other_low, other_high)):
            return ("range", make("greatest", low, other_low), make("least", high, other_high))
        case ("subset", ("range", ("number", 1), ("number", 0)), _):
            return TRUE
        case ("in", member, members) if not may_be_infinite(member):
            return _membership(member, members)
    return None


def _membership(member: Node, members: Node) -> Node | None:
    match members:
        case ("range", low, high) if low == high:
            return make("=", member, low)
        case ("range", low, high):
            return make("and", make("<=", low, member), make("<=", member, high))
        case ("union" | "inter" as symbol, first, second):
            connective = "or" if symbol == "union" else "and"
            return make(connective, make("in", member, first), make("in", member, second))
        case ("minus", first, second):
            return make("and", make("in", member, first), negation(make("in", member, second)))
        case ("opposite", inner):
            return make("in", make("-", ZERO, member), inner)
        case ("over", "filter", loop, source, condition, _):
            accepted = substitute(condition, ("loop", loop), member)
            return make("and", make("in", member, source), accepted)
    return None


def _loop(symbol: str, loop: int, source: Node, condition: Node, body: Node) -> Node:
    source, condition = loop_range(loop, source, condition)
    if body in (TRUE, FALSE) and body[0] == symbol:
        return body
    return ("over", symbol, loop, source, condition, body)


def loop_range(loop: int, source: Node, condition: Node) -> tuple[Node, Node]:
    """Split what a loop runs over into a plain source, constant if possible, and a test."""
    own = ("loop", loop)
    match source:
        case ("inter", first, second):
            if _rank_as_source(second) < _rank_as_source(first):
                first, second = second, first
            return loop_range(loop, first, make("and", make("in", own, second), condition))
        case ("minus", first, second):
            return loop_range(
                loop, first, make("and", negation(make("in", own, second)), condition)
            )
        case ("over", "filter", inner, first, test, _):
            test = substitute(test, ("loop", inner), own)
            return loop_range(loop, first, make("and", test, condition))
    return source, condition


def _rank_as_source(members: Node) -> tuple[bool, bool, bool]:
    is_endless = any(node in (INF, SUP) for node in walk(members))
    return is_endless, not is_constant(members), members[0] != "range"


def operands(node: Node) -> list[Node]:
    return [part for part in node if isinstance(part, tuple)]


def walk(node: Node) -> Iterator[Node]:
    pending = [node]
    while pending:
        node = pending.pop()
        yield node
        pending += operands(node)


def with_operands(node: Node, change: Callable[[Node], Node]) -> Node:
    return make(*(change(part) if isinstance(part, tuple) else part for part in node))


def rewrite(node: Node, change: Callable[[Node], Node]) -> Node:
    """Apply the change to every node, from the leaves up."""
    return change(with_operands(node, lambda part: rewrite(part, change)))


def substitute(node: Node, old: Node, new: Node) -> Node:
    if node == old:
        return new
    if node[0] == "over" and old == ("loop", node[2]):
        return node
    return with_operands(node, lambda part: substitute(part, old, new))


def free_loops(node: Node) -> set[int]:
    if node[0] == "loop":
        return {node[1]}
    found = set().union(*map(free_loops, operands(node)))
    return found - {node[2]} if node[0] == "over" else found


def is_constant(node: Node) -> bool:
    """Whether it is the same in every store."""
    return not any(part[0] in READS for part in walk(node))


def has_val(node: Node) -> bool:
    return any(part[0] == "val" for part in walk(node))


def may_be_infinite(integer: Node) -> bool:
    match integer:
        case ("inf" | "sup" | "first" | "last" | "card", *_) | ("over", "min" | "max", *_):
            return True
        case ("over", "sum", *_, body):
            return may_be_infinite(body)
        case (symbol, first, second) if symbol in (*ARITHMETIC, "least", "greatest"):
            return may_be_infinite(first) or may_be_infinite(second)
    return False


def arrays_covering(source: Node) -> set[int]:
    """The arrays in which every member of a loop's source is sure to be an index."""
    if source[0] != "range":
        return set()
    if not any(low[0] == "number" and low[1] >= 1 for low in _limits(source[1], "greatest")):
        return set()
    return {high[1] for high in _limits(source[2], "least") if high[0] == "length"}


def _limits(end: Node, symbol: str) -> list[Node]:
    if end[0] == symbol:
        return _limits(end[1], symbol) + _limits(end[2], symbol)
    if symbol == "least" and end[0] == "-" and end[2][0] == "number" and end[2][1] >= 0:
        return _limits(end[1], symbol)
    return [end]
