import re

import pytest

from fzn_backend.indexicals.analysis.entailment import entailed, satisfiable
from fzn_backend.indexicals.analysis.monotonicity import is_monotone
from fzn_backend.indexicals.analysis.transformations import on_bounds, with_fixed
from fzn_backend.indexicals.generation.units import unit_of
from fzn_backend.indexicals.language.printing import Printer
from fzn_backend.indexicals.language.reading import read_constraints
from tests.indexicals.library import CONSTRAINTS, MEANINGS, shape_of
from tests.support.harness import check_constraint

LENGTH = ("length", 0)


def constraint_with(body):
    text = f"def C(vint X, vint Y, vint B, int v){{ propagator{{ {body} }} }}"
    return read_constraints(text.encode(), "test.idx")[0]


def printed(constraint):
    return Printer(constraint).definition(dict.fromkeys(constraint.propagators, ""))


@pytest.mark.parametrize(
    ("original", "guarded", "monotone"),
    [
        # Table 1 of the paper.
        ("X in {val(Y)};", "once(ground(Y)) X in {val(Y)};", True),
        (
            "B in b2i(val(X) = v) .. b2i(v memberOf dom(X));",
            "B in b2i(ground(X) and val(X) = v) .. b2i(v memberOf dom(X));",
            True,
        ),
        ("once(min(B) = 1) X in {v};", "once(min(B) = 1) X in {v};", False),
        ("once(min(B) >= 1) X in {v};", "once(1 <= min(B)) X in {v};", True),
        ("once(val(B) = 1) X in {v};", "once(ground(B) and val(B) = 1) X in {v};", True),
        # And others.
        ("B in 0 .. b2i(val(X) = v);", "B in 0 .. b2i(not ground(X) or val(X) = v);", True),
        ("once(not val(B) = 1) fail;", "once(ground(B) and val(B) != 1) fail;", True),
        ("X in {min(Y)};", "X in {min(Y)};", False),
        ("X in v * min(Y) .. sup;", "X in (v * min(Y)) .. sup;", False),
        ("once(v > 0) X in v * min(Y) .. sup;", "once(v > 0) X in (v * min(Y)) .. sup;", True),
        ("forall(i in dom(Y)) X in {i};", "forall(i0 in dom(Y)) X in {i0};", False),
    ],
)
def test_guards_and_monotonicity(original, guarded, monotone):
    constraint = constraint_with(original)
    (rule,) = constraint.propagators[""]
    assert Printer(constraint).rule(rule) == guarded
    assert is_monotone(rule) == monotone


def test_entailment_and_satisfiability_come_from_the_checker():
    leq, eq = CONSTRAINTS["leq"], CONSTRAINTS["eq"]
    assert Printer(leq).text(entailed(leq.checker)) == "max(X) <= min(Y)"
    assert Printer(leq).text(satisfiable(leq.checker)) == "min(X) <= max(Y)"
    assert "not ((dom(X) inter dom(Y)) subseteq emptyset)" in Printer(eq).text(
        satisfiable(eq.checker)
    )


def test_each_rule_wakes_only_on_what_it_reads():
    """The first rule reads max(Y), and the second min(X)."""
    watches = unit_of(CONSTRAINTS["leq"], "", "")["watches"]
    assert watches == {0: (0b10, 0, 0, 0, 0, True), 1: (0, 0b01, 0, 0, 0, True)}


@pytest.mark.parametrize("name", ["sum", "maximum", "exactly", "among", "linear_leq", "member"])
def test_all_but_one_takes_linear_time(name):
    constraint = CONSTRAINTS[name]
    nests = unit_of(constraint, next(iter(constraint.propagators)), "")["nests"]
    assert max(map(len, nests)) == 1


def test_the_evaluator_follows_the_loops():
    assert (LENGTH, LENGTH) in unit_of(CONSTRAINTS["all_different"], "", "")["nests"]
    unit = unit_of(constraint_with("forall(i in dom(Y)) once(i > v) Y in inf .. v;"), "", "")
    assert unit["nests"] == [(("values", 1),)]


def test_domain_to_bounds(install):
    text = printed(on_bounds(CONSTRAINTS["sum"]))
    assert "dom(" not in text
    assert "N in sum(i in rng(X))(min(X[i])) .. sum(i in rng(X))(max(X[i]));" in re.sub(
        r"i\d+", "i", text.partition("(domain)")[2]
    )
    install(text, meaning=MEANINGS["sum"], native=False)
    shape = shape_of(CONSTRAINTS["sum"])
    check_constraint("sum", shape, consistency="bounds", annotation=" :: domain", seeds=range(5))


def test_fixing_a_variable(install):
    fixed = with_fixed(CONSTRAINTS["eq"], 1, 3)
    rules = [Printer(fixed).rule(rule) for rule in fixed.propagators["domain"]]
    assert rules == ["X in {3};", "once(not (3 memberOf dom(X))) fail;"]
    fixed = with_fixed(CONSTRAINTS["among"], 0, 1)
    install(printed(fixed), meaning=lambda xs, s: MEANINGS["among"](1, xs, s), native=False)
    check_constraint("among", shape_of(fixed), consistency="domain", seeds=range(5))
