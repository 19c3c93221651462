"""Resources, packing and tours."""

from collections.abc import Sequence
from itertools import accumulate, combinations, pairwise

from fzn_backend.check.meanings._table import relation


@relation()
def fzn_cumulative(
    starts: Sequence[int], durations: Sequence[int], demands: Sequence[int], capacity: int
) -> bool:
    if not len(starts) == len(durations) == len(demands):
        return False
    if min([*durations, *demands], default=0) < 0:
        return False
    steps = []
    for start, duration, demand in zip(starts, durations, demands, strict=True):
        steps += [(start, demand), (start + duration, -demand)]
    return all(load <= capacity for load in accumulate(step for _, step in sorted(steps)))


@relation()
def pyfzn_disjunctive_optional(
    starts: Sequence[int], durations: Sequence[int], presences: Sequence[bool]
) -> bool:
    if not len(starts) == len(durations) == len(presences) or min(durations, default=0) < 0:
        return False
    tasks = zip(starts, durations, presences, strict=True)
    spans = sorted((start, start + duration) for start, duration, present in tasks if present)
    return all(end <= start for (_, end), (start, _) in pairwise(spans))


@relation()
def fzn_disjunctive(starts: Sequence[int], durations: Sequence[int]) -> bool:
    return pyfzn_disjunctive_optional(starts, durations, [each != 0 for each in durations])


@relation()
def fzn_disjunctive_strict(starts: Sequence[int], durations: Sequence[int]) -> bool:
    return pyfzn_disjunctive_optional(starts, durations, [True] * len(starts))


def _lie_apart(arrays: Sequence[Sequence[int]], *, strict: bool) -> bool:
    if len(set(map(len, arrays))) > 1:
        return False
    boxes = [
        (x, y, x + width, y + height)
        for x, y, width, height in zip(*arrays, strict=True)
        if strict or (width and height)
    ]
    return all(
        one[2] <= other[0] or other[2] <= one[0] or one[3] <= other[1] or other[3] <= one[1]
        for one, other in combinations(boxes, 2)
    )


@relation()
def fzn_diffn(
    xs: Sequence[int], ys: Sequence[int], widths: Sequence[int], heights: Sequence[int]
) -> bool:
    return _lie_apart((xs, ys, widths, heights), strict=True)


@relation()
def fzn_diffn_nonstrict(
    xs: Sequence[int], ys: Sequence[int], widths: Sequence[int], heights: Sequence[int]
) -> bool:
    return _lie_apart((xs, ys, widths, heights), strict=False)


@relation()
def pyfzn_bin_packing_load(
    loads: Sequence[int], bins: Sequence[int], weights: Sequence[int], base: int
) -> bool:
    if len(bins) != len(weights) or not all(0 <= each - base < len(loads) for each in bins):
        return False
    totals = [0] * len(loads)
    for number, weight in zip(bins, weights, strict=True):
        totals[number - base] += weight
    return totals == list(loads)


@relation()
def pyfzn_subcircuit(successors: Sequence[int], base: int) -> bool:
    if sorted(successors) != list(range(base, base + len(successors))):
        return False
    unvisited = {node for node, successor in enumerate(successors, base) if successor != node}
    node = min(unvisited, default=base)
    while node in unvisited:
        unvisited.remove(node)
        node = successors[node - base]
    return not unvisited


@relation()
def pyfzn_circuit(successors: Sequence[int], base: int) -> bool:
    has_loop = any(successor == node for node, successor in enumerate(successors, base))
    return not has_loop and pyfzn_subcircuit(successors, base)
