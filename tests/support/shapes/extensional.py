"""Random arguments for tables, automata and decision diagrams."""


def _table(draw):
    terms = [draw.integer(-1, 2) for _ in range(draw.random.randint(1, 4))]
    rows = draw.random.choice((0, 1, 4, 12, 12, 30, 30, 30, 90, 90))
    return terms, [draw.random.randint(-1, 4) for _ in range(rows * len(terms))]


def _boolean_table(draw):
    terms = [draw.boolean() for _ in range(draw.random.randint(1, 5))]
    return terms, [draw.truth() for _ in range(draw.random.randint(0, 12) * len(terms))]


def _pair_table(draw):
    share = draw.random.choice((0.3, 0.7, 0.9))
    pairs = [(x, y) for x in range(-2, 8) for y in range(-2, 8) if draw.random.random() < share]
    return [draw.integer(-1, 3), draw.integer(-1, 3)], [value for pair in pairs for value in pair]


def _any_table(draw):
    return draw.random.choice((_table, _table, _pair_table))(draw)


def _controlled(shape):
    """A false control, which makes the rows conflicts, is drawn often."""
    return lambda draw: (*shape(draw), draw.random.random() < 0.7 and draw.boolean())


def _matrix_element(draw):
    height, width = draw.random.randint(1, 4), draw.random.randint(1, 4)
    firsts = [draw.random.randint(-1, 1) for _ in range(2)]
    cells = [draw.number() for _ in range(height * width)]
    return draw.integer(-1, 2), draw.integer(-1, 2), *firsts, width, cells, draw.integer()


def _subset(draw, values, share):
    return frozenset(value for value in values if draw.random.random() < share)


def _automaton(draw, target):
    count, width, first = (draw.random.randint(*span) for span in ((1, 4), (1, 5), (-1, 1)))
    word = draw.several(lambda: draw.integer(first - 1, first + 2))
    targets = [target(count) for _ in range(count * width)]
    start, finals = draw.random.randint(1, count), _subset(draw, range(1, count + 1), 0.6)
    return word, count, first, first + width - 1, targets, start, finals


def _regular(draw):
    return _automaton(draw, lambda count: draw.random.randint(0, count))


def _regular_nfa(draw):
    return _automaton(draw, lambda count: _subset(draw, range(1, count + 1), 0.4))


def _cost_regular(draw):
    arguments = _regular(draw)
    return *arguments, [draw.random.randint(-2, 3) for _ in arguments[4]], draw.integer(-3, 6)


def _mdd(draw):
    word = draw.several(lambda: draw.integer(-1, 2))
    layers = [[1], *([2 * level, 2 * level + 1] for level in range(1, len(word))), [0]]
    edges = [
        (source, target)
        for level in range(len(word))
        for source in layers[level]
        for target in layers[level + 1]
    ]
    labels = [_subset(draw, range(-1, 5), 0.5) for _ in edges]
    return word, [source for source, _ in edges], labels, [target for _, target in edges]


SHAPES = {
    "pyfzn_table_int": _any_table,
    "pyfzn_table_int_reif": _controlled(_any_table),
    "pyfzn_table_int_imp": _controlled(_any_table),
    "pyfzn_table_bool": _boolean_table,
    "pyfzn_table_bool_reif": _controlled(_boolean_table),
    "pyfzn_table_bool_imp": _controlled(_boolean_table),
    "pyfzn_table_str2": _table,
    "pyfzn_table_bitwise": _pair_table,
    "pyfzn_matrix_element": _matrix_element,
    "pyfzn_regular": _regular,
    "pyfzn_regular_nfa": _regular_nfa,
    "pyfzn_cost_regular": _cost_regular,
    "pyfzn_mdd": _mdd,
}
