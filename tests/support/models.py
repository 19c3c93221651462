"""FlatZinc models whose answers are known by other means."""

import functools
import itertools
import random


def flatzinc(variables, constraints, solve="solve satisfy"):
    """Every variable is printed. `variables` maps names to domains."""
    lines = [f"var {domain}: {name} :: output_var;" for name, domain in variables.items()]
    lines += [f"constraint {constraint};" for constraint in constraints]
    return "\n".join([*lines, f"{solve};\n"])


def array(items):
    return "[" + ",".join(map(str, items)) + "]"


def queens(size, annotation=""):
    names = [f"q{row}" for row in range(size)]
    constraints = [
        f"int_lin_ne([1,-1],[{names[one]},{names[other]}],{gap})"
        for one, other in itertools.combinations(range(size), 2)
        for gap in (0, one - other, other - one)
    ]
    solve = f"solve {annotation.format(array(names))} satisfy"
    return flatzinc(dict.fromkeys(names, f"1..{size}"), constraints, solve)


def pigeons(count, holes):
    """Minimises the highest hole used. The first solution is optimal; its proof needs presolve."""
    names = [f"p{index}" for index in range(count)]
    constraints = [f"int_ne({one},{other})" for one, other in itertools.combinations(names, 2)]
    constraints.append(f"array_int_maximum(cost,{array(names)})")
    variables = dict.fromkeys(["cost", *names], f"1..{holes}")
    return flatzinc(variables, constraints, "solve minimize cost")


def knapsack(seed, annotation=""):
    """Return the model and its optimum, by dynamic programming."""
    generator = random.Random(seed)
    items = [(generator.randint(5, 40), generator.randint(5, 40)) for _ in range(16)]
    capacity = 200
    best = [0] * (capacity + 1)
    for weight, profit in items * 2:
        for room in range(capacity, weight - 1, -1):
            best[room] = max(best[room], best[room - weight] + profit)
    names = [f"x{index}" for index in range(len(items))]
    weights, profits = zip(*items, strict=True)
    constraints = [
        f"int_lin_le({array(weights)},{array(names)},{capacity})",
        f"int_lin_eq({array([*profits, -1])},{array([*names, 'total'])},0)",
    ]
    solve = f"solve {annotation.format(array(names))} maximize total"
    variables = {"total": "0..5000", **dict.fromkeys(names, "0..2")}
    return flatzinc(variables, constraints, solve), best[capacity]


def assignment(seed, annotation=""):
    """Return the model and its optimum, by dynamic programming over subsets."""
    generator = random.Random(seed)
    size = 10
    costs = [[generator.randint(-9, 30) for _ in range(size)] for _ in range(size)]

    @functools.cache
    def cheapest(free):
        row = size - len(free)
        return min((costs[row][task] + cheapest(free - {task}) for task in free), default=0)

    tasks = [f"task{row}" for row in range(size)]
    parts = [f"cost{row}" for row in range(size)]
    constraints = [f"int_ne({one},{other})" for one, other in itertools.combinations(tasks, 2)]
    for row in range(size):
        constraints.append(f"array_int_element({tasks[row]},{array(costs[row])},{parts[row]})")
    # The sum is in two steps, with a constant, as objectives often are.
    constraints.append(f"int_lin_eq({array([1] * 5 + [-1])},{array([*parts[:5], 'half'])},7)")
    constraints.append(
        f"int_lin_eq({array([1] * 6 + [-1])},{array([*parts[5:], 'half', 'total'])},-7)"
    )
    variables = {"total": "-999..999", "half": "-999..999"}
    variables |= dict.fromkeys(tasks, f"1..{size}") | dict.fromkeys(parts, "-9..30")
    solve = f"solve {annotation.format(array(tasks))} minimize total"
    return flatzinc(variables, constraints, solve), cheapest(frozenset(range(size)))


def grid_of_finishes(size):
    """Each cell ends some time after those above it and to its left. The times come first."""
    cells = [(row, column) for row in range(1, size) for column in range(1, size)]
    variables = {f"d{row}_{column}": "1..9" for row, column in cells}
    constraints = []
    for row, column in cells:
        above, left = (
            f"f{a}_{b}" if a and b else 0 for a, b in ((row - 1, column), (row, column - 1))
        )
        own = f"{row}_{column}"
        variables |= {f"m{own}": "0..999", f"f{own}": "0..999"}
        constraints.append(f"int_max({above},{left},m{own})")
        constraints.append(f"int_plus(m{own},d{own},f{own})")
    return flatzinc(variables, constraints, f"solve minimize f{own}")
