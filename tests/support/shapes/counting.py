"""Random arguments for the counting and ordering constraints."""


def _array(draw, lowest=-1, highest=3, most=4):
    return draw.several(lambda: draw.integer(lowest, highest), most=most)


def _cover(draw):
    if draw.random.random() < 0.2:
        return draw.several(lambda: draw.random.randint(-1, 2), most=3)
    return draw.random.sample(range(-1, 4), draw.random.randint(1, 4))


def _cardinality(draw):
    cover = _cover(draw)[:3]
    return _array(draw, most=3), cover, [draw.integer(-1, 3) for _ in cover]


def _cardinality_between(draw):
    cover = _cover(draw)
    least = [draw.random.choice((-1, 0, 0, 0, 1, 1, 2)) for _ in cover]
    most = [number + draw.random.choice((-1, 0, 1, 1, 1, 2, 2, 5)) for number in least]
    return _array(draw, most=5), cover, least, most


def _inverse(draw):
    length = draw.random.choice((0, 1, 2, 2, 3, 3, 3))
    first, other = draw.random.randint(-1, 1), draw.random.randint(-1, 1)
    forward = [draw.integer(other - 1, other + length) for _ in range(length)]
    length += draw.random.random() < 0.05
    return forward, first, [draw.integer(first - 1, first + length) for _ in range(length)], other


def _lex(item):
    def shape(draw):
        length = draw.random.randint(0, 4)
        other = length if draw.random.random() < 0.7 else draw.random.randint(0, 4)
        return [item(draw) for _ in range(length)], [item(draw) for _ in range(other)]

    return shape


def _arg(item):
    def shape(draw):
        first = draw.random.randint(-2, 2)
        return draw.several(lambda: item(draw), 1), first, draw.integer(first - 1, first + 4)

    return shape


def _integer(draw):
    return draw.integer(-1, 2)


def _boolean(draw):
    return draw.boolean()


def _count(draw):
    return _array(draw), draw.integer(-1, 3), draw.integer(-1, 4)


def _value(draw):
    return draw.random.randint(-1, 3)


SHAPES = {
    "fzn_all_different_int": lambda draw: [_array(draw, -2, 4, most=6)],
    "fzn_alldifferent_except": lambda draw: (_array(draw, most=5), draw.members()),
    "fzn_alldifferent_except_0": lambda draw: [_array(draw, most=5)],
    "pyfzn_inverse": _inverse,
    "fzn_global_cardinality": _cardinality,
    "fzn_global_cardinality_closed": _cardinality,
    "fzn_global_cardinality_low_up": _cardinality_between,
    "fzn_global_cardinality_low_up_closed": _cardinality_between,
    **{f"fzn_count_{form}": _count for form in ("eq", "neq", "leq", "lt", "geq", "gt")},
    "fzn_among": lambda draw: (draw.integer(-1, 4), _array(draw, -3, 4), draw.members()),
    "fzn_nvalue": lambda draw: (draw.integer(0, 4), _array(draw)),
    "fzn_member_int": lambda draw: (_array(draw, -3, 4), draw.integer()),
    "fzn_member_bool": lambda draw: (draw.several(draw.boolean), draw.boolean()),
    "fzn_lex_less_int": _lex(_integer),
    "fzn_lex_less_bool": _lex(_boolean),
    "fzn_lex_lesseq_int": _lex(_integer),
    "fzn_lex_lesseq_bool": _lex(_boolean),
    "fzn_increasing_int": lambda draw: [_array(draw, -3, 4)],
    "fzn_increasing_bool": lambda draw: [draw.several(draw.boolean)],
    "fzn_value_precede_int": lambda draw: (_value(draw), _value(draw), _array(draw, most=5)),
    "fzn_value_precede_chain_int": lambda draw: (
        _cover(draw) if draw.random.random() < 0.8 else [1, 2, 3],
        _array(draw, most=5),
    ),
    "fzn_seq_precede_chain_int": lambda draw: [_array(draw, -1, 4, most=5)],
    "pyfzn_arg_max_int": _arg(_integer),
    "pyfzn_arg_max_bool": _arg(_boolean),
    "pyfzn_arg_min_int": _arg(_integer),
    "pyfzn_arg_min_bool": _arg(_boolean),
}
