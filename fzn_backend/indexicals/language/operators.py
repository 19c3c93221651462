"""The types of the operators and functions, and the core expressions that they stand for."""

from collections.abc import Callable
from functools import partial

from fzn_backend.indexicals.language import nodes
from fzn_backend.indexicals.language.nodes import Node, less, make, negation

Operator = tuple[str, Callable[..., Node]]

CONSTANTS = {
    "true": ("bool", nodes.TRUE),
    "false": ("bool", nodes.FALSE),
    "inf": ("int", nodes.INF),
    "sup": ("int", nodes.SUP),
    "univ": ("set", nodes.UNIVERSE),
    "emptyset": ("set", nodes.EMPTY),
}


def equivalence(first: Node, second: Node) -> Node:
    return make("or", make("and", first, second), make("and", negation(first), negation(second)))


def _same_set(first: Node, second: Node) -> Node:
    if first[:2] == second[:2] == ("range", nodes.ONE) and first[2][0] == second[2][0] == "length":
        return make("=", first[2], second[2])
    return make("and", make("subset", first, second), make("subset", second, first))


def _core(result: str, symbol: str) -> Operator:
    return result, partial(make, symbol)


# From a symbol and the types of its operands to the type of the result and its builder.
OPERATORS: dict[tuple[str, ...], Operator] = {
    **{(symbol, "int", "int"): _core("int", symbol) for symbol in nodes.ARITHMETIC},
    **{(symbol, "set", "set"): _core("set", f"set{symbol}") for symbol in ("+", "*", "/", "mod")},
    **{(symbol, "set", "set"): _core("set", symbol) for symbol in ("union", "inter", "minus")},
    **{(symbol, "bool", "bool"): _core("bool", symbol) for symbol in ("and", "or")},
    **{(symbol, "vint"): _core("int", symbol) for symbol in ("min", "max", "val")},
    ("dom", "vint"): _core("set", "dom"),
    ("ground", "vint"): _core("bool", "ground"),
    ("-", "set", "set"): ("set", lambda a, b: make("set+", a, make("opposite", b))),
    ("-", "int"): ("int", partial(make, "-", nodes.ZERO)),
    ("-", "set"): _core("set", "opposite"),
    ("..", "int", "int"): _core("set", "range"),
    ("min", "set"): _core("int", "first"),
    ("max", "set"): _core("int", "last"),
    ("min", "int", "int"): _core("int", "least"),
    ("max", "int", "int"): _core("int", "greatest"),
    ("card", "set"): _core("int", "card"),
    ("b2i", "bool"): _core("int", "b2i"),
    ("not", "bool"): ("bool", negation),
    ("=", "int", "int"): _core("bool", "="),
    ("=", "bool", "bool"): ("bool", equivalence),
    ("=", "set", "set"): ("bool", _same_set),
    ("!=", "int", "int"): ("bool", lambda a, b: negation(make("=", a, b))),
    ("!=", "set", "set"): ("bool", lambda a, b: negation(_same_set(a, b))),
    ("<=", "int", "int"): _core("bool", "<="),
    (">=", "int", "int"): ("bool", lambda a, b: make("<=", b, a)),
    ("<", "int", "int"): ("bool", less),
    (">", "int", "int"): ("bool", lambda a, b: less(b, a)),
    ("memberOf", "int", "set"): _core("bool", "in"),
    ("subseteq", "set", "set"): _core("bool", "subset"),
    **{
        ("rng", f"{kind}[]"): ("set", lambda array: nodes.indices(array[1]))
        for kind in ("vint", "int", "bool", "set")
    },
}

# A checker sees only assignments.
CHECKER_OPERATORS: dict[tuple[str, ...], Operator] = {
    **OPERATORS,
    ("min", "vint"): _core("int", "val"),
    ("max", "vint"): _core("int", "val"),
    ("dom", "vint"): ("set", lambda place: nodes.single(make("val", place))),
    ("ground", "vint"): ("bool", lambda _: nodes.TRUE),
}

# From an n-ary operator and the type of its body to the core operator.
LOOPS = {
    **{(symbol, kind): symbol for symbol, kind in nodes.LOOP_TYPES.items() if symbol != "filter"},
    ("sum", "set"): "set+",
}
