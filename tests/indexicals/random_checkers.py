"""Random checkers over the whole expression language, each with its meaning in plain Python."""

import math
import operator
import random

PARAMETERS = "vint[] A, vint X, vint Y, int c, set s"
ARITHMETIC = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: a // b if b else 0,
    "mod": lambda a, b: a % b if b else a,
}
RELATIONS = {"=": operator.eq, "!=": operator.ne, "<=": operator.le, "<": operator.lt}
SET_OPERATIONS = {"union": operator.or_, "inter": operator.and_, "minus": operator.sub}


def random_description(seed):
    """Its rules ask only about its own checker, so they are correct whatever that says."""
    text, holds = _Generator(seed).boolean(3, ())
    source = f"""
        def R({PARAMETERS}){{
          propagator{{
            once(not satisfiable(R(A, X, Y, c, s))) fail;
            X in {{v in -9 .. 9: satisfiable(R(A, v, Y, c, s))}} union (univ minus (-9 .. 9));
            forall(v in -9 .. 9) once(not satisfiable(R(A, X, v, c, s))) Y in univ minus {{v}};
          }}
          checker{{ {text} }}
        }}"""
    return source, lambda a, x, y, c, s: holds({"A": a, "X": x, "Y": y, "c": c, "s": set(s)})


def _join(form, function, *parts):
    texts, meanings = zip(*parts, strict=True)
    return form.format(*texts), lambda names: function(*[meaning(names) for meaning in meanings])


def _or_false(text, meaning):
    def holds(names):
        try:
            return meaning(names)
        except IndexError:
            return False

    return text, holds


def _element(array, index):
    if index < 1:
        raise IndexError
    return array[index - 1]


class _Generator:
    def __init__(self, seed):
        self.random = random.Random(seed)

    def _operation(self, table, *parts):
        symbol = self.random.choice(list(table))
        return _join(f"({{}} {symbol} {{}})", table[symbol], *parts)

    def _loop(self, word, combine, body, depth, loops):
        name = f"i{len(loops)}"
        inner = (*loops, name)
        source = ("rng(A)", lambda names: range(1, len(names["A"]) + 1))
        if self.random.random() < 0.25:
            source = self.members(0, loops)
        test = ("true", lambda _: True)
        if loops and self.random.random() < 0.5:
            test = f"{name} != {loops[0]}", lambda names: names[name] != names[loops[0]]
        elif self.random.random() < 0.3:
            test = self.boolean(0, inner)
        text, meaning = body(depth - 1, inner)

        def value(names):
            scopes = [{**names, name: member} for member in source[1](names)]
            return combine([meaning(scope) for scope in scopes if test[1](scope)])

        return f"{word}({name} in {source[0]}: {test[0]})({text})", value

    def integer(self, depth, loops):
        match self.random.randrange(12) if depth > 0 else self.random.randrange(4):
            case 0:
                number = self.random.randint(-3, 3)
                return f"({number})", lambda _: number
            case 1:
                name = self.random.choice(("c", *loops))
                return name, lambda names: names[name]
            case 2 | 3 if loops:
                return f"val(A[{loops[-1]}])", lambda names: _element(names["A"], names[loops[-1]])
            case 2 | 3:
                name = self.random.choice("XY")
                return f"val({name})", lambda names: names[name]
            case 4:
                array = "A", lambda names: names["A"]
                return _join("val({}[{}])", _element, array, self.integer(0, loops))
            case 5:
                return _join("b2i({})", int, self.boolean(depth - 1, loops))
            case 6:
                return _join("card({})", len, self.members(depth - 1, loops))
            case 7:
                return self._loop("sum", sum, self.integer, depth, loops)
            case 8:
                pick = self.random.choice((min, max))
                parts = self.integer(depth - 1, loops), self.integer(depth - 1, loops)
                return _join(pick.__name__ + "({}, {})", pick, *parts)
        return self._operation(
            ARITHMETIC, self.integer(depth - 1, loops), self.integer(depth - 1, loops)
        )

    def members(self, depth, loops):
        match self.random.randrange(8) if depth > 0 else self.random.randrange(3):
            case 0:
                return "s", lambda names: names["s"]
            case 1:
                return _join(
                    "{{{}, {}}}",
                    lambda *two: set(two),
                    self.integer(0, loops),
                    self.integer(0, loops),
                )
            case 2:
                ends = self.integer(0, loops), self.integer(0, loops)
                return _join(
                    "(max({}, -4) .. min({}, 4))",
                    lambda a, b: set(range(max(a, -4), min(b, 4) + 1)),
                    *ends,
                )
            case 3:
                return _join("(-{})", lambda s: {-v for v in s}, self.members(depth - 1, loops))
            case 4:
                return self._loop(
                    "union", lambda sets: set().union(*sets), self.members, depth, loops
                )
        table = SET_OPERATIONS
        if self.random.random() < 0.4:
            table = {
                symbol: lambda first, second, f=f: {f(a, b) for a in first for b in second}
                for symbol, f in ARITHMETIC.items()
            }
        return self._operation(
            table, self.members(depth - 1, loops), self.members(depth - 1, loops)
        )

    def boolean(self, depth, loops):
        match self.random.randrange(10) if depth > 0 else 9:
            case 0:
                return _join("(not {})", operator.not_, self.boolean(depth - 1, loops))
            case 1 | 2:
                table = {"and": operator.and_, "or": operator.or_, "=": operator.eq}
                return self._operation(
                    table, self.boolean(depth - 1, loops), self.boolean(depth - 1, loops)
                )
            case 3 | 4:
                word, combine = self.random.choice((("and", all), ("or", any)))
                return _or_false(*self._loop(word, combine, self.boolean, depth, loops))
            case 5:
                parts = self.integer(depth - 1, loops), self.members(depth - 1, loops)
                return _or_false(*_join("({} memberOf {})", lambda v, s: v in s, *parts))
            case 6:
                parts = self.members(depth - 1, loops), self.members(depth - 1, loops)
                return _or_false(
                    *self._operation({"subseteq": operator.le, "=": operator.eq}, *parts)
                )
            case 7:
                pick, empty = self.random.choice(((min, math.inf), (max, -math.inf)))
                extreme = self._loop(
                    pick.__name__, lambda v: pick(v, default=empty), self.integer, depth, loops
                )
                return _or_false(
                    *self._operation(RELATIONS, extreme, self.integer(depth - 1, loops))
                )
        return _or_false(
            *self._operation(RELATIONS, self.integer(depth, loops), self.integer(depth - 1, loops))
        )
