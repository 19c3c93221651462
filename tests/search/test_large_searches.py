"""Value choices do without value literals where those would be too many."""

from itertools import permutations

import pytest

from fzn_backend.posting import sizes
from tests.support.running import load, solve

CHOICES = ["indomain_random", "indomain_median", "indomain_middle", "indomain_interval"]
CHOICES += ["outdomain_random", "outdomain_median"]


def distinct(domains, choice, phase_size=10_000):
    names = [f"x{index}" for index in range(len(domains))]
    phases = ",".join(
        f"int_search([{','.join(names[first : first + phase_size])}],input_order,{choice},complete)"
        for first in range(0, len(names), phase_size)
    )
    text = "".join(f"var {one}: x{index} :: output_var;" for index, one in enumerate(domains))
    text += f"constraint fzn_all_different_int([{','.join(names)}]);"
    return text + f"solve :: seq_search([{phases}]) satisfy;"


def variable_count(run):
    return run.statistics()["variables"]


@pytest.mark.parametrize("phase_size", [1, 1100])
@pytest.mark.parametrize("choice", CHOICES)
def test_a_long_permutation_gets_no_literals(choice, phase_size):
    assert variable_count(load(distinct(["1..1100"] * 1100, choice, phase_size))) < 2 * 1100


def test_a_long_permutation_is_found():
    run = load(distinct(["1..1100"] * 1100, "indomain_random"))
    assert sorted(next(run.solutions()).values) == list(range(1, 1101))


def test_narrow_variables_and_declared_holes_keep_their_literals():
    holes = "{" + ",".join(map(str, [*range(200), 9000])) + "}"
    wide = "".join(f"var 1..20000: w{index};" for index in range(60))
    names = ",".join(f"w{index}" for index in range(60))
    run = load(
        f"var {holes}: x :: output_var; var 1..100: y; {wide}"
        f"solve :: int_search([x,y,{names}],input_order,indomain_median,complete) satisfy;"
    )
    assert 301 + 60 < variable_count(run) < 1000
    assert next(run.solutions()).values == [100]


@pytest.mark.parametrize("method", ["lcg", "mac"])
@pytest.mark.parametrize("choice", CHOICES)
def test_a_search_by_bounds_finds_each_solution_once(choice, method, monkeypatch):
    monkeypatch.setattr(sizes, "FEW_VALUES", 0)
    monkeypatch.setattr(sizes, "LITERAL_LIMIT", 0)
    text = distinct(["1..6"] * 3 + ["{1,2,4,6}"], choice)
    solutions, is_complete = solve(text, method=method)
    expected = [one for one in permutations(range(1, 7), 4) if one[3] in (1, 2, 4, 6)]
    assert (sorted(solutions), is_complete) == (expected, True)
