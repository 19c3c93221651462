"""Sums of floats whose terms overflow, against exact fractions."""

import collections
import operator
import random
from fractions import Fraction

import pytest

from tests.support.models import array, flatzinc
from tests.support.running import solve

RELATIONS = {"le": operator.le, "lt": operator.lt, "eq": operator.eq, "ne": operator.ne}


@pytest.mark.parametrize("relation", RELATIONS)
def test_a_reified_sum_has_its_true_value(relation):
    truths = collections.Counter()
    for seed in range(150):
        draw = random.Random(seed)
        names = ["x", "y", "z"][: draw.randint(2, 3)]
        weights = [draw.choice((-1, 1)) * draw.choice((1.0, 6.9, 9.0, 1e20)) for _ in names]
        values = [draw.uniform(-1.7, 1.7) * 1e308 for _ in names]
        total = sum(map(operator.mul, map(Fraction, weights), map(Fraction, values)))
        truth = RELATIONS[relation](total, Fraction(-90))
        constraints = [f"float_lin_{relation}_reif({weights},{array(names)},-90.0,holds)"]
        constraints += map("array_float_element(one,[{!r}],{})".format, values, names)
        variables = {"holds": "bool", "one": "1..1", **dict.fromkeys(names, "float")}
        text = flatzinc(variables, constraints)
        solutions, _ = solve(text, all_solutions=True)
        assert solutions == [(truth, 1, *values)], text
        truths[truth] += 1
    assert relation in ("eq", "ne") or min(truths[True], truths[False]) > 40


def test_no_solution_is_printed_where_an_overflow_hides_the_excess():
    constraints = [
        "float_lin_le([-9.0,-6.9],[x,y],-90.0)",
        "float_le(x,-5.99e307)",
        "float_le(y,2.7e307)",
    ]
    assert solve(flatzinc({"x": "float", "y": "float"}, constraints))[0] == []
