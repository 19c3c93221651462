"""Adds variables that step from one solution of some equations to the next, where those are sparse.

Between two solutions of `x = 8191 p + 311 = 7919 q + 5002`, bounds would visit every `p`.
"""

from __future__ import annotations

from math import inf, log

from fzn_backend.posting.lattices import Lattice
from fzn_backend.posting.literals import FALSE, open_bounds_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_backend.posting.call import Call
    from fzn_backend.posting.lattices import Bounds
    from fzn_backend.posting.remainders import Equation

_WIDE, _LARGE_COEFFICIENT = 100, 100
_MOST_VARIABLES, _MOST_STEPS, _MOST_SYSTEMS = 48, 12, 12
# The steps must have this many times fewer combinations than the variables that they would replace.
_LEAST_GAIN = 50
_LARGEST, _ENDLESS = 2**56, 2**63 - 1


def post_steps(call: Call, equations: list[Equation]) -> None:
    box = {one: open_bounds_of(call.store, 2 * one) for each in equations for one in each if one}
    for system in _systems(equations, box)[:_MOST_SYSTEMS]:
        call.builder.engine.clock.check()
        variables = list(dict.fromkeys(one for each in system for one in each if one))
        rows = [[each.get(variable, 0) for variable in variables] for each in system]
        lattice = Lattice(rows, [-each.get(0, 0) for each in system])
        if lattice.is_empty or len(lattice.vectors) <= _MOST_STEPS:
            _post(call, lattice, [2 * one for one in variables], [box[one] for one in variables])


def _systems(equations: list[Equation], box: dict[int, Bounds]) -> list[list[Equation]]:
    """Equations that share wide variables, if they leave out most values of those."""
    groups: list[tuple[set[int], list[Equation], list[list[int]]]] = []
    for equation in equations:
        wide = {one for one in equation if one and box[one][1] - box[one][0] > _WIDE}
        if len(wide) >= 2:
            system, sizes = [equation], [[abs(equation[one]) for one in wide]]
            for group in [group for group in groups if group[0] & wide]:
                groups.remove(group)
                wide, system, sizes = wide | group[0], group[1] + system, group[2] + sizes
            groups.append((wide, system, sizes))
    return [
        system
        for _, system, sizes in groups
        if len(set().union(*system)) <= _MOST_VARIABLES
        if sum(max(each) > 1 for each in sizes) > 1 or max(map(min, sizes)) >= _LARGE_COEFFICIENT
    ]


def _post(call: Call, lattice: Lattice, terms: list[int], box: list[Bounds]) -> None:
    builder, sums = call.builder, call.sums
    widths = [int(min(upper - lower, _ENDLESS)) + 1 for lower, upper in box]
    lattice.reduce([16 * max(widths) // width for width in widths])
    ranges = [lattice.steps(place, box) for place in range(len(lattice.vectors))]
    if lattice.is_empty or any(least > most for least, most in ranges):
        builder.require(FALSE)
        return
    spans = [
        min(most - least, _ENDLESS // max(map(abs, vector))) + 1
        for (least, most), vector in zip(ranges, lattice.vectors, strict=True)
    ]
    if sum(map(log, sorted(widths)[: len(spans)])) - sum(map(log, spans)) < log(_LEAST_GAIN) * bool(
        spans
    ):
        return
    for place, (least, most) in reversed(list(enumerate(ranges))):
        if least == most:
            lattice.fix(place, int(least))
            del ranges[place]
        elif (end := least if least > -inf else most) < inf:
            lattice.shift(place, int(end))
            ranges[place] = least - end, most - end
    if max(abs(one) for vector in (lattice.origin, *lattice.vectors) for one in vector) > _LARGEST:
        return
    if any(_LARGEST < abs(end) < inf for ends in ranges for end in ends):
        return
    steps = [
        builder.variable(*(int(min(max(end, -_ENDLESS), _ENDLESS)) for end in ends))
        for ends in ranges
    ]
    for place, term in enumerate(terms):
        entries = [vector[place] for vector in lattice.vectors]
        sums.equal([*entries, -1], [*steps, term], -lattice.origin[place])
    for gauge, step in zip(lattice.gauges, steps, strict=True):
        total = sum(one * start for one, start in zip(gauge, lattice.origin, strict=True))
        if len(steps) > 1 and max(abs(total), *map(abs, gauge)) <= _LARGEST:
            sums.equal([*gauge, -1], [*terms, step], total)
