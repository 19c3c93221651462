"""Huge domains, wide constraints, and what an algorithm cannot take."""

import math

import pytest

from fzn_backend import InputError, UsageError
from tests.support.models import array, flatzinc

BY_VALUE = ["nc", "ac1", "ac3", "ac4", "ac6", "gac"]
HUGE = 10**18


@pytest.mark.parametrize("algorithm", BY_VALUE)
@pytest.mark.parametrize(
    ("domain", "size"), [(f"1..{HUGE}", "has 999,999,"), ("int", "is unbounded")]
)
def test_a_large_domain_is_refused_by_name(enforce, algorithm, domain, size):
    model = flatzinc({"x": "1..3", "wide": domain}, ["int_le(x,wide)", "int_ne(wide,7)"])
    with pytest.raises(InputError, match=f"wide {size}.*bounds"):
        enforce(model, algorithm)


@pytest.mark.parametrize("algorithm", BY_VALUE)
def test_a_large_domain_is_taken_if_unconstrained_or_cut_down(enforce, algorithm):
    model = flatzinc({"x": "int", "free": "int"}, ["int_le(2,x)", "int_lt(x,6)", "int_ne(x,4)"])
    after = enforce(model, algorithm).after
    assert (list(after["x"]), after["free"].bounds) == ([2, 3, 5], (-math.inf, math.inf))
    with pytest.raises(ValueError, match="cannot be listed"):
        list(after["free"])


@pytest.mark.parametrize(
    ("domains", "constraint", "expected"),
    [
        (("int", "int", "int"), "int_plus(x,y,z)", ["-infinity..infinity"] * 3),
        (("1..5", "int", "int"), "int_lt(x,y)", ["1..5", "2..infinity"]),
        (("int", "int", "int"), "int_times(x,x,y)", ["-infinity..infinity", "0..infinity"]),
        (("int", "5..99", "int"), "int_times(x,x,y)", ["-9..9", "9..81"]),
        (("int", "int", "int"), "int_times(x,y,91)", ["-91..91", "-91..91"]),
        (("int", "int", "int"), "int_div(x,5,2)", ["10..14"]),
        (("int", "int", "int"), "int_abs(x,y)", ["-infinity..infinity", "0..infinity"]),
        (("int", "int", "1..9"), "int_max(x,y,z)", ["-infinity..9", "-infinity..9", "1..9"]),
        (("int", "-30..70", "int"), "int_pow(x,3,y)", ["-3..4", "-27..64"]),
        (("int", "int", "int"), "array_int_element(x,[7,-2,4],y)", ["1..3", "-2..7"]),
        (("int", "int", "int"), "pyfzn_table_int([x,y],[1,9,5,3])", ["1..5", "3..9"]),
        ((f"0..{HUGE}",) * 3, "int_mod(x,1000000,77)", [f"77..{HUGE - 1000000 + 77}"]),
        ((f"0..{HUGE}",) * 3, f"int_lin_eq([3,5],[x,y],{HUGE + 1})", [f"2..{HUGE // 3 - 1}"]),
    ],
)
def test_bounds_on_huge_and_unbounded_domains(enforce, domains, constraint, expected):
    closure = enforce(flatzinc(dict(zip("xyz", domains, strict=True)), [constraint]), "bounds")
    assert closure.status == "consistent"
    assert [str(domain) for domain in closure.after.values()][: len(expected)] == expected


def test_bounds_are_those_of_integers(enforce):
    model = flatzinc(dict.fromkeys("xyz", "int"), ["int_lin_eq([2,4,6],[x,y,z],7)"])
    assert enforce(model, "bounds").status == "wipe-out"


def test_gac_on_an_all_different_with_too_many_tuples_to_list(enforce):
    domains = {f"x{i}": "1..7" if i < 7 else "1..14" for i in range(14)}
    closure = enforce(flatzinc(domains, [f"fzn_all_different_int({array(domains)})"]), "gac")
    assert closure.status == "consistent"
    assert list(map(str, closure.after.values())) == ["1..7"] * 7 + ["8..14"] * 7


@pytest.mark.parametrize("algorithm", ["gac", "bounds"])
def test_a_hard_constraint_is_not_claimed_and_holds_up_no_other(enforce, algorithm):
    bits = [f"b{i}" for i in range(40)]
    weights = [10**12 + 7**i % 10**9 for i in range(40)]
    hard = f"int_lin_eq({array(weights)},{array(bits)},{sum(weights[::2])})"
    domains = {"x": "1..3", "y": "1..3"} | dict.fromkeys(bits, "0..1")
    closure = enforce(flatzinc(domains, ["int_lt(x,y)", hard]), algorithm, seconds=0.2)
    assert (closure.status, list(closure.after["x"])) == ("stopped", [1, 2])
    assert all(1 - i % 2 in closure.after[bit] for i, bit in enumerate(bits))
    assert "Not settled:\n  1000000000001*b0" in str(closure)


@pytest.mark.parametrize(("algorithm", "top"), [("bounds", HUGE), ("ac3", 9999), ("ac4", 9999)])
def test_a_slow_convergence_is_stopped(enforce, algorithm, top):
    model = flatzinc(dict.fromkeys("xy", f"1..{top}"), ["int_lt(x,y)", "int_lt(y,x)"])
    assert enforce(model, algorithm, seconds=0.05).status == "stopped"


@pytest.mark.parametrize("algorithm", ["ac1", "ac3", "ac4", "ac6"])
def test_binary_algorithms_split_all_different_and_own_up_to_the_rest(enforce, algorithm):
    domains = {"x": "1..1", "y": "1..2", "z": "1..9"}
    model = flatzinc(domains, ["fzn_all_different_int([x,y,z])", "int_plus(x,y,z)"])
    closure = enforce(model, algorithm)
    assert (closure.status, str(closure.after["z"])) == ("partial", "3..9")
    assert "Left out 1 constraint on more than two variables" in str(closure)
    assert "\n  x + y = z\n" in str(closure)


def test_sets_and_floats_are_left_out(enforce):
    domains = {"x": "1..3", "s": "set of 1..3", "f": "0.0..1.0"}
    model = flatzinc(domains, ["set_in(x,s)", "float_le(f,0.5)", "set_in(x,{1,3})"])
    closure = enforce(model, "gac")
    assert (closure.status, str(closure.after)) == ("partial", "{'x': {1, 3}}")
    assert "Left out 2 constraints on sets or floats" in str(closure)


@pytest.mark.parametrize("algorithm", [*BY_VALUE, "bounds"])
@pytest.mark.parametrize(
    ("domain", "constraint"),
    [("1..0", "int_le(x,1)"), ("1..3", "int_ne(x,x)"), ("1..3", "bool_eq(true,false)")],
)
def test_wipe_outs(enforce, algorithm, domain, constraint):
    closure = enforce(flatzinc({"x": domain}, [constraint]), algorithm)
    assert closure.status == "wipe-out"
    assert str(closure).endswith("so there is no solution.")
    assert closure.svg().startswith("<svg")


@pytest.mark.parametrize("options", [{"seconds": 0}, {"seconds": math.nan}, {"assignments": "n=1"}])
def test_bad_arguments(enforce, options):
    with pytest.raises(UsageError):
        enforce("solve satisfy;", "gac", **options)
