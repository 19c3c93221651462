"""Whole MiniZinc models with sets and floats, as the installed compiler flattens them."""

import re

import pytest

from tests.support.commands import minizinc, needs_minizinc


def listed(ends):
    return "{" + ",".join(map(str, range(int(ends[1]), int(ends[2]) + 1))) + "}"


@needs_minizinc
@pytest.mark.parametrize(
    ("model", "expected"),
    [
        # MiniZinc 2.6 declares the result without bounds.
        (
            "var set of 1..2: a; var set of 2..3: b;constraint (a symdiff b) = {1, 3} /\\ 2 in b;",
            {"a = {1,2};b = {2,3};"},
        ),
        (
            "array [1..4] of var set of 1..2: s; constraint forall (i in 1..3) (s[i] < s[i + 1]);",
            {"s = [{},{1},{1,2},{2}];"},
        ),
        (
            (
                "var bool: b;"
                "solve :: seq_search([] ++ [bool_search([], input_order, indomain_min)]) satisfy;"
            ),
            {"b = false;", "b = true;"},
        ),
        (
            "var {0.5, 2.0, 4.5}: x; var 1..5: n; constraint x * x = n \\/ x > n + 3;",
            {"x = 2.0;n = 4;", "x = 4.5;n = 1;"},
        ),
    ],
)
def test_all_solutions(model, expected, tmp_path):
    *solutions, status = minizinc(tmp_path, model, "-a", "--verify").split("----------")
    plain = {re.sub(r"(\d)\.\.(\d)", listed, "".join(one.split())) for one in solutions}
    assert (plain, status.strip()) == ({"".join(one.split()) for one in expected}, "=" * 10)
