"""Random models on a tree of small clusters, each with its answer by brute force."""

import itertools
import random

from fzn_backend.check.meanings import meaning
from tests.support.random_models import EVERY_SHAPE, Draw, RandomModel, literal, substitute

_CLAUSAL = ("int_ne", "int_ne", "pyfzn_table_int", "pyfzn_table_int", "pyfzn_table_int")
_GENERAL = ("int_lin_ne", "int_lin_le", "int_lin_eq", "int_le_reif", "int_eq_reif", "int_max")


def structured_model(seed):
    """An even seed gives a binary network. Few constraints are sure to hold, so searches fail."""
    generator = random.Random(seed)
    domains, scopes, constraints = {}, [], []

    def declare(kind, values):
        name = f"{kind}{len(domains)}"
        domains[name] = values
        return name

    while len(domains) < 9:
        parent = generator.choice(scopes) if scopes else []
        scope = generator.sample(parent, min(generator.choice((0, 1, 2, 2, 2)), len(parent)))
        while len(scope) < generator.randint(3, 4):
            values = generator.choice((range(3), range(1, 4), range(-1, 3), (-5, 0, 2), (0, 1)))
            scope.append(declare("x", list(values)))
        scopes.append(scope)
        for pair in itertools.combinations(scope, 2):
            if generator.random() < 0.95:
                constraints.append(_binary(generator, list(pair), domains))
        if seed % 2 or seed % 6 == 0:
            flag = declare("b", [False, True])
            constraints.append(("int_eq_reif", [scope[-1], domains[scope[-1]][1], flag]))
        if seed % 2:
            name = generator.choice(generator.choice((_GENERAL, sorted(EVERY_SHAPE))))
            constraints.append((name, _loose(name, generator, scope, flag, domains)))

    goal = generator.choice(("satisfy", "satisfy", "minimize", "maximize"))
    integers = [name for name in domains if name[0] == "x"]
    objective = None if goal == "satisfy" else generator.choice(integers)
    shown = generator.choice((1.0, 0.5, 0.2))
    outputs = [name for name in domains if name == objective or generator.random() < shown]
    outputs = outputs or integers[-1:]
    lines = [
        f"var {'bool' if name[0] == 'b' else literal(frozenset(values))}: {name}"
        f"{' :: output_var' * (name in outputs)};"
        for name, values in domains.items()
    ]
    lines += [f"constraint {name}({','.join(map(literal, own))});" for name, own in constraints]
    lines.append(f"solve {goal} {objective or ''};\n")
    solutions = frozenset(
        tuple(int(values[name]) for name in outputs) for values in _solutions(domains, constraints)
    )
    return RandomModel("\n".join(lines), goal, objective, tuple(outputs), solutions)


def _binary(generator, pair, domains):
    if generator.choice(_CLAUSAL) == "int_ne":
        return "int_ne", pair
    rows = list(itertools.product(*(domains[name] for name in pair)))
    kept = generator.sample(rows, len(rows) - round(len(rows) * 0.36))
    return "pyfzn_table_int", [pair, [value for row in kept for value in row]]


def _loose(name, generator, scope, flag, domains):
    """Of a few draws, the arguments that most assignments satisfy."""
    draw = Draw(generator, scope, [flag])
    names = [*scope, flag]
    samples = [{name: generator.choice(domains[name]) for name in names} for _ in range(12)]
    return max(
        (list(EVERY_SHAPE[name](draw)) for _ in range(6)),
        key=lambda own: sum(meaning(name)(*substitute(own, sample)) for sample in samples),
    )


def _solutions(domains, constraints):
    partial = [{}]
    left = [(meaning(name), own, _names_in(own)) for name, own in constraints]
    seen = set()
    for name, values in domains.items():
        seen.add(name)
        due = [(holds, own) for holds, own, names in left if names <= seen]
        left = [one for one in left if not one[2] <= seen]
        longer = ({**start, name: value} for start in partial for value in values)
        partial = [one for one in longer if all(holds(*substitute(own, one)) for holds, own in due)]
    return partial


def _names_in(argument):
    if isinstance(argument, list):
        return set().union(*map(_names_in, argument))
    return {argument} if isinstance(argument, str) else set()
