import itertools
import random

from fzn_backend.propagators.scheduling.packing_bound import fewest_bins
from tests.support.harness import Case, Explorer, check_explanations
from tests.support.random_models import literal
from tests.support.running import load


class Packing(Case):
    """Items of about a third or a half of a bin, which nearly fill three bins."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.weights = [self.random.randint(2, 7) for _ in range(6)]
        capacities = [self.random.randint(9, 12) for _ in range(3)]
        self.domains = {f"x{item}": range(1, 4) for item in range(6)}
        self.domains |= {f"xl{place}": range(most + 1) for place, most in enumerate(capacities)}
        names = list(self.domains)
        arguments = f"{literal(names[6:])},{literal(names[:6])},{self.weights},1"
        self.constraint = f"constraint pyfzn_bin_packing_load({arguments});"
        self.solutions = set()
        for bins in itertools.product((1, 2, 3), repeat=6):
            loads = loads_of(bins, self.weights, (1, 2, 3))
            if all(load <= most for load, most in zip(loads, capacities, strict=True)):
                self.solutions.add((*bins, *loads))


def loads_of(bins, weights, numbers):
    return [sum(itertools.compress(weights, (each == one for each in bins))) for one in numbers]


def packing(weights, count, capacity):
    bins, loads = (
        [f"x{item}" for item in range(len(weights))],
        [f"l{index}" for index in range(count)],
    )
    lines = [f"var 1..{count}: {name};" for name in bins]
    lines += [f"var 0..{capacity}: {name};" for name in loads]
    lines += [f"var bool: u{name};" for name in loads] + ["var int: used;"]
    lines += [f"constraint int_le_reif(1,{name},u{name});" for name in loads]
    uses = literal([f"u{name}" for name in loads])
    lines.append(f"constraint bool_lin_eq({[1] * count},{uses},used);")
    lines.append(
        f"constraint pyfzn_bin_packing_load({literal(loads)},{literal(bins)},{weights},1);"
    )
    return "\n".join([*lines, "solve minimize used;"])


def test_explanations():
    for seed in range(40):
        check_explanations(Packing(seed), wide=False)


def test_the_bound_is_valid_and_often_beats_the_total_weight():
    generator, gains = random.Random(0), 0
    for _ in range(60):
        capacity = generator.randint(5, 12)
        weights = [generator.randint(1, capacity) for _ in range(5)]
        bound = fewest_bins(weights, capacity)
        gains += (bound - 1) * capacity >= sum(weights)
        assert bound * capacity >= sum(weights)
        for bins in itertools.product(range(bound - 1), repeat=5):
            assert max(loads_of(bins, weights, range(bound - 1))) > capacity
    assert gains >= 5


def test_large_items_are_refuted_without_search():
    assert not Explorer(packing([6] * 13, 12, 10), None).is_consistent
    assert Explorer(packing([5] * 24, 12, 10), None).is_consistent


def test_the_relaxation_counts_the_bins_in_use():
    run = load(packing([6] * 12 + [5] * 6, 18, 10), free_search=True, relaxation="on")
    assert [solution.objective for solution in run.solutions()][-1] == 15
    assert run.is_complete
    assert run.statistics()["failures"] < 2000
