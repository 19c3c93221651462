"""The worked examples of Dao's lectures, Propagation de contraintes, figure for figure."""

import re

from fzn_backend import enforce_consistency
from fzn_backend.minizinc.resources import data_folder
from tests.support.models import flatzinc


def traced(algorithm):
    lines = []
    path = data_folder() / "share" / "examples" / "arcs.fzn"
    closure = enforce_consistency(path, algorithm, trace=lines.append)
    assert [list(domain) for domain in closure.after.values()] == [[1, 2, 3, 4], [1, 2, 4], [3]]
    return closure, [line.strip() for line in lines]


def test_ac3_makes_10_4_4_1_and_9_checks():
    closure, lines = traced("ac3")
    assert lines == [
        "queue (X1, X2), (X2, X1), (X2, X3), (X3, X2)",
        "revise (X1, X2): 10 checks, no change",
        "revise (X2, X1): 4 checks, no change",
        "revise (X2, X3): 4 checks, removes {3} from X2",
        "queue (X1, X2)",
        "revise (X3, X2): 1 check, no change",
        "revise (X1, X2): 9 checks, no change",
    ]
    assert (closure.checks, closure.revisions) == (28, 5)


def test_ac4_has_the_counters_and_supports():
    _, lines = traced("ac4")
    start = lines.index("Q = {(X2, 3)}")
    counters = {}
    for x, _, y, count in re.findall(r"counter\[(\w+), (\d), (\w+)] = (\d)", str(lines[:start])):
        counters.setdefault((x, y), []).append(int(count))
    assert counters == {
        ("X1", "X2"): [4, 3, 2, 1],
        ("X2", "X1"): [1, 2, 3, 4],
        ("X2", "X3"): [1, 1, 0, 1],
        ("X3", "X2"): [3],
    }
    assert [line for line in lines if line.startswith("S[")] == [
        "S[X1, 1] = {(X2, 1), (X2, 2), (X2, 3), (X2, 4)}",
        "S[X1, 2] = {(X2, 2), (X2, 3), (X2, 4)}",
        "S[X1, 3] = {(X2, 3), (X2, 4)}",
        "S[X1, 4] = {(X2, 4)}",
        "S[X2, 1] = {(X1, 1), (X3, 3)}",
        "S[X2, 2] = {(X1, 1), (X1, 2), (X3, 3)}",
        "S[X2, 3] = {(X1, 1), (X1, 2), (X1, 3)}",
        "S[X2, 4] = {(X1, 1), (X1, 2), (X1, 3), (X1, 4), (X3, 3)}",
        "S[X3, 3] = {(X2, 1), (X2, 2), (X2, 4)}",
    ]
    assert lines[start + 1 :] == [
        "propagate (X2, 3)",
        "counter[X1, 1, X2] = 3",
        "counter[X1, 2, X2] = 2",
        "counter[X1, 3, X2] = 1",
    ]


def test_ac1_repeats_a_whole_pass_and_ac6_makes_only_the_one_new_check():
    ac1, ac6 = traced("ac1")[0], traced("ac6")[0]
    assert (ac1.checks, ac1.revisions) == ((10 + 4 + 4 + 1) + (9 + 3 + 3 + 1), 8)
    assert ac6.checks == (10 + 4 + 4 + 1) + 1


def test_arc_consistency_needs_both_directions(enforce):
    closure = enforce(flatzinc({"X1": "1..4", "X2": "1..4"}, ["int_lt(X1, X2)"]), "ac3")
    assert str(closure.after) == "{'X1': 1..3, 'X2': 2..4}"


def test_the_bounds_of_a_sum(enforce):
    model = flatzinc({"X": "1..10", "Y": "2..6", "Z": "1..10"}, ["int_plus(Y, Z, X)"])
    assert str(enforce(model, "bounds").after) == "{'X': 3..10, 'Y': 2..6, 'Z': 1..8}"
