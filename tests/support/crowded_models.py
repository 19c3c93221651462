"""Random models in which many constraints prune the same variables, so that their order matters.

They are too large for brute force: they serve to compare two ways of solving.
"""

import random

from fzn_backend.check.meanings import meaning
from tests.support.random_models import EVERY_SHAPE, Draw, literal, substitute

HORIZON = 14


def crowded_model(seed: int) -> str:
    generator = random.Random(seed)
    integers, booleans = [f"x{n}" for n in range(9)], [f"b{n}" for n in range(4)]
    family = generator.choice((_any_shapes, _any_shapes, _tasks, _tour))
    lowest, highest = {_tasks: (0, HORIZON), _tour: (1, len(integers))}.get(family, (-3, 6))
    lines = [f"var bool: {name} :: output_var;" for name in booleans]
    constraints = []
    for name in integers:
        values = frozenset(v for v in range(lowest, highest + 1) if generator.random() < 0.9)
        if generator.random() < 0.2:
            # Too wide for holes until the root has been propagated.
            lines.append(f"var -9000..9000: {name} :: output_var;")
            constraints.append(f"int_max({name},{highest},{highest})")
            constraints.append(f"int_min({name},{lowest},{lowest})")
        else:
            lines.append(f"var {literal(values)}: {name} :: output_var;")
    draw = Draw(generator, integers, booleans)
    constraints += family(draw, integers, lines)
    for _ in range(generator.randint(2, 7)):
        first, second = generator.sample(integers, 2)
        gap, control = generator.randint(-3, 3), generator.choice(booleans)
        name = generator.choice(("int_lin_le_reif", "int_lin_le_imp", "int_lin_ne_imp"))
        constraints.append(f"{name}([1,-1],[{first},{second}],{gap},{control})")
    generator.shuffle(constraints)
    choice = generator.choice(("indomain_min", "indomain_split", "indomain_median"))
    search = f"int_search({literal(integers)},first_fail,{choice},complete)"
    lines += [f"constraint {constraint};" for constraint in constraints]
    return "\n".join([*lines, f"solve :: {search} satisfy;"])


def _call(name, *arguments):
    return f"{name}({','.join(map(literal, arguments))})"


def _any_shapes(draw, integers, _lines):
    planted = {name: draw.random.randint(-1, 4) for name in integers}
    planted |= {f"b{number}": draw.truth() for number in range(4)}
    for name in draw.random.choices(sorted(EVERY_SHAPE), k=9):
        for _ in range(30):
            arguments = list(EVERY_SHAPE[name](draw))
            if meaning(name)(*substitute(arguments, planted)):
                yield _call(name, *arguments) + draw.random.choice(("", "", " :: domain"))
                break


def _tasks(draw, integers, lines):
    def sizes(count, highest):
        return [size(highest) for _ in range(count)]

    def size(highest):
        if draw.random.random() < 0.7:
            return draw.random.randint(1, highest)
        lines.append(f"var {draw.random.randint(0, 2)}..{highest + 1}: s{len(lines)};")
        own, start = f"s{len(lines) - 1}", draw.random.choice(integers)
        sign = draw.random.choice((1, -1))
        ties.append(_call("int_lin_le", [-3, sign], [own, start], 2 if sign > 0 else -9))
        return own

    ties = []
    for _ in range(3):
        starts = draw.random.sample(integers, draw.random.randint(4, 8))
        count = len(starts)
        presences = [draw.boolean() for _ in starts]
        kind = draw.random.randrange(5)
        if kind < 2:
            capacity = size(4) if count < 6 else 5
            yield _call("fzn_cumulative", starts, sizes(count, 7), sizes(count, 3 + kind), capacity)
        elif kind == 2:
            yield _call("fzn_disjunctive", starts, sizes(count, 4))
        elif kind == 3:
            yield _call("pyfzn_disjunctive_optional", starts, sizes(count, 4), presences)
        else:
            yield _call("fzn_diffn", starts, starts[::-1], sizes(count, 8), sizes(count, 8))
    yield from ties


def _tour(draw, integers, _lines):
    yield _call(draw.random.choice(("pyfzn_circuit", "pyfzn_subcircuit")), integers, 1)
    for name in integers:
        others = frozenset(draw.random.sample(range(1, len(integers) + 1), 6))
        yield _call("set_in_imp", name, others, draw.boolean())
        yield _call("int_le_imp", draw.random.choice(integers), name, draw.boolean())
