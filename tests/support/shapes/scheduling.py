"""Shapes of the scheduling, packing and routing constraints."""


def _size(draw, highest=3):
    """Mostly constant, so that the budget of assignments goes to the starts."""
    if draw.random.random() < 0.25:
        return draw.integer(0, highest - 1)
    return draw.random.randint(draw.random.random() < 0.9, highest)


def _count(draw, most):
    return draw.random.choice((0, 1, 2, *[most - 1, most] * 4))


def _tasks(draw):
    starts = [draw.integer(-2, 5) for _ in range(_count(draw, 5))]
    return starts, [_size(draw) for _ in starts]


def _cumulative(draw):
    starts, durations = _tasks(draw)
    return starts, durations, [_size(draw) for _ in starts], _size(draw, 5)


def _optional(draw):
    starts, durations = _tasks(draw)
    return starts, durations, [draw.random.random() < 0.5 or draw.boolean() for _ in starts]


def _diffn(draw):
    def size():
        return draw.integer(-1, 1) if draw.random.random() < 0.08 else _size(draw)

    indices = range(_count(draw, 3))
    origins = ([draw.integer(-1, 2) for _ in indices] for _ in range(2))
    return *origins, [size() for _ in indices], [size() for _ in indices]


def _bin_packing_load(draw):
    base = draw.random.randint(-2, 2)
    loads = [draw.integer(0, 4) for _ in range(_count(draw, 3))]
    bins = [draw.integer(base - 1, base + 2) for _ in range(_count(draw, 3))]
    return loads, bins, [draw.random.randint(0, 3) for _ in bins], base


def _tour(draw):
    base, count = draw.random.randint(-2, 2), _count(draw, 5)
    return [draw.integer(base - 1, base + count - 1) for _ in range(count)], base


SHAPES = {
    "fzn_cumulative": _cumulative,
    "fzn_disjunctive": _tasks,
    "fzn_disjunctive_strict": _tasks,
    "pyfzn_disjunctive_optional": _optional,
    "fzn_diffn": _diffn,
    "fzn_diffn_nonstrict": _diffn,
    "pyfzn_bin_packing_load": _bin_packing_load,
    "pyfzn_circuit": _tour,
    "pyfzn_subcircuit": _tour,
}
