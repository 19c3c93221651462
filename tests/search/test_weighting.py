"""Weights after scripted conflicts, against values worked out from the formulas of Watez et al."""

import itertools

import pytest

from fzn_backend.diagnosis import inspection
from fzn_backend.posting.literals import negative, variable_of
from fzn_backend.search import restarts
from fzn_backend.search.branching.weighting import Weighting
from tests.support.models import flatzinc
from tests.support.running import load

# a = 1 makes b = 1 and c = 1 through the first two constraints, which the third forbids.
# d = 1 does the same to e and f, which the sixth forbids.
MODEL = flatzinc(
    {**dict.fromkeys("abcdef", "0..1"), "w": "0..3"},
    [
        "int_lin_le([1,-1],[a,b],0)",
        "int_lin_le([1,-1],[a,c],0)",
        "int_lin_le([4,4,4,1],[a,b,c,w],11)",
        "int_lin_le([1,-1],[d,e],0)",
        "int_lin_le([1,-1],[d,f],0)",
        "int_lin_le([4,4,4,1],[d,e,f,w],9)",
    ],
)
FIRST, SECOND = 2, 5


class Script:
    def __init__(self, scheme):
        run = load(MODEL, method="mac", presolve=False)
        self.engine = run.problem.engine
        self.terms = dict(zip("abcdefw", run.problem.terms(run.format.variables), strict=True))
        self.weighting = Weighting(run.problem.scopes(), scheme)
        self.restart()

    def restart(self):
        self.engine.backtrack(0)
        inspection.start_run(self.weighting, self.engine.store)

    def decide(self, term, at_least):
        inspection.choice(self.weighting, self.engine.store)
        return inspection.decide(self.engine, inspection.atom_at_least(term, at_least))

    def fail_on(self, name):
        level = self.engine.store.level
        assert not self.decide(self.terms[name], 1)
        inspection.report_conflict(self.weighting, self.engine)
        self.engine.backtrack(level)

    def set_to_zero(self, name):
        assert self.decide(negative(self.terms[name]), 0)

    def score(self, name):
        inspection.choice(self.weighting, self.engine.store)
        return self.weighting.score(variable_of(self.terms[name]))


def test_wdeg_counts_conflicts_for_the_whole_constraint():
    script = Script("wdeg")
    for name in "aad":
        script.fail_on(name)
    assert script.weighting.weights_of(FIRST) == [2, 2, 2, 2]
    assert [script.score(name) for name in "aew"] == [2, 1, 3]


def test_a_constraint_counts_only_while_it_has_two_future_variables():
    script = Script("wdeg")
    for name in "aad":
        script.fail_on(name)
    script.set_to_zero("b")
    assert script.score("w") == 3
    script.set_to_zero("c")
    assert script.score("w") == 1
    script.restart()
    assert script.score("w") == 3


def test_wdeg_unit_rewards_only_future_variables():
    script = Script("wdeg_unit")
    script.fail_on("a")
    script.set_to_zero("w")
    script.fail_on("a")
    assert script.weighting.weights_of(FIRST) == [0, 2, 2, 1]


def test_a_decision_by_last_conflict_renews_the_future_variables_too():
    script = Script("wdeg_unit")
    script.set_to_zero("w")
    inspection.choice_for(script.weighting, script.engine.store, variable_of(script.terms["a"]))
    assert not inspection.decide(script.engine, inspection.atom_at_least(script.terms["a"], 1))
    inspection.report_conflict(script.weighting, script.engine)
    assert script.weighting.weights_of(FIRST) == [0, 1, 1, 0]


def test_wdeg_cacd_divides_by_current_arity_and_domain():
    script = Script("wdeg_cacd")
    script.fail_on("a")
    assert script.weighting.weights_of(FIRST) == pytest.approx([0, 1 / 3, 1 / 3, 1 / (3 * 4)])
    script.set_to_zero("w")
    script.fail_on("a")
    assert script.weighting.weights_of(FIRST) == pytest.approx([0, 5 / 6, 5 / 6, 1 / 12])


def test_wdeg_cacd_counts_an_emptied_domain_as_one_half():
    constraints = ["int_le(x,y)", "int_lin_le([1,1],[x,z],3)", "int_le(y,z)"]
    run = load(flatzinc(dict.fromkeys("xyz", "0..3"), constraints), method="mac", presolve=False)
    engine, (x, *_) = run.problem.engine, run.problem.terms(run.format.variables)
    weighting = Weighting(run.problem.scopes(), "wdeg_cacd")
    inspection.choice(weighting, engine.store)
    # Then y is in 2..3 and z in 0..1, and the last constraint empties z.
    assert not inspection.decide(engine, inspection.atom_at_least(x, 2))
    inspection.report_conflict(weighting, engine)
    assert weighting.weights_of(2) == pytest.approx([1 / (2 * 2), 1 / (2 * 0.5)])


def test_wdeg_chs_rewards_recent_conflicts_and_decays_at_restarts():
    script = Script("wdeg_chs")
    for name in "adda":
        script.fail_on(name)
    step = [0.1 - 1e-6 * count for count in range(1, 5)]
    first = (1 - step[3]) * (step[0] * 1) + step[3] / (3 - 1 + 1)
    second = (1 - step[2]) * (step[1] / (1 - 0 + 1)) + step[2] * 1
    assert script.score("b") == pytest.approx(first)
    assert script.score("w") == pytest.approx(first + second)
    script.restart()
    assert script.weighting.weights_of(FIRST)[0] == pytest.approx(first)
    assert script.weighting.weights_of(SECOND)[0] == pytest.approx(second * 0.995 ** (4 - 3))


def test_ddeg_is_the_number_of_constraints_with_another_future_variable():
    script = Script("ddeg")
    script.fail_on("a")
    assert script.score("b") == 2
    script.set_to_zero("a")
    assert script.score("b") == 1


def test_restart_sequences():
    def first(limits):
        return list(itertools.islice(limits, 8))

    assert first(restarts.geometric(1.1, 10)) == [10, 11, 12, 13, 14, 16, 17, 19]
    assert first(restarts.luby(3)) == [3, 3, 6, 3, 3, 6, 12, 3]
    assert first(restarts.linear(2)) == [2, 4, 6, 8, 10, 12, 14, 16]
