"""Shapes of the constraints on graphs. Loops and parallel edges occur."""


def _graph(*roots, weighted=False):
    def shape(draw):
        count = draw.random.choice((1, 2, 3, 3, 4, 4, 4, 5))
        tails, heads = [], []
        for _ in range(draw.random.randint(count - 1, 6)):
            tails.append(draw.random.randint(1, count))
            step = draw.random.randrange(draw.random.random() < 0.9, 4)
            heads.append((tails[-1] + step - 1) % count + 1)
        nodes = [draw.random.random() < 0.4 or draw.boolean() for _ in range(count)]
        edges = [draw.boolean() for _ in tails]
        ends = [
            draw.integer(0, count) if draw.random.random() < 0.4 else draw.random.randint(1, count)
            for _ in roots
        ]
        if not weighted:
            return tails, heads, *ends, nodes, edges
        lightest = draw.random.choice((-1, 0, 0, 1))
        weights = [draw.random.randint(lightest, 3) for _ in tails]
        return tails, heads, weights, *ends, nodes, edges, draw.integer(0, 8)

    return shape


SHAPES = {
    "pyfzn_connected": _graph(),
    "pyfzn_dreachable": _graph("root"),
    "pyfzn_dag": _graph(),
    "pyfzn_steiner": _graph(weighted=True),
    "pyfzn_dsteiner": _graph("root", weighted=True),
    "pyfzn_path": _graph("source", "sink", weighted=True),
    "pyfzn_dpath": _graph("source", "sink", weighted=True),
}
