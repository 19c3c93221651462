"""Equations on wide integers whose solutions lie far apart."""

import itertools
import math
import os
import random
from unittest import mock

import pytest

from fzn_backend.posting import sparse_equations
from fzn_backend.posting.lattices import Lattice
from tests.support.models import array, flatzinc
from tests.support.running import load, solve

SEEDS = int(os.environ.get("PYFZN_SEEDS", "60"))


def test_the_steps_reach_exactly_the_solutions():
    solvable = 0
    for seed in range(SEEDS):
        draw = random.Random(seed)
        count = draw.randint(2, 4)
        box = [(lower := draw.randint(-4, 2), lower + draw.randint(0, 7)) for _ in range(count)]
        rows = [[draw.randint(-9, 9) for _ in box] for _ in range(draw.randint(1, count - 1))]
        planted = [draw.randint(*ends) for ends in box]
        totals = [dot(row, planted) for row in rows]
        totals[0] += draw.random() < 0.3
        points = itertools.product(*(range(lower, upper + 1) for lower, upper in box))
        expected = {point for point in points if [dot(row, point) for row in rows] == totals}
        lattice = Lattice(rows, totals)
        lattice.reduce([draw.randint(1, 9) for _ in box])
        ranges = [lattice.steps(place, box) for place in range(len(lattice.vectors))]
        found = set()
        for steps in (
            itertools.product(*(range(a, b + 1) for a, b in ranges)) if not lattice.is_empty else ()
        ):
            moves = [
                dot(steps, [vector[place] for vector in lattice.vectors]) for place in range(count)
            ]
            assert [dot(gauge, moves) for gauge in lattice.gauges] == list(steps)
            point = tuple(map(sum, zip(lattice.origin, moves, strict=True)))
            if all(lower <= one <= upper for one, (lower, upper) in zip(point, box, strict=True)):
                found.add(point)
        assert found == expected, f"seed {seed}"
        solvable += bool(expected)
    assert SEEDS // 2 < solvable < SEEDS


def dot(first, second):
    return sum(one * other for one, other in zip(first, second, strict=True))


@pytest.mark.parametrize("method", ["lcg", "mac"])
def test_a_knapsack_equation_keeps_every_solution(method):
    with mock.patch.object(Lattice, "shift", autospec=True, side_effect=Lattice.shift) as shifts:
        for seed in range(SEEDS // 4):
            draw = random.Random(seed)
            sizes = sorted(draw.sample(range(1000, 4000), 3))
            total = draw.randint(500_000, 900_000)
            expected = [
                (one, other, rest // sizes[2])
                for one in range(301)
                for other in range(301)
                if (rest := total - dot(sizes[:2], (one, other))) % sizes[2] == 0
                if 0 <= rest <= 300 * sizes[2]
            ]
            text = flatzinc(
                dict.fromkeys("abc", "0..300"), [f"int_lin_eq({sizes},[a,b,c],{total})"]
            )
            solutions, is_complete = solve(text, all_solutions=True, method=method)
            assert (sorted(solutions), is_complete) == (expected, True)
    assert shifts.call_count > SEEDS // 4


@pytest.mark.parametrize(
    "domain", ["0..1000000000000000", "-1000000000000000..1000000000000000", "int"]
)
@pytest.mark.parametrize(
    "moduli", [(8191, 7919, 6007), (7, 11, 13, 17, 19, 23, 29, 31, 37), (600600, 1000010)]
)
def test_several_remainders_of_one_variable(moduli, domain):
    least = 123_456_789_012_345 % math.lcm(*moduli)
    constraints = [f"int_mod(x,{modulus},{least % modulus})" for modulus in moduli]
    run = load(flatzinc({"x": domain}, [*constraints, "int_le(0,x)"], "solve minimize x"))
    assert ([*run.solutions()][-1].objective, run.is_complete) == (least, True)
    assert run.statistics()["propagations"] < 5000


@pytest.mark.parametrize(("extra", "count"), [(0, 0), (1, 1)])
def test_the_greatest_total_that_cannot_be_reached(extra, count):
    """By Roberts's formula for sizes that rise in equal steps."""
    first, step, more = 10007, 13, 4
    sizes = [first + step * place for place in range(more + 1)]
    total = ((first - 2) // more + 1) * first + (step - 1) * (first - 1) - 1 + extra
    names = [f"n{place}" for place in range(more + 1)]
    run = load(
        flatzinc(dict.fromkeys(names, "0..100000"), [f"int_lin_eq({sizes},{array(names)},{total})"])
    )
    assert len(list(itertools.islice(run.solutions(), 1))) == count
    assert count or run.is_complete
    assert run.statistics()["failures"] < 2000


def test_a_common_equation_gets_no_steps():
    text = flatzinc(dict.fromkeys("abc", "0..9999"), ["int_lin_eq([200,1,-1],[a,b,c],0)"])
    with mock.patch.object(sparse_equations, "Lattice") as lattice:
        load(text)
    assert not lattice.called


@pytest.mark.parametrize("domain", ["int", "-1000000..1000000"])
@pytest.mark.parametrize(
    ("weights", "total", "slack", "is_solvable"),
    [
        ((4.0, -10.0), 7.0, 0.4, False),
        ((4.0, -10.0), 7.0, 1.0, True),
        ((0.6, -0.9), 0.45, 0.1, False),
        ((0.6, -0.9), 0.45, 0.15, True),
    ],
)
def test_a_slack_must_bridge_the_common_divisor(weights, total, slack, is_solvable, domain):
    variables = {"a": domain, "b": domain, "x": "float", "y": "float", "trim": f"{-slack}..{slack}"}
    constraints = [
        "int2float(a,x)",
        "int2float(b,y)",
        f"float_lin_eq({[*weights, 1.0]},[x,y,trim],{total})",
    ]
    run = load(flatzinc(variables, constraints), verify=True)
    assert (next(run.solutions(), None) is not None) == is_solvable
    assert is_solvable or (run.is_complete and run.statistics()["failures"] < 10)
