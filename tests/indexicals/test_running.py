"""Generated code at its edges: huge numbers, infinities, and rules that are weak or irregular."""

import pytest

from fzn_backend.common.errors import InputError, Interrupt
from fzn_backend.common.options import Options
from fzn_backend.engine.clock import Clock
from fzn_backend.solving.run import Run
from tests.indexicals.library import CONSTRAINTS, SOURCE, shape_of
from tests.support.harness import check_constraint
from tests.support.running import solve

HUGE = 2**60
IRREGULAR = """
def SAME(vint X, vint Y){
  propagator{
    forall(i in dom(X)) once(not i memberOf dom(Y)) X in univ minus {i};
    forall(i in dom(Y)) once(not i memberOf dom(X)) Y in univ minus {i};
    once(min(X) = max(Y)) X in inf .. max(Y);
  }
  checker{ val(X) = val(Y) }
}"""
both_ways = pytest.mark.parametrize("native", [True, False], ids=["c++", "python"])


@both_ways
def test_rules_that_are_not_monotone_are_explained_too(install, native):
    install(IRREGULAR, meaning=lambda x, y: x == y, native=native)
    seeds = (
        range(12) if native else (1, 2, 4, 5)
    )  # the others have wide domains, too slow for Python
    check_constraint("same", shape_of(CONSTRAINTS["eq"]), consistency="domain", seeds=seeds)


def test_the_checker_stops_what_a_weak_propagator_admits(install):
    source = "def WEAK(vint[] X, vint N){ propagator{} checker{ check(SUM(X, N)) } }"
    install(source, meaning=lambda xs, n: sum(xs) == n)
    check_constraint("weak", shape_of(CONSTRAINTS["sum"]), seeds=range(10))


@pytest.mark.parametrize("method", ["lcg", "mac"])
def test_arithmetic_beyond_64_bits_is_exact(install, method):
    install(SOURCE)
    wide = "".join(f"var {HUGE - 3}..{HUGE}: {name} :: output_var;" for name in "xy")
    text = f"{wide} constraint linear_leq([{HUGE},{-HUGE}],[x,y],{-HUGE}); solve satisfy;"
    span = range(HUGE - 3, HUGE + 1)
    assert sorted(solve(text, method=method)[0]) == [(x, y) for x in span for y in span if x < y]
    # In 64 bits, 2^32 * 2^32 would be 0.
    text = f"var {{0,{2**32}}}: x :: output_var; constraint times(x,x,0); solve satisfy;"
    assert solve(text, method=method) == ([(0,)], True)
    text = f"var {{0,{HUGE}}}: x :: output_var; constraint sum([{'x,' * 15}x],0); solve satisfy;"
    assert solve(text, method=method) == ([(0,)], True)


@both_ways
def test_inf_and_sup_are_infinite(install, native):
    claims = (
        "sup - c * c * c > c",
        "inf * -2 = sup and sup * 0 = 0 and sup / 7 = sup and c / inf = 0 and inf + sup = inf",
        "min(emptyset) = sup and max(i in 1 .. 0)(i) = inf and card(0 .. sup) = sup",
        "not sup memberOf univ and {sup} = emptyset and (inf .. 3) + {c} = inf .. c + 3",
        "-7 / 2 = -4 and -7 mod 2 = 1 and c / 0 = 0 and c mod 0 = c",
        "sum(i in 1 .. max(emptyset))(i) = 0",
    )
    checker = " and ".join(f"({claim})" for claim in claims)
    install(f"def C(int c){{ propagator{{}} checker{{ {checker} }} }}", native=native)
    for constant in (5, HUGE):
        assert solve(f"constraint c({constant}); solve satisfy;") == ([()], True)


def test_variables_without_bounds(install):
    install(SOURCE)
    text = """var int: x :: output_var; var int: y :: output_var;
        constraint leq_offset(0,2,x); constraint leq_offset(x,3,y); solve minimize y;"""
    # The generated code cannot speak for values beyond 2^60, so only other constraints can.
    solutions, is_complete = solve(text)
    assert (solutions[-1], is_complete) == ((2, 5), False)
    bounded = text.replace("solve", "constraint int_le(0,x); constraint int_le(x,y); solve")
    solutions, is_complete = solve(bounded)
    assert (solutions[-1], is_complete) == ((2, 5), True)


def test_constants_that_are_too_large_are_refused(install):
    install(SOURCE)
    with pytest.raises(InputError, match="leq_offset: its constants must lie within"):
        solve(f"constraint leq_offset(0,{2 * HUGE},1); solve satisfy;")


@both_ways
def test_loops_without_end(install, native):
    rule = "forall(i in dom(X) union univ minus s) once(i = -1) fail;"
    install(f"def C(vint X, set s){{ propagator{{ {rule} }} checker{{ false }} }}", native=native)
    with pytest.raises(InputError, match="c: a loop runs over an infinite set"):
        solve("constraint c(1, {1}); solve satisfy;")


@pytest.mark.parametrize("call", ["lt(x,y); constraint lt(y,x)", "same(x,y)"])
def test_a_long_propagation_heeds_the_time_limit(install, call):
    install(SOURCE if call.startswith("lt") else IRREGULAR)
    text = "var 0..{0}: x; var 0..{0}: y; constraint {1}; solve satisfy;"
    solve(text.format(1, call))
    with pytest.raises(Interrupt):
        Run(text.format(HUGE, call).encode(), "model.fzn", Options(), Clock(0.2))
