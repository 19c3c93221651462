"""The search for automorphisms, on graphs whose groups are known."""

import itertools
import math
import random

import pytest

from fzn_backend.engine.clock import Clock
from fzn_backend.symmetry.automorphisms import Automorphisms


def searched(colours, arcs, work=10**8):
    search = Automorphisms(colours, [number for arc in arcs for number in arc], Clock(20))
    search.search(range(len(colours)), work)
    for images in search.generators:
        assert sorted(images) == sorted(images.values())
        assert all(colours[node] == colours[image] for node, image in images.items())
        mapped = [(images.get(one, one), label, images.get(to, to)) for one, label, to in arcs]
        assert sorted(mapped) == sorted(arcs)
    return search


def undirected(nodes, are_joined):
    pairs = itertools.permutations(range(len(nodes)), 2)
    return [0] * len(nodes), [(a, 0, b) for a, b in pairs if are_joined(nodes[a], nodes[b])]


def cycles(*lengths):
    nodes = [(ring, place, size) for ring, size in enumerate(lengths) for place in range(size)]
    return undirected(nodes, lambda a, b: a[0] == b[0] and (a[1] - b[1]) % a[2] in (1, a[2] - 1))


def rooks(rows, columns):
    squares = [*itertools.product(range(rows), range(columns))]
    return undirected(squares, lambda a, b: a[0] == b[0] or a[1] == b[1])


PETERSEN = undirected([*map(set, itertools.combinations(range(5), 2))], set.isdisjoint)


@pytest.mark.parametrize(
    ("graph", "order"),
    [(PETERSEN, 120), (rooks(3, 5), 720), (rooks(4, 4), 1152), (cycles(3, 6, 3), 6 * 6 * 2 * 12)],
)
def test_the_whole_group_is_found(graph, order):
    assert math.prod(searched(*graph).orbit_sizes) == order


def test_interchangeable_rows_and_columns_come_out_as_swaps_of_neighbours():
    swaps = {(*sorted(images.items()),) for images in searched(*rooks(3, 5)).generators}
    assert sorted(len(swap) for swap in swaps) == [6] * 4 + [10] * 2
    assert all({abs(node - image) for node, image in swap} in ({1}, {5}) for swap in swaps)


def test_small_graphs_agree_with_brute_force():
    symmetric = 0
    for seed in range(150):
        draw = random.Random(seed)
        colours = [int(draw.random() < 0.1) for _ in range(5)]
        arcs = [(draw.randrange(5), draw.randrange(2), draw.randrange(5)) for _ in range(3)]
        shuffled = draw.sample(range(5), 5)
        for one, label, other in arcs:
            if (shuffled[one], label, shuffled[other]) not in arcs:
                arcs.append((shuffled[one], label, shuffled[other]))
        order = sum(
            [colours[node] for node in images] == colours
            and sorted((images[a], label, images[b]) for a, label, b in arcs) == sorted(arcs)
            for images in itertools.permutations(range(5))
        )
        assert math.prod(searched(colours, arcs).orbit_sizes) == order
        symmetric += order > 1
    assert symmetric > 75


def test_a_search_that_runs_out_of_work_gives_what_it_has():
    counts = {len(searched([0] * 60, [], work).generators) for work in range(0, 9000, 500)}
    assert {0, 59} < counts
