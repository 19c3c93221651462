"""Random MiniZinc models, too large for brute force, to be compared between two solvers."""

import json
import random
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from tests.support.random_models import SELECTORS

# Debian's Gecode library is broken, so the reference uses MiniZinc's decompositions.
GECODE = ("--solver", "gecode", "-G", "std")
_CHOICES = ("indomain_min", "indomain_max", "indomain_median", "indomain_split")
_COMPARISONS = {
    "=": int.__eq__,
    "!=": int.__ne__,
    "<=": int.__le__,
    "<": int.__lt__,
    ">=": int.__ge__,
    ">": int.__gt__,
}
_CONNECTIVES = {
    "\\/": lambda a, b: a or b,
    "/\\": lambda a, b: a and b,
    "->": lambda a, b: b or not a,
    "<->": lambda a, b: a == b,
    "xor": lambda a, b: a != b,
}


@dataclass(frozen=True)
class RandomMiniZinc:
    """With the goal "satisfy" only a few variables are output, so that `-a` stays quick."""

    text: str
    goal: str

    def answer(
        self, folder: Path, solver: Sequence[str], environment: Mapping[str, str] | None = None
    ) -> frozenset[tuple[int, ...]] | int | None:
        """Solve to the end with these `minizinc` arguments.

        Return the set of solutions or the optimum, and None if unsatisfiable.
        """
        path = folder / "random.mzn"
        path.write_text(self.text)
        everything = ["-a"] if self.goal == "satisfy" else []
        command = ["minizinc", *solver, *everything, str(path)]
        run = subprocess.run(
            command, capture_output=True, text=True, env=environment, timeout=120, check=False
        )
        assert run.returncode == 0, run.stderr
        *lines, status = (line for line in run.stdout.splitlines() if not line.startswith("%"))
        if status == "=====UNSATISFIABLE=====":
            return None
        assert status == "==========", run.stdout[-500:]
        solutions = [tuple(json.loads(line)) for line in lines if line != "----------"]
        return frozenset(solutions) if everything else solutions[-1][0]


class _Expression(NamedTuple):
    """Its text, and its value under the planted assignment."""

    text: str
    value: Any


def random_minizinc(seed: int) -> RandomMiniZinc:
    """Return the model of this seed: 8 to 15 variables, usually with a planted solution."""
    generator = random.Random(seed)
    lines = ['include "all_different.mzn";']
    variables = []
    for number in range(generator.randint(8, 15)):
        lowest = generator.randint(-4, 1)
        domain = generator.sample(range(lowest, lowest + 7), generator.randint(3, 5))
        lines.append(f"var {{{', '.join(map(str, sorted(domain)))}}}: x{number};")
        variables.append(_Expression(f"x{number}", domain[0]))
    grower = _Grower(generator, variables)
    for _ in range(generator.randint(len(variables), 2 * len(variables))):
        text, holds = grower.formula(generator.randint(0, 3))
        lines.append(f"constraint {text if holds or generator.random() < 0.05 else 'not ' + text};")
    distinct = list({variable.value: variable.text for variable in variables}.values())
    lines.append(f"constraint all_different([{', '.join(distinct[:5])}]);")
    order = ", ".join(each.text for each in generator.sample(variables, len(variables)))
    ways = f"{generator.choice(SELECTORS[:5])}, {generator.choice(_CHOICES)}"
    search = f":: int_search([{order}], {ways}) " if generator.random() < 0.6 else ""
    goal = generator.choice(("satisfy", "minimize", "maximize"))
    if goal == "satisfy":
        # Searching on hidden variables would make Gecode repeat each output many times.
        lines += ["solve satisfy;", "output [show([x0, x1, x2, x3])];"]
    else:
        lines.append(f"var int: cost = {grower.weighted_sum(6).text} + {grower.number(1).text};")
        lines += [f"solve {search}{goal} cost;", "output [show([cost])];"]
    return RandomMiniZinc("\n".join(lines) + "\n", goal)


class _Grower:
    """Grows expressions that are defined under the planted assignment, though not under all."""

    def __init__(self, generator: random.Random, variables: list[_Expression]) -> None:
        self._random = generator
        self._variables = variables

    def formula(self, depth: int) -> _Expression:
        if depth > 0 and self._random.random() < 0.7:
            symbol, apply = self._random.choice(list(_CONNECTIVES.items()))
            a, b = self.formula(depth - 1), self.formula(depth - 1)
            return _Expression(f"({a.text} {symbol} {b.text})", apply(a.value, b.value))
        form = self._random.random()
        if form < 0.1:
            texts, values = zip(*self._random.sample(self._variables, 3), strict=True)
            return _Expression(f"all_different([{', '.join(texts)}])", len(set(values)) == 3)
        a = self.number(min(depth + 1, 2))
        if form < 0.2:
            members = sorted(self._random.sample(range(-5, 8), 5))
            return _Expression(f"({a.text} in {{{str(members)[1:-1]}}})", a.value in members)
        symbol, compare = self._random.choice(list(_COMPARISONS.items()))
        b = self.number(self._random.randint(0, 1))
        return _Expression(f"({a.text} {symbol} {b.text})", compare(a.value, b.value))

    def weighted_sum(self, length: int) -> _Expression:
        chosen = self._random.sample(self._variables, length)
        terms = [(self._random.choice((-3, -2, -1, 1, 2, 5)), each) for each in chosen]
        text = " + ".join(f"({weight}) * {each.text}" for weight, each in terms)
        return _Expression(f"({text})", sum(weight * each.value for weight, each in terms))

    def number(self, depth: int) -> _Expression:
        if depth == 0:
            constant = self._random.randint(-3, 4)
            if self._random.random() < 0.15:
                return _Expression(f"({constant})", constant)
            return self._random.choice(self._variables)
        a, b = self.number(depth - 1), self._random.choice(self._variables)
        condition = self.formula(0) if depth > 1 else _Expression(f"({b.text} > 0)", b.value > 0)
        options = [
            self.weighted_sum(self._random.randint(2, 4)),
            self._element(b),
            _Expression(f"({a.text} - {b.text})", a.value - b.value),
            _Expression(f"({a.text} * {b.text})", a.value * b.value),
            _Expression(f"abs({a.text})", abs(a.value)),
            _Expression(f"min({a.text}, {b.text})", min(a.value, b.value)),
            _Expression(f"max([{a.text}, {b.text}, 1])", max(a.value, b.value, 1)),
            _Expression(f"bool2int({condition.text})", int(condition.value)),
            _Expression(
                f"(if {condition.text} then {a.text} else {b.text} endif)",
                a.value if condition.value else b.value,
            ),
        ]
        if b.value != 0:
            quotient = int(a.value / b.value)
            options.append(_Expression(f"({a.text} div {b.text})", quotient))
            options.append(_Expression(f"({a.text} mod {b.text})", a.value - b.value * quotient))
        return self._random.choice(options)

    def _element(self, index: _Expression) -> _Expression:
        first = index.value - self._random.randint(0, 3)
        items = [self.number(0) for _ in range(4)]
        array = f"array1d({first}..{first + 3}, [{', '.join(item.text for item in items)}])"
        return _Expression(f"{array}[{index.text}]", items[index.value - first].value)
