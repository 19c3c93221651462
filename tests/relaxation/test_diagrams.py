"""The flow through an automaton's diagram, against brute force."""

import itertools
import random

import pytest

from fzn_backend.search.modes.relaxed_root import RelaxedRoot
from tests.support.harness import check_relaxation
from tests.support.models import array, flatzinc
from tests.support.running import load

LENGTH, STATES, SYMBOLS = 6, 4, 3
WORD = {f"x{place}": f"1..{SYMBOLS}" for place in range(LENGTH)}


def priced(draw, constraint):
    """Returns a model in which each symbol has a price in each place, and those prices."""
    prices = [[draw.randint(0, 30) for _ in range(SYMBOLS)] for _ in WORD]
    paid = {f"paid{place}": "0..30" for place in range(LENGTH)}
    constraints = [
        constraint,
        *map("array_int_element({},{},{})".format, WORD, prices, paid),
        f"int_lin_eq({[1] * (LENGTH + 1) + [-1]},{array([*paid, 'fare', 'cost'])},0)",
    ]
    fare = "-99..99" if "fare" in constraint else "0..0"
    variables = {**WORD, **paid, "fare": fare, "cost": "-999..999"}
    return flatzinc(variables, constraints, "solve minimize cost"), prices


def regular(targets, name="pyfzn_regular", more=""):
    return f"{name}({array(WORD)},{STATES},1,{SYMBOLS},{array(targets)},1,1..2{more})"


def any_targets(draw):
    return [draw.randint(0, STATES) for _ in range(STATES * SYMBOLS)]


def deterministic(draw):
    return regular(any_targets(draw))


def with_costs(draw):
    fares = [draw.randint(-5, 9) for _ in range(STATES * SYMBOLS)]
    return regular(any_targets(draw), "pyfzn_cost_regular", f",{fares},fare")


def nondeterministic(draw):
    """One transition has a choice. With more, the engine's solutions are too many to list."""
    targets = [f"{{{target or ''}}}" for target in any_targets(draw)]
    targets[draw.randrange(len(targets))] = str(set(draw.sample(range(1, STATES + 1), 2)))
    return regular(targets, "pyfzn_regular_nfa")


@pytest.mark.parametrize("family", [deterministic, with_costs, nondeterministic])
def test_the_rows_keep_every_word(family):
    solved = 0
    for seed in range(25):
        draw = random.Random(seed)
        text, _ = priced(draw, family(draw))
        solved += bool(check_relaxation(text, draw).get("relaxationSolves"))
    assert solved >= 12


def test_the_bound_is_the_cheapest_word_where_each_edge_has_one_symbol():
    """A state is the last symbol, so clauses alone would let half of two words be taken."""
    compared = 0
    for seed in range(20):
        draw = random.Random(seed)
        symbols = range(1, SYMBOLS + 1)
        banned = set(draw.sample(list(itertools.product(symbols, symbols)), 4))
        targets = [
            0 if (state, symbol) in banned else symbol
            for state in range(1, STATES + 1)
            for symbol in symbols
        ]
        fares = [draw.randint(0, 9) for _ in targets]
        text, prices = priced(draw, regular(targets, "pyfzn_cost_regular", f",{fares},fare"))
        costs = [
            sum(
                prices[place][symbol - 1] + fares[SYMBOLS * (state - 1) + symbol - 1]
                for place, (state, symbol) in enumerate(steps)
            )
            for word in itertools.product(symbols, repeat=LENGTH)
            if word[-1] <= 2 and banned.isdisjoint(steps := list(itertools.pairwise((1, *word))))
        ]
        if len(costs) > 5:
            run = load(text, relaxation="off")
            assert RelaxedRoot(run.problem).solve()
            assert run.bound() == min(costs), text
            compared += 1
    assert compared >= 8
