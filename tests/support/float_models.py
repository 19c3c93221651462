"""Random models on floats and integers, which are worked out again in sixty digits.

A constant means the decimal that is written. A *witness* is a point that is a solution over the
reals, so no bound, optimum or claim that there is none may contradict it.
"""

import itertools
import math
import operator
import random

import mpmath

PRECISE = mpmath.mp.clone()
PRECISE.dps = 60
_RELATIONS = {"le": operator.le, "lt": operator.lt, "eq": operator.eq, "ne": operator.ne}
_SMOOTH = ("square", "square", "exp", "ln", "sqrt", "pow", "reciprocal", "times", "div", "sin")
_SHAPES = ("quadratic", "norm", "soft_maximum", "entropy")
_PIECEWISE = ("sum", "sum", "max", "min", "abs", "element", "lookup", "matrix", "rounded")


class Undecided(ArithmeticError):
    """A comparison is nearer to a tie than doubles can tell, or a function is not defined."""


class FloatModel:
    """With `float_count` 0 all its floats follow from its integers."""

    def __init__(self, seed, float_count=None):
        self.random = draw = random.Random(seed)
        float_count = draw.choice((0, 1, 2, 2, 3)) if float_count is None else float_count
        self.integers = {
            f"n{index}": range(first := draw.randint(-2, 1), first + draw.randint(2, 5))
            for index in range(draw.randint(0, 2) if float_count else draw.randint(2, 4))
        }
        self.floats = {}
        for index in range(float_count):
            lower = draw.choice((0.0, 0.1, -1.0, -3.5, 1.0, -20.0))
            self.floats[f"x{index}"] = lower, round(lower + draw.choice((1, 2.5, 6, 40)), 6)
        self._style = draw.choice(("cents", "cents", "tenths", "thirds", "any"))
        self._declarations = [f"var {r[0]}..{r[-1]}: {n}" for n, r in self.integers.items()]
        self._declarations += [f"var {a!r}..{b!r}: {n}" for n, (a, b) in self.floats.items()]
        self._constraints, self._steps, self._clauses = [], [], []
        self._planted = self.draw_point()
        self._pool = list(self.floats)
        for name in self.integers:
            self._pool.append(self._define("int2float({},{})", [name], lambda _, n: n + 0))
        curved = (_SMOOTH + _SHAPES) * bool(float_count or draw.random() < 0.4)
        for _ in range(draw.randint(2, 6)):
            self._grow(draw.choice(draw.choice((curved or _PIECEWISE, curved + _PIECEWISE))))
        for _ in range(draw.randint(0, 3)):
            self._require()
        self.goal = draw.choice(("minimize", "minimize", "maximize", "satisfy"))
        self.sign = {"minimize": 1, "maximize": -1, "satisfy": 0}[self.goal]
        operands = [self._pool[-1], *draw.sample(self._pool, min(len(self._pool), 3))]
        self.objective = self._sum(
            [abs(self._number()), *(self._number() for _ in operands[1:])], operands
        )

    def text(self, annotation=""):
        items = [f"{declaration} :: output_var" for declaration in self._declarations]
        items += [f"constraint {constraint}" for constraint in self._constraints]
        items.append(f"solve {annotation} {self.goal} {self.objective * abs(self.sign)}")
        return ";\n".join([*items, ""])

    def witness(self, starts=()):
        """The least cost of a witness that a search from these points and others finds, or None."""
        points = [self._planted, *starts]
        for values in itertools.product(*self.integers.values()):
            whole = dict(zip(self.integers, values, strict=True))
            points += [self.draw_point() | whole for _ in range(12 if self.floats else 1)]
        if self.floats:
            points.sort(key=self._rough_cost)
            points = [*map(self._descend, [*points[:3], *starts]), *points[:3], self._planted]
        return min((cost for cost in map(self.cost_at, points) if cost is not None), default=None)

    def cost_at(self, point):
        values = self.values_at(point)
        return None if values is None else self.sign * values[self.objective]

    def values_at(self, point, numbers=PRECISE):
        """Of every variable, if the point is a solution."""
        values = {
            name: _read(numbers, value) if name in self.floats else value
            for name, value in point.items()
        }
        try:
            for name, operands, function in self._steps:
                values[name] = function(numbers, *(values[one] for one in operands))
        except (ArithmeticError, ValueError):
            return None
        is_met = all(any(values[name] == wanted for name, wanted in one) for one in self._clauses)
        return values if is_met else None

    def _rough_cost(self, point):
        values = self.values_at(point, math)
        return math.inf if values is None else self.sign * values[self.objective]

    def _descend(self, point):
        cost, step = self._rough_cost(point), 0.5
        for _ in range(250):
            moved = {
                name: min(max(point[name] + step * self.random.gauss(0, 1), lower), upper)
                for name, (lower, upper) in self.floats.items()
                if self.random.random() < 0.7
            }
            other = self._rough_cost(point | moved)
            point, step = (point | moved, 1.6 * step) if other < cost else (point, 0.88 * step)
            cost = min(cost, other)
        return point

    def draw_point(self):
        draw = self.random
        point = {name: draw.choice(values) for name, values in self.integers.items()}
        return point | {
            name: round(draw.uniform(*ends), draw.choice((1, 9)))
            for name, ends in self.floats.items()
        }

    def _number(self):
        draw = self.random
        sizes = {
            "cents": draw.randint(1, 500) / 100,
            "tenths": draw.randint(1, 4) * 0.1,
            "thirds": draw.randint(1, 9) / 3,
            "any": draw.uniform(0.1, 4),
        }
        return draw.choice((1.0, sizes[self._style], sizes[self._style])) * draw.choice((1, 1, -1))

    def _define(self, form, operands, function, kind="float"):
        name = f"v{len(self._steps)}"
        self._declarations.append(f"var {kind}: {name}")
        self._constraints.append(form.format(*operands, name))
        self._steps.append((name, operands, function))
        return name

    def _sum(self, weights, operands, constant=0.0):
        places = ",".join(["{}"] * (len(operands) + 1))
        form = f"float_lin_eq({[*weights, -1.0]},[{places}],{-constant!r})"
        return self._define(
            form, operands, lambda numbers, *values: _total(numbers, weights, values, constant)
        )

    def _apply(self, name, operand):
        if name == "square":
            return self._times(operand, operand)

        def function(numbers, value):
            if (name == "exp" and value > 30) or (name in ("ln", "sqrt") and value < 1e-9):
                raise Undecided
            return getattr(numbers, {"ln": "log", "abs": "fabs"}.get(name, name))(value)

        return self._define(f"float_{name}({{}},{{}})", [operand], function)

    def _times(self, first, second):
        return self._define(
            "float_times({},{},{})", [first, second], lambda _, one, other: one * other
        )

    def _affine(self):
        operands = self.random.sample(self._pool, min(len(self._pool), self.random.randint(1, 2)))
        return self._sum([self._number() for _ in operands], operands, self._number())

    def _positive(self):
        """It is so at the planted point, and perhaps not everywhere."""
        operand = self.random.choice(self._pool)
        value = self._planted_value(operand)
        return operand if value > 0.01 else self._sum([1.0], [operand], round(0.5 - value, 1))

    def _index(self, name):
        shift = 1 - self.integers[name][0]
        return self._define(f"int_plus({{}},{shift},{{}})", [name], lambda _, n: n + shift, "1..9")

    def _grow(self, kind):
        draw, pool = self.random, self._pool
        first, second = draw.choice(pool), draw.choice(pool)
        whole = draw.choice(list(self.integers)) if self.integers else None
        if kind in ("square", "abs", "sin", "exp"):
            new = self._apply(kind, self._affine() if draw.random() < 0.5 else first)
        elif kind in ("ln", "sqrt"):
            new = self._apply(kind, self._positive())
        elif kind == "pow":
            exponent = draw.choice((3.0, 1.5, 0.3, -1.0, -2.0, 4.0))
            base = first if exponent % 1 == 0 else self._positive()
            new = self._define(
                f"float_pow({{}},{exponent},{{}})", [base], lambda n, x: _power(n, x, exponent)
            )
        elif kind == "reciprocal":
            new = self._define(
                "float_div(2.5,{},{})", [first], lambda n, x: 2.5 * _power(n, x, -1.0)
            )
        elif kind == "div":
            new = self._define(
                "float_div({},{},{})", [first, second], lambda n, x, y: x * _power(n, y, -1.0)
            )
        elif kind == "times":
            new = self._times(first, second)
        elif kind == "entropy":
            new = self._times(base := self._positive(), self._apply("ln", base))
        elif kind in ("quadratic", "norm"):
            pairs = [(first, first), (second, second), (first, second)][: draw.choice((2, 3, 3))]
            weights = [2.0, 1.5, draw.choice((-2.5, 0.7, 3.4, 3.5, 4.0))][: len(pairs)]
            new = self._sum(
                weights, [self._times(*pair) for pair in pairs], draw.choice((0.0, 0.3))
            )
            new = self._apply("sqrt", new) if kind == "norm" else new
        elif kind == "soft_maximum":
            powers = [self._apply("exp", one) for one in (first, second)]
            new = self._apply("ln", self._sum([1.0, 0.4], powers, draw.choice((0.0, 1.0))))
        elif kind in ("max", "min"):
            pick = {"max": max, "min": min}[kind]
            new = self._define(
                f"float_{kind}({{}},{{}},{{}})", [first, second], lambda _, *both: pick(both)
            )
        elif kind == "sum" or whole is None:
            new = self._affine()
        else:
            new = self._grow_discrete(kind, whole, first)
        pool.append(new)

    def _grow_discrete(self, kind, whole, operand):
        draw, count = self.random, len(self.integers[whole])
        if kind == "rounded":
            name = draw.choice(("floor", "ceil", "round"))
            result = self._define(
                f"float_{name}({{}},{{}})", [operand], lambda _, x: _round(name, x), "-60..60"
            )
            return self._define("int2float({},{})", [result], lambda _, n: n)
        if kind == "element":
            form = f"array_var_float_element({{}},[{','.join(['{}'] * count)}],{{}})"
            operands = [self._index(whole), *draw.choices(self._pool, k=count)]
            return self._define(form, operands, lambda _, *values: values[values[0]])
        if kind == "lookup":
            table = [self._number() for _ in range(count)]
            form = f"array_float_element({{}},{table},{{}})"
            return self._define(form, [self._index(whole)], lambda n, at: _read(n, table[at - 1]))
        other = draw.choice(list(self.integers))
        top, left, width = (
            self.integers[whole][0],
            self.integers[other][0],
            len(self.integers[other]),
        )
        cells = [self._number() for _ in range(count * width)]
        form = f"pyfzn_matrix_element_float({{}},{{}},{top},{left},{width},{cells},{{}})"
        return self._define(
            form, [whole, other], lambda n, i, j: _read(n, cells[(i - top) * width + j - left])
        )

    def _planted_value(self, name):
        clauses, self._clauses = self._clauses, []
        values = self.values_at(self._planted, math)
        self._clauses = clauses
        return 1.0 if values is None or abs(values[name]) > 1e6 else values[name]

    def _require(self):
        """A plain comparison, or a clause of reified ones. Their constants often tie."""
        draw, clause = self.random, []
        for _ in range(size := draw.choice((1, 1, 2))):
            operands = draw.sample(self._pool, min(len(self._pool), draw.randint(1, 3)))
            weights = [self._number() for _ in operands]
            total = sum(
                one * self._planted_value(each) for one, each in zip(weights, operands, strict=True)
            )
            right = round(total + draw.choice((0, 0, 0.5, 2, -0.3)), draw.choice((2, 4, 9)))
            relation = draw.choice(("le", "le", "le", "lt") + ("eq", "ne") * (not self.floats))

            def holds(numbers, *values, weights=weights, right=right, relation=relation):
                return _RELATIONS[relation](_compared(numbers, weights, values, right), 0)

            places = ",".join(["{}"] * len(operands))
            ending = "_reif" if size > 1 else "_imp"
            name = self._define(
                f"float_lin_{relation}{ending}({weights},[{places}],{float(right)!r},{{}})",
                operands,
                holds,
                "bool",
            )
            clause.append((name, size == 1 or draw.random() < 0.6))
        if size == 1:
            self._constraints[-1] = self._constraints[-1].replace(f",{name})", ",true)")
        self._clauses.append(clause)
        sides = [
            ",".join(name for name, wanted in clause if wanted == side) for side in (True, False)
        ]
        self._constraints.append("bool_clause([{}],[{}])".format(*sides))


def _read(numbers, number):
    return number if numbers is math else numbers.mpf(repr(number))


def _total(numbers, weights, values, constant):
    parts = (_read(numbers, weight) * value for weight, value in zip(weights, values, strict=True))
    return sum(parts) + _read(numbers, constant)


def _compared(numbers, weights, values, right):
    """The left side less the right, where a tie is exactly 0."""
    difference = _total(numbers, weights, values, -right)
    size = (
        1
        + abs(right)
        + sum(abs(weight * value) for weight, value in zip(weights, values, strict=True))
    )
    if abs(difference) < 1e-45 * size:
        return 0
    if abs(difference) < 1e-13 * size and numbers is not math:
        raise Undecided
    return difference


def _power(numbers, base, exponent):
    if (exponent < 0 and abs(base) < 1e-6) or (exponent % 1 and base < 1e-9):
        raise Undecided
    return base ** _read(numbers, exponent)


def _round(name, value):
    halves = round(2 * value)
    if abs(2 * value - halves) < 1e-45:
        value = halves / 2
    elif abs(2 * value - halves) < 1e-12:
        raise Undecided
    if abs(value) > 59:
        raise Undecided
    if name == "round":
        return int(math.copysign(math.floor(abs(value) + 0.5), value))
    return getattr(math, name)(value)
