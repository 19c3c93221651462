"""The searches for choices, on random views, against brute force."""

import os
import random
from itertools import pairwise, permutations, product
from math import inf

import pytest

from fzn_backend.engine.clock import Clock
from fzn_backend.search.choices import people
from fzn_backend.search.choices.searching import ChoiceSearch
from fzn_backend.search.choices.view import COST, Block, ChoiceView, Counter, Machine, PairView

SEEDS = range(int(os.environ.get("PYFZN_SEEDS", "20")))


def searched(view, effort=3_000_000):
    search = ChoiceSearch(view, 1, Clock())
    search.run(effort)
    return search


def least_cost(view):
    return min(map(view.cost_of, product(*(range(*ends) for ends in pairwise(view.starts)))))


def best_cost(search):
    return search.best()[0] if search.best() else inf


def with_costs(generator, sizes, least=0):
    view = ChoiceView(sizes)
    view.costs = [generator.randint(least, 20) for _ in view.costs]
    view.costs[generator.randrange(len(view.costs))] = inf
    return view


def random_block(generator, first, length, size):
    block = Block(first, first + length)
    for _ in range(generator.randint(1, 3)):
        layers = generator.sample(range(length), generator.randint(2, length))
        tables = {layer: [generator.randint(-1, 3) for _ in range(size)] for layer in layers}
        counter = Counter(tables, generator.randint(-2, 2), generator.randint(4, 9))
        if generator.random() < 0.3:
            counter.prices = generator.choices(range(9), k=counter.upper - counter.lower + 1)
        block.counters.append(counter)
    for channel in (COST, 0):
        layers = sorted(generator.sample(range(length), 3))
        targets = [generator.choices([-1, 0, 1], [1, 4, 4], k=2 * size) for _ in layers]
        steps = [(own, generator.choices(range(-1, 3), k=2 * size)) for own in targets]
        block.machines.append(Machine(layers, steps, channel, generator.choice([1, -1, 2])))
    return block


@pytest.mark.parametrize("most_folded", [1, 30])
def test_a_roster_is_bounded_from_below_and_nearly_always_solved(monkeypatch, most_folded):
    monkeypatch.setattr(people, "_MOST_FOLDED", most_folded)
    feasible = solved = bounded = 0
    for seed in SEEDS:
        generator = random.Random(seed)
        count, length, size = generator.choice([(3, 4, 2), (2, 4, 3)])
        view = with_costs(generator, [size] * count * length, least=-5)
        view.blocks = [random_block(generator, one * length, length, size) for one in range(count)]
        for layer in range(length):
            options = [view.starts[one * length + layer] + 1 for one in range(count)]
            row = view.add_row(options, generator.choices([1, 1, 2, -1], k=count))
            row.add_prices({one: generator.randint(0, 15) for one in range(-3, 7)})
            row.confine(row.least + (generator.random() < 0.3), inf)
        search, least = searched(view), least_cost(view)
        assert search.bound() <= least <= best_cost(search), seed
        feasible += least < inf
        solved += least == best_cost(search) < inf
        bounded += search.bound() > least - 3
    assert solved >= 0.85 * feasible >= len(SEEDS) / 3
    assert bounded >= feasible / 8


@pytest.mark.parametrize("seed", SEEDS)
def test_a_cover_is_solved(seed):
    generator = random.Random(seed)
    view = ChoiceView([2] * 11)
    view.costs[1::2] = generator.choices(range(1, 20), k=11)
    for _ in range(9):
        options = [2 * one + 1 for one in generator.sample(range(11), 4)]
        amounts = generator.choices(range(1, 2 + 3 * (seed % 2)), k=4)
        view.add_row(options, amounts).confine(1 + seed % 3, inf)
    assert view.is_cover()
    assert best_cost(searched(view)) == least_cost(view)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_assignment_is_solved(seed):
    generator = random.Random(seed)
    view = with_costs(generator, [3] * 7)
    for agent in range(3):
        row = view.add_row(list(range(agent, 21, 3)), generator.choices(range(3, 15), k=7))
        row.confine(5 * (seed % 2), 22)
    assert view.is_assignment()
    assert best_cost(searched(view)) == least_cost(view)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_placement_is_solved(seed):
    generator = random.Random(seed)
    items, places = 5, 5 + seed % 2
    view = PairView(items, places)
    view.costs = [generator.choices([*range(12), inf], k=places) for _ in range(items)]
    matrices = [tuple(generator.choices(range(9), k=places**2)) for _ in range(1 + seed % 3)]
    for first, second in permutations(range(items), 2):
        view.add_flow(generator.choice(matrices), first, second, generator.randint(-2, 6))
    least = min(view.cost_of(list(one)) for one in permutations(range(places), items))
    assert best_cost(searched(view)) == least
