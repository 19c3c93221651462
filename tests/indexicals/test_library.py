import itertools
import random

import pytest

from tests.indexicals.library import (
    CONSTRAINTS,
    EVERY_CONSTRAINT,
    MEANINGS,
    PROPAGATORS,
    SOURCE,
    THOROUGH,
    shape_of,
)
from tests.support.harness import Case, check_constraint
from tests.support.running import solve

SEEDS = range(120 if THOROUGH else 8)
CONSISTENCY = {
    **dict.fromkeys([("eq", "domain"), ("neq", ""), ("eq_offset", ""), ("abs", "")], "domain"),
    **dict.fromkeys([("plus", "domain"), ("sum", "domain"), ("element", "domain")], "domain"),
    **dict.fromkeys([("lookup", ""), ("relation", ""), ("at_most", ""), ("exactly", "")], "domain"),
    **dict.fromkeys([("plus", "bounds"), ("sum", "bounds"), ("linear_leq", "")], "bounds"),
    **dict.fromkeys([("maximum", ""), ("minimum", ""), ("increasing", ""), ("max2", "")], "bounds"),
}


def test_the_library_is_large():
    globals_ = [one for one in CONSTRAINTS.values() if any(p.is_array for p in one.parameters)]
    assert len(EVERY_CONSTRAINT) >= 48
    assert len(globals_) >= 17
    assert MEANINGS.keys() == CONSTRAINTS.keys()


@pytest.mark.parametrize(("name", "label"), PROPAGATORS)
def test_compiled_propagator(install, capsys, name, label):
    install(SOURCE, meaning=MEANINGS[name])
    check_constraint(
        name,
        shape_of(CONSTRAINTS[name]),
        consistency=CONSISTENCY.get((name, label)),
        annotation=f" :: {label}" * bool(label),
        seeds=SEEDS,
    )
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("name", CONSTRAINTS)
def test_reified_forms(install, name):
    """Most of them run as Python, which is thereby tested too."""
    install(SOURCE, meaning=MEANINGS[name], native=THOROUGH or name in ("exactly", "sum"))
    for suffix in ("_reif", "_imp"):
        shape = shape_of(CONSTRAINTS[name], controlled=True)
        check_constraint(name + suffix, shape, seeds=SEEDS[: len(SEEDS) // 3])


@pytest.mark.parametrize("name", CONSTRAINTS)
def test_verification_has_the_same_meaning(install, name):
    descriptions = install(SOURCE, meaning=MEANINGS[name], native=False)
    holds = descriptions.look_up(name).holds

    def compare(*arguments):
        assert holds(*arguments) == MEANINGS[name](*arguments)
        return holds(*arguments)

    install(SOURCE, meaning=compare, native=False)
    case = Case(name + "_reif", shape_of(CONSTRAINTS[name], controlled=True), 1, "")
    assert set(solve(case.text(), verify=True)[0]) == case.solutions


@pytest.mark.parametrize("seed", range(12 if THOROUGH else 2))
def test_learning_across_constraints(install, seed):
    """A model with real conflicts has the same solutions with learning and without."""
    install(SOURCE)
    generator = random.Random(seed)
    names = [f"x{index}" for index in range(9)]

    def pick(count):
        return ",".join(generator.sample(names, count))

    text = "".join(
        itertools.chain(
            (f"var 1..6: {name} :: output_var;" for name in names),
            (f"constraint all_different([{pick(4)}]);" for _ in range(3)),
            f"constraint sum([{pick(6)}],19); constraint maximum([{pick(3)}],{pick(1)});",
            f"constraint exactly([{pick(8)}],{pick(1)},2);",
            f"constraint element([{pick(6)}],{pick(2)});",
            f"constraint linear_leq([3,-2,2,-1],[{pick(4)}],{pick(1)});",
            f"constraint cumulative([{pick(4)}],[2,1,2,3],[1,2,2,1],4); solve satisfy;",
        )
    )
    expected = sorted(solve(text, method="mac")[0])
    assert expected or THOROUGH
    assert sorted(solve(text, free_search=True)[0]) == expected
