"""Small random FlatZinc models, each with its answer by brute force over the checker's meanings.

To cover a new builtin, add a row to `SHAPES`; global constraints have theirs in `shapes/`.
"""

import random
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from fzn_backend.check.meanings import meaning
from tests.support.shapes import counting, extensional, graphs, scheduling

Solution = tuple[int, ...]


@dataclass(frozen=True)
class RandomModel:
    """A solution lists the values of `outputs`, in that order, with Booleans as 0 and 1.

    `solutions` holds all of them whatever the goal. The objective is always an output.
    """

    text: str
    goal: str
    objective: str | None
    outputs: tuple[str, ...]
    solutions: frozenset[Solution]

    def cost(self, solution: Solution) -> int:
        return solution[self.outputs.index(self.objective)]

    @property
    def optimum(self) -> int | None:
        if self.goal == "satisfy":
            return None
        best = min if self.goal == "minimize" else max
        return best(map(self.cost, self.solutions), default=None)

    def read(self, output: str) -> tuple[list[Solution], str | None]:
        """Return the solutions in a solver's output, in order, and its status line."""
        *blocks, rest = output.split("----------\n")
        solutions = []
        for block in blocks:
            pairs = re.findall(r"^(\w+) = (-?\w+);$", block, re.MULTILINE)
            words = {name: {"true": 1, "false": 0}.get(word, word) for name, word in pairs}
            assert sorted(name for name, _ in pairs) == sorted(self.outputs), block
            solutions.append(tuple(int(words[name]) for name in self.outputs))
        status = re.search(r"^=====.*$", rest, re.MULTILINE)
        return solutions, status and status[0]


class Draw:
    """Random arguments. A variable is drawn as its name."""

    def __init__(self, generator: random.Random, integers: list[str], booleans: list[str]) -> None:
        self.random = generator
        self._integers, self._booleans = integers, booleans

    def number(self) -> int:
        return self.random.randint(-4, 5)

    def truth(self) -> bool:
        return self.random.random() < 0.5

    def integer(self, lowest: int = -4, highest: int = 5) -> str | int:
        """The range is a hint, for a draw that declares its own variables."""
        return self.random.choice(self._integers) if self.random.random() < 0.85 else self.number()

    def boolean(self) -> str | bool:
        return self.random.choice(self._booleans) if self.random.random() < 0.88 else self.truth()

    def members(self) -> frozenset[int]:
        return frozenset(self.several(self.number, most=6))

    def several(self, draw: Callable[[], Any], fewest: int = 0, most: int = 4) -> list[Any]:
        length = self.random.randint(fewest, most) or self.random.randint(0, 2)
        return [draw() for _ in range(length)]

    def weighted(self, draw: Callable[[], Any]) -> tuple[list[int], list[Any]]:
        terms = self.several(draw)
        return [self.number() for _ in terms], terms


Shape = Callable[[Draw], Sequence[Any]]


def _controlled(shape: Shape) -> Shape:
    return lambda draw: (*shape(draw), draw.boolean())


def _integers(count: int) -> Shape:
    return lambda draw: [draw.integer() for _ in range(count)]


def _booleans(count: int) -> Shape:
    return lambda draw: [draw.boolean() for _ in range(count)]


def _element(item: str, result: str) -> Shape:
    return lambda draw: (
        draw.integer(0, 4),
        draw.several(getattr(draw, item), 1),
        getattr(draw, result)(),
    )


def _rows(names: str, shape: Shape) -> dict[str, Shape]:
    return dict.fromkeys(names.split(), shape)


_REIFIABLE: dict[str, Shape] = {
    **_rows("int_eq int_ne int_le int_lt", _integers(2)),
    **_rows("bool_eq bool_le bool_lt", _booleans(2)),
    **_rows(
        "int_lin_eq int_lin_ne int_lin_le",
        lambda draw: (*draw.weighted(draw.integer), draw.number() + draw.number()),
    ),
    "set_in": lambda draw: (draw.integer(), draw.members()),
    "bool_clause": lambda draw: (draw.several(draw.boolean), draw.several(draw.boolean, most=2)),
}
SHAPES: dict[str, Shape] = {
    **_REIFIABLE,
    **{f"{name}_reif": _controlled(shape) for name, shape in _REIFIABLE.items()},
    **{f"{name}_imp": _controlled(shape) for name, shape in _REIFIABLE.items()},
    **_rows("int_plus int_times int_div int_mod int_pow int_min int_max", _integers(3)),
    **_rows("bool_and bool_or bool_and_imp bool_or_imp bool_xor_imp", _booleans(3)),
    **_rows(
        "array_bool_and array_bool_or array_bool_and_imp array_bool_or_imp",
        lambda draw: (draw.several(draw.boolean), draw.boolean()),
    ),
    **_rows(
        "array_int_minimum array_int_maximum",
        lambda draw: (draw.integer(), draw.several(draw.integer, 1)),
    ),
    "int_abs": _integers(2),
    "int_pow_fixed": lambda draw: (draw.integer(), draw.number(), draw.integer()),
    "bool_not": _booleans(2),
    "bool_xor": lambda draw: draw.several(draw.boolean, 2, 3),
    "bool2int": lambda draw: (draw.boolean(), draw.integer()),
    "bool_lin_eq": lambda draw: (*draw.weighted(draw.boolean), draw.integer()),
    "bool_lin_le": lambda draw: (*draw.weighted(draw.boolean), draw.number()),
    "array_bool_xor": lambda draw: [draw.several(draw.boolean)],
    "array_int_element": _element("number", "integer"),
    "array_bool_element": _element("truth", "boolean"),
    "array_var_int_element": _element("integer", "integer"),
    "array_var_bool_element": _element("boolean", "boolean"),
    "fzn_all_different_int": lambda draw: [draw.several(draw.integer)],
}
EVERY_SHAPE = counting.SHAPES | extensional.SHAPES | graphs.SHAPES | scheduling.SHAPES | SHAPES

SELECTORS = (
    *("input_order", "first_fail", "anti_first_fail", "smallest", "largest"),
    *("occurrence", "most_constrained", "max_regret", "dom_w_deg", "impact"),
)
CHOICES = (
    "indomain",
    *(f"indomain_{way}" for way in ("min", "max", "middle", "median", "random", "interval")),
    *(f"indomain_{way}" for way in ("split", "split_random", "reverse_split")),
    *(f"outdomain_{way}" for way in ("min", "max", "median", "random")),
)
RESTARTS = (
    *("restart_none", "restart_constant(2)", "restart_linear(1)"),
    *("restart_luby(1)", "restart_geometric(1.5,2)"),
)


def random_model(seed: int, names: Iterable[str] = SHAPES, *, annotate: bool = True) -> RandomModel:
    """Return the model of this seed, over the named constraints.

    Most constraints are redrawn until they hold for one planted assignment, so that most models
    have solutions.
    """
    generator = random.Random(seed)
    domains: dict[str, list[Any]] = {
        **{f"x{number}": _domain(generator) for number in range(generator.randint(2, 5))},
        **{f"b{number}": [False, True] for number in range(generator.randint(1, 4))},
    }
    planted = {name: generator.choice(domain) for name, domain in domains.items()}
    aliases = _aliases(generator, planted)
    for alias, target in aliases.items():
        planted[alias] = substitute(target, planted)
        near = sorted({planted[alias], *_domain(generator), *_domain(generator)})
        domains[alias] = [False, True] if alias.startswith("b") else near
    integers, booleans = ([name for name in domains if name[0] == kind] for kind in "xb")
    draw = Draw(generator, integers, booleans)
    constraints = [
        _constraint(name, draw, planted)
        for name in generator.choices(sorted(names), k=generator.randint(1, 8))
    ]
    goal = generator.choice(("satisfy", "satisfy", "minimize", "maximize"))
    objective = None if goal == "satisfy" else generator.choice(integers)
    shown = generator.choice((1.0, 0.7, 0.4))
    outputs = [name for name in domains if name == objective or generator.random() < shown]
    outputs = outputs or integers[:1]
    lines = [_declaration(name, domains[name], name in outputs, aliases) for name in domains]
    lines += [f"constraint {name}({','.join(map(literal, own))});" for name, own in constraints]
    search = _annotations(generator, integers, booleans) if annotate else ""
    lines.append(f"solve{search} {goal} {objective or ''}".rstrip() + ";\n")
    solutions = frozenset(
        tuple(int(values[name]) for name in outputs)
        for values in _enumerate(domains, aliases, constraints)
    )
    return RandomModel("\n".join(lines), goal, objective, tuple(outputs), solutions)


def planted_model(seed: int) -> str:
    """Return a model with a known solution and a sum to minimise, too large for brute force."""
    generator = random.Random(seed)
    domains: dict[str, list[Any]] = {
        **{f"x{number}": sorted({*range(-1, 5), *_domain(generator)}) for number in range(13)},
        **{f"b{number}": [False, True] for number in range(8)},
    }
    planted = {name: generator.choice(domain) for name, domain in domains.items()}
    integers, booleans = ([name for name in domains if name[0] == kind] for kind in "xb")
    draw = Draw(generator, integers, booleans)
    lines = [_declaration(name, domains[name], True, {}) for name in domains]
    lines.append("var -99999..99999: cost :: output_var;")
    # Loose constraints leave enough to search for.
    loose = ["int_ne", "int_lin_ne", "int_lin_le_reif", "int_eq_reif", "int_lin_le", "bool_clause"]
    for name in generator.choices(sorted(EVERY_SHAPE), k=5) + generator.choices(loose, k=25):
        _, arguments = _constraint(name, draw, planted)
        if meaning(name)(*substitute(arguments, planted)):
            lines.append(f"constraint {name}({','.join(map(literal, arguments))});")
    weights = [generator.randint(-9, 9) for _ in integers]
    lines.append(f"constraint int_lin_eq({[*weights, -1]},{literal([*integers, 'cost'])},0);")
    lines.append(f"solve{_annotations(generator, integers, booleans)} minimize cost;\n")
    return "\n".join(lines)


def literal(value: Any) -> str:
    """Return a constant, a name, an array or a set as FlatZinc."""
    if isinstance(value, list):
        return "[" + ",".join(map(literal, value)) + "]"
    if isinstance(value, frozenset):
        if value and len(value) == max(value) - min(value) + 1:
            return f"{min(value)}..{max(value)}"
        return "{" + ",".join(map(str, sorted(value))) + "}"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _domain(generator: random.Random) -> list[int]:
    if generator.random() < 0.1:
        return sorted(generator.sample(range(-300, 300), 3))
    lowest = generator.randint(-4, 2)
    values = range(lowest, lowest + generator.randint(1, 7))
    kept = generator.choice((1.0, 1.0, 0.6))
    return [value for value in values if generator.random() < kept] or [lowest]


def _aliases(generator: random.Random, planted: dict[str, Any]) -> dict[str, Any]:
    """Map each alias to an earlier name or to a constant."""
    aliases: dict[str, Any] = {}
    for number in range(generator.choice((0, 0, 1, 2))):
        target = generator.choice([*planted, *aliases])
        constant = target in planted and generator.random() < 0.25
        aliases[f"{target[0]}_alias{number}"] = planted[target] if constant else target
    return aliases


def _constraint(name: str, draw: Draw, planted: dict[str, Any]) -> tuple[str, list[Any]]:
    for _ in range(100 if draw.random.random() < 0.88 else 1):
        arguments = list(EVERY_SHAPE[name](draw))
        if meaning(name)(*substitute(arguments, planted)):
            break
    return name, arguments


def _declaration(name: str, domain: list[Any], output: bool, aliases: dict[str, Any]) -> str:
    kind = "bool" if name.startswith("b") else literal(frozenset(domain))
    value = f" = {literal(aliases[name])}" if name in aliases else ""
    return f"var {kind}: {name}{' :: output_var' * output}{value};"


def _annotations(generator: random.Random, integers: list[str], booleans: list[str]) -> str:
    def search() -> str:
        kind, names = generator.choice((("int", integers), ("bool", booleans)))
        chosen = literal(generator.choices(names, k=generator.randint(1, len(names) + 1)))
        ways = f"{generator.choice(SELECTORS)},{generator.choice(CHOICES)}"
        return f"{kind}_search({chosen},{ways},complete)"

    annotations = generator.choice(([], [search()], [f"seq_search([{search()},{search()}])"]))
    if generator.random() < 0.3:
        annotations.insert(generator.randint(0, 1), generator.choice(RESTARTS))
    return "".join(f" :: {annotation}" for annotation in annotations)


def substitute(argument: Any, values: dict[str, Any]) -> Any:
    if isinstance(argument, list):
        return [substitute(item, values) for item in argument]
    return values[argument] if isinstance(argument, str) else argument


def _enumerate(
    domains: dict[str, list[Any]], aliases: dict[str, Any], constraints: list[tuple[str, list[Any]]]
) -> Iterator[dict[str, Any]]:
    """Try every assignment, testing each constraint as soon as its last variable has a value."""
    order = list(domains)
    due: list[list[Any]] = [[] for _ in order]
    for name, arguments in constraints:
        used = set(re.findall(r"\w+", literal(arguments)))
        last = max((index for index, each in enumerate(order) if each in used), default=0)
        due[last].append((meaning(name), arguments))

    def extend(values: dict[str, Any]) -> Iterator[dict[str, Any]]:
        if len(values) == len(order):
            yield values
            return
        name = order[len(values)]
        for value in domains[name]:
            if name not in aliases or value == substitute(aliases[name], values):
                longer = {**values, name: value}
                if all(holds(*substitute(own, longer)) for holds, own in due[len(values)]):
                    yield from extend(longer)

    return extend({})
