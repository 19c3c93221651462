"""Small random models with planted symmetries, each with all its solutions by brute force.

Constraints on the variables `x` are closed under a random permutation of the variables and of the
values. Many models then get a flaw that spoils some of the symmetry, or breaking of their own.
"""

import itertools
import random

from fzn_backend.check.meanings import meaning
from tests.support.random_models import literal, substitute


class SymmetricModel:
    """A solution has the value of every variable, in the order of their declarations."""

    def __init__(self, seed):
        self.random = draw = random.Random(seed)
        count, size = draw.choice(((3, 4), (3, 5), (4, 3), (4, 4), (5, 3), (6, 2), (8, 2)))
        self.xs = [f"x{index}" for index in range(count)]
        first = draw.choice((1, 1, 0, -2))
        self.values = list(range(first, first + size))
        self.domains = dict.fromkeys(self.xs, self.values)
        self.definitions = {}  # for each other variable, a function of the earlier ones
        self.constraints = []
        self.has_ceiling = False
        kinds = draw.choice((self.NAMING, self.NAMING, self.NAMING + self.NUMERIC, self.NUMERIC))
        names_only = draw.random() < 0.45
        if names_only:
            kinds = self.NAMING + self.NAMING[:1] * 6
        moves = dict(zip(self.xs, self._permuted(self.xs), strict=True))
        renaming = dict(zip(self.values, self._permuted(self.values), strict=True))
        for _ in range(draw.randint(1, 3)):
            self._plant(draw.choice(kinds), moves, renaming)
        if draw.random() < 0.25:
            self._plant(draw.choice(self.NAMING + self.NUMERIC), {}, {})
        if draw.random() < 0.15:
            self.domains[draw.choice(self.xs)] = sorted(draw.sample(self.values, size - 1))
        if draw.random() < 0.1:
            self._break_symmetry()
        self.goal, self.objective = self._objective(names_only)
        self.solutions = list(self._enumerate())

    def cost(self, solution):
        sign = {"minimize": 1, "maximize": -1, "satisfy": 0}[self.goal]
        return sign and sign * solution[list(self.domains).index(self.objective)]

    def text(self, annotation="", *, satisfy=False):
        lines = []
        for name, values in self.domains.items():
            domain = "bool" if name[0] == "b" else literal(frozenset(values))
            lines.append(f"var {domain}: {name} :: output_var;")
        for name, arguments in self.constraints:
            lines.append(f"constraint {name}({','.join(map(literal, arguments))});")
        goal = "satisfy" if satisfy else f"{self.goal} {self.objective}"
        return "\n".join([*lines, f"solve {annotation} {goal};"])

    def _permuted(self, items):
        """The identity, a swap, two swaps or any permutation."""
        items = list(items)
        swaps = self.random.choice((0, 1, 2, 9))
        for _ in range(swaps):
            one, other = self.random.sample(range(len(items)), 2)
            items[one], items[other] = items[other], items[one]
        return items

    def _plant(self, kind, moves, renaming):
        """Every image of a constraint gets the same random numbers."""
        xs = self.random.sample(self.xs, len(self.xs))
        start = state = (xs, self.random.sample(self.values, len(self.values)))
        seed = self.random.random()
        for _ in range(6):
            kind(self, random.Random(seed), *state)
            state = ([moves.get(x, x) for x in state[0]], [renaming.get(v, v) for v in state[1]])
            if state == start:
                break

    def _add(self, name, *arguments):
        self.constraints.append((name, list(arguments)))

    def _define(self, values, function, prefix="y"):
        name = f"{prefix}{len(self.domains)}"
        self.domains[name], self.definitions[name] = list(values), function
        return name

    def _test(self, name, *arguments):
        holds = meaning(name)
        result = self._define((0, 1), lambda at: holds(*substitute([*arguments], at)), "b")
        self._add(f"{name}_reif", *arguments, result)
        return result

    def _number(self, boolean):
        result = self._define((0, 1), lambda at: int(at[boolean]))
        self._add("bool2int", boolean, result)
        return result

    def _total(self, weights, terms):
        def total(at):
            return sum(weight * at[term] for weight, term in zip(weights, terms, strict=True))

        result = self._define(range(-99, 100), total)
        self._add("int_lin_eq", [*weights, -1], [*terms, result], 0)
        return result

    def _occurrences(self, xs, value, most):
        return self._define(range(most + 1), lambda at: sum(at[x] == value for x in xs))

    def _loads(self, weights, capacity):
        def load(value):
            pairs = list(zip(self.xs, weights, strict=True))
            return lambda at: sum(weight for x, weight in pairs if at[x] == value)

        loads = [self._define(range(capacity + 1), load(value)) for value in self.values]
        self._add("pyfzn_bin_packing_load", loads, self.xs, weights, self.values[0])
        return loads

    def _differ(self, draw, xs, values):
        if draw.random() < 0.5:
            self._add("int_ne", *xs[:2])
        else:
            self._add("int_lin_ne", [1, -1], xs[:2], int(draw.random() < 0.1))

    def _all_differ(self, draw, xs, values):
        terms = xs[: draw.randint(2, 3)] + values[: draw.random() < 0.2]
        if draw.random() < 0.5:
            self._add("fzn_alldifferent_except", terms, frozenset(values[-1:]))
        else:
            self._add("fzn_all_different_int", terms)

    def _clause(self, draw, xs, values):
        tests = [
            self._test("int_eq", xs[0], draw.choice((xs[1], values[0]))),
            self._test("int_ne", xs[2], draw.choice((xs[1], values[1]))),
        ]
        if draw.random() < 0.3:
            tests.append(self._test("set_in", xs[1], frozenset(values[:2])))
        split = draw.randint(0, len(tests))
        self._add("bool_clause", tests[:split], tests[split:])

    def _count(self, draw, xs, values):
        word = draw.choice(("eq", "leq", "geq", "neq"))
        self._add(f"fzn_count_{word}", xs[1:], draw.choice((xs[0], values[0])), draw.randint(1, 2))

    def _cardinality(self, draw, xs, values):
        cover = values[: draw.randint(1, len(values))]
        if draw.random() < 0.3:
            self._add("fzn_among", draw.randint(1, 2), xs[:3], frozenset(cover))
        elif draw.random() < 0.5:
            least, most = [draw.randint(0, 1) for _ in cover], [len(xs) // 2 + 1] * len(cover)
            self._add("fzn_global_cardinality_low_up", xs, cover, least, most)
        else:
            counts = [self._occurrences(xs, value, len(xs) // 2 + 1) for value in cover]
            self._add("fzn_global_cardinality", xs, cover, counts)

    def _element(self, draw, xs, values):
        shift = 1 - self.values[0]
        index = self._define(range(1, len(values) + 1), lambda at: at[xs[0]] + shift)
        self._add("int_lin_eq", [1, -1], [index, xs[0]], shift)
        if draw.random() < 0.5:
            entries = {value: draw.randint(0, 1) for value in values}
            self._add("array_int_element", index, [entries[one] for one in self.values], 1)
        else:
            entries = {value: draw.choice(xs + values[:1]) for value in values}
            array = [entries[one] for one in self.values]
            self._add("array_var_int_element", index, array, xs[1])

    def _routes(self, draw, xs, values):
        first = self.values[0]
        if draw.random() < 0.3:
            self._add("pyfzn_inverse", self.xs[:2], first, self.xs[-2:], first)
        elif len(xs) <= len(values):
            self._add(draw.choice(("pyfzn_circuit", "pyfzn_subcircuit")), self.xs, first)

    def _sum(self, draw, xs, values):
        weights = [draw.choice((1, 1, -1, 2)) for _ in range(draw.randint(2, 3))]
        limit = sum(weight * draw.choice(self.values) for weight in weights)
        name = draw.choice(("int_lin_le", "int_lin_le", "int_lin_eq", "int_lin_ne"))
        if draw.random() < 0.7:
            self._add(name, weights, xs[: len(weights)], limit)
        else:
            tests = [self._test(name, weights, xs[: len(weights)], limit)]
            self._add("array_bool_or", [*tests, self._test("int_lt", xs[2], xs[0])], True)

    def _operation(self, draw, xs, values):
        name, function = draw.choice(
            (("int_min", min), ("int_max", max), ("int_times", int.__mul__))
        )
        result = self._define(range(-30, 30), lambda at: function(at[xs[0]], at[xs[1]]))
        self._add(name, *xs[:2], result)
        self._add(draw.choice(("int_le", "int_ne")), result, xs[2])

    def _schedule(self, draw, xs, values):
        lengths, heights = ([draw.choice((1, 1, 2)) for _ in range(3)] for _ in range(2))
        if draw.random() < 0.5:
            self._add("fzn_cumulative", xs[:3], lengths, heights, draw.randint(2, 3))
        else:
            self._add("fzn_diffn", xs[:2], xs[-2:], lengths[:2], heights[:2])

    NAMING = (_differ, _differ, _all_differ, _clause, _count, _cardinality, _element, _routes)
    NUMERIC = (_sum, _sum, _operation, _schedule)

    def _break_symmetry(self):
        """In the opposite direction to the solver's."""
        name, *arguments = self.random.choice(
            (
                ("int_lt", self.xs[1], self.xs[0]),
                ("fzn_value_precede_int", self.values[1], self.values[0], self.xs),
                ("fzn_lex_lesseq_int", self.xs[-2:], self.xs[:2]),
            )
        )
        self._add(name, *arguments)

    def _objective(self, names_only):
        draw, xs = self.random, self.xs
        goal = draw.choice(("minimize", "minimize", "minimize", "maximize"))
        match draw.choice((0, 2, 2, 2, 4, 5)) if names_only else draw.randrange(9):
            case 0 | 1:
                return "satisfy", ""
            case 2 | 3:
                return goal, self._peak()
            case 4:
                count = self._define(range(len(xs) + 1), lambda at: len({at[x] for x in xs}))
                self._add("fzn_nvalue", count, xs)
                return goal, count
            case 5:
                loads = self._loads([draw.randint(1, 3) for _ in xs], draw.randint(4, 9))
                used = [self._number(self._test("int_le", 1, load)) for load in loads]
                return goal, self._total([draw.choice((1, 1, 1, 2)) for _ in used], used)
            case 6:
                value = draw.choice(self.values)
                hits = [self._number(self._test("int_eq", x, value)) for x in xs]
                return goal, self._total([draw.choice((1, 1, 1, -1)) for _ in xs], hits)
            case 7:
                return goal, self._total([draw.choice((1, 1, 1, 2)) for _ in xs], xs)
        return goal, draw.choice(xs)

    def _peak(self):
        """A bound on all or most of the variables, which may itself be constrained."""
        draw = self.random
        self.has_ceiling = True
        xs = self.xs[draw.random() < 0.15 :]
        values = self.values[draw.choice((0, 0, 1, 2)) :] or self.values
        if draw.random() < 0.1 and len(values) > 2:
            values = values[:1] + values[2:]
        if draw.random() < 0.3:
            self.domains["top"] = values
            for x in xs:
                self._add("int_le", x, "top")
            peak = "top"
        else:
            peak = self._define(values, lambda at: max(at[x] for x in xs))
            self._add("array_int_maximum", peak, xs)
        if draw.random() < 0.2:
            test = self._test("int_le", draw.choice(values), peak)
            self._add("bool_clause", [test, self._test("int_eq", *self.xs[:2])], [])
        return peak

    def _enumerate(self):
        free = [name for name in self.domains if name not in self.definitions]
        # Those on the free variables alone come first, since they are the cheapest to fail.
        tests = ([], [])
        for name, arguments in self.constraints:
            is_late = any(one in literal(arguments) for one in self.definitions)
            tests[is_late].append((meaning(name), arguments))

        def all_hold(some, at):
            return all(holds(*substitute(arguments, at)) for holds, arguments in some)

        for values in itertools.product(*(self.domains[name] for name in free)):
            at = dict(zip(free, values, strict=True))
            if not all_hold(tests[0], at):
                continue
            for name, function in self.definitions.items():
                at[name] = function(at)
            is_within = all(at[name] in self.domains[name] for name in self.definitions)
            if is_within and all_hold(tests[1], at):
                yield tuple(at[name] for name in self.domains)
