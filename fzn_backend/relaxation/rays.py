"""Looks for a ray: a direction in which a solution can go on improving for ever.

It is sought in the normal form, and checked there in fractions. A variable may move only
if each of its constraints is linear, or is made of linear pieces.
"""

from __future__ import annotations

from fractions import Fraction
from math import inf

from fzn_backend.model import reading
from fzn_backend.model.model import key_for
from fzn_backend.model.values import Reference
from fzn_backend.relaxation.elimination import exact_sum, solve_partly
from fzn_backend.relaxation.simplex import solve_once

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Mapping
    from typing import Any

    from fzn_backend.engine.clock import Clock
    from fzn_backend.model.model import Model
    from fzn_backend.model.values import Normal

    # Rates, their operands, and whether the sum must stay level, or else only not rise.
    Sum = tuple[list[Any], list[Any], bool]

# The change in a sum, which must not be positive, and whether it must be 0.
Limit = tuple[dict[int, Fraction], bool]

_LARGEST_INTEGER, _LARGEST_KEY = 2**63 - 1, key_for(inf)
_NOISE = 1e-9


def has_pieces(model: Model) -> bool:
    """Whether a ray may begin at one solution and not at another."""
    kinds = "extreme", "absolute", "float_function", "element", "gate"
    return any(next(reading.Reader(model).constraints((kind,)), None) for kind in kinds)


def has_ray(model: Model, solution: Mapping[int, int], clock: Clock) -> bool:
    """`solution` has the engine's value for each variable that is its own parent."""
    reader = reading.Reader(model)
    objective = reader.objective()
    limits, pinned = _read_limits(model, reader, solution, clock)
    if not isinstance(objective, Reference):
        return False
    goal, sign, _ = reading.alias_of(model, objective.index)
    variables = sorted({goal}.union(*(changes for changes, _ in limits)) - pinned)
    ranges = {variable: _freedom(model, variable) for variable in variables}
    columns = {one: place for place, one in enumerate(one for one in variables if any(ranges[one]))}
    if goal not in columns:
        return False
    limits = [
        ({columns[one]: rate for one, rate in changes.items() if one in columns and rate}, is_level)
        for changes, is_level in limits
    ]
    limits = [limit for limit in limits if limit[0]]
    # The objective moves by 1, and the others by as much as that takes.
    bounds = [(ranges[one][0] and -inf, ranges[one][1] and inf) for one in columns]
    improvement = -model.direction * sign
    if improvement not in ranges[goal]:
        return False
    bounds[columns[goal]] = (improvement, improvement)
    rows = [({one: float(rate) for one, rate in own.items()}, level) for own, level in limits]
    point = solve_once([0.0] * len(bounds), bounds, rows, clock)
    if point is None or not all(abs(step) < 1e30 for step in point):
        return False
    ray = _made_exact(point, limits, clock)
    changes = [(_change(own, ray, clock), is_level) for own, is_level in limits]
    return (
        all(change == 0 or (change < 0 and not is_level) for change, is_level in changes)
        and all(
            step == 0 or (step > 0) - (step < 0) in ranges[one]
            for one, step in zip(columns, ray, strict=True)
        )
        and ray[columns[goal]] * improvement > 0
    )


def _read_limits(
    model: Model, reader: reading.Reader, solution: Mapping[int, int], clock: Clock
) -> tuple[list[Limit], set[int]]:
    """Returns the limits on a ray, and the variables that must stay."""

    def value_of(operand: Any) -> int:
        if not isinstance(operand, Reference):
            return key_for(operand) if isinstance(operand, float) else int(operand)
        root, sign, offset = reading.alias_of(model, operand.index)
        return int(sign * solution.get(root, reading.domain_of(model, root)[0][0]) + offset)

    limits: list[Limit] = []
    pinned: set[int] = set()
    for constraint in reader.constraints():
        clock.check()
        sums = _sums_of(constraint, value_of)
        if sums is None or constraint.kind.name == "element":
            fixed = constraint.arguments if sums is None else constraint.arguments[:1]
            pinned.update(reading.alias_of(model, one)[0] for one in _variables_in(fixed))
        for rates, operands, is_level in sums or ():
            changes: dict[int, Fraction] = {}
            for rate, operand in zip(rates, operands, strict=True):
                clock.check()
                if isinstance(operand, Reference):
                    root, sign, _ = reading.alias_of(model, operand.index)
                    changes[root] = changes.get(root, 0) + sign * Fraction(rate)
            limits.append((changes, is_level))
    return limits, pinned


def _sums_of(constraint: Normal, value_of: Callable[[Any], int]) -> list[Sum] | None:
    """Those that keep it true, on the linear piece that the solution is in. None if it has none."""
    kind, arguments, relation = constraint.kind.name, constraint.arguments, constraint.relation
    if relation:
        holds = (
            constraint.condition is None or value_of(constraint.condition) != constraint.is_negated
        )
        # A sum that must differ from a number does so at every step but one.
        if relation == ("!=" if holds else "=") or (not holds and constraint.is_half):
            return []
        rates = arguments[0] if holds else [-rate for rate in arguments[0]]
        return [(rates, arguments[1], relation in ("=", "!="))]
    if kind == "conversion":
        return [([1, -1], arguments, True)]
    if kind == "element":
        return [([1, -1], [arguments[1][value_of(arguments[0]) - 1], arguments[2]], True)]
    if kind == "extreme":
        sign = 1 if constraint.variant == "max" else -1
        pieces = [(sign, operand) for operand in arguments[0]]
    elif kind == "absolute" or constraint.variant == "abs":
        sign, pieces = 1, [(1, arguments[0]), (-1, arguments[0])]
    else:
        return None
    # Where they tie, a variable can take the result further than a constant.
    top = max(pieces, key=lambda one: (one[0] * value_of(one[1]), isinstance(one[1], Reference)))
    return [([piece[0], -sign], [piece[1], arguments[1]], piece is top) for piece in pieces]


def _variables_in(arguments: list[Any]) -> Iterator[int]:
    for argument in arguments:
        if isinstance(argument, list):
            yield from _variables_in(argument)
        elif isinstance(argument, Reference):
            yield argument.index


def _freedom(model: Model, variable: int) -> tuple[int, int]:
    """-1 if it has no lower bound, and 1 if it has no upper one."""
    end = _LARGEST_KEY if reading.is_float(model, variable) else _LARGEST_INTEGER
    domain = reading.domain_of(model, variable)
    return -(domain[0][0] <= -end), int(domain[-1][1] >= end)


def _change(rates: dict[int, Fraction], ray: list[Fraction], clock: Clock) -> Fraction:
    return exact_sum((rate * ray[column] for column, rate in rates.items()), clock)


def _made_exact(point: list[float], limits: list[Limit], clock: Clock) -> list[Fraction]:
    """Correct the steps until each sum that hardly changes does not change at all."""
    ray = [Fraction(step) for step in point]
    equations = []
    for rates, is_level in limits:
        moving = {column: rate for column, rate in rates.items() if ray[column]}
        size = exact_sum((abs(rate * ray[column]) for column, rate in moving.items()), clock)
        change = _change(moving, ray, clock)
        if is_level or change > -_NOISE * size:
            equations.append((moving, -change))
    preference = {column: abs(step) for column, step in enumerate(point)}
    for column, correction in solve_partly(equations, preference, clock)[0].items():
        ray[column] += correction
    return ray
