"""Random nonlinear and mixed models, whose every claim is judged in sixty digits."""

import contextlib
import os
from collections import Counter
from unittest import mock

import pytest

from fzn_backend.check.verify import Verifier
from fzn_backend.common.errors import Interrupt
from fzn_backend.search.polishing import Polisher
from fzn_backend.smooth.outline import Outline
from fzn_backend.solving.integer_twin import IntegerTwin
from tests.support.float_models import FloatModel
from tests.support.models import flatzinc
from tests.support.rehearsal import every_mode_at_once
from tests.support.running import load

# A longer campaign: PYFZN_FLOAT_MODELS=10000 pytest tests/solving/test_float_claims.py
MODELS = int(os.environ.get("PYFZN_FLOAT_MODELS", "120"))
BATCH = 40
# Some nonconvex models are never proved. What a run has claimed by then is judged all the same.
EFFORT = 12_000_000


def hear(model, annotation="", **options):
    """Returns the last point that was printed, a bound on the cost, and whether it is final."""
    text = model.text(annotation)
    verifier, run = Verifier(text.encode(), "model.fzn"), load(text, **options)
    run.is_spent = lambda: run.problem.engine.effort() > EFFORT
    names, points = [output.name for output in run.model.outputs], []
    with contextlib.suppress(Interrupt):
        for solution in run.solutions():
            verifier.verify_in_order(solution.values)
            values = dict(zip(names, solution.values, strict=True))
            points.append({name: values[name] for name in (*model.integers, *model.floats)})
            if not model.sign or run.is_spent():
                break
    if run.is_unbounded:
        return points, None, False
    if run.is_complete and not points:
        return points, float("inf"), True
    bound = run.bound()
    return points[-1:], None if bound is None else model.sign * bound, run.is_complete


def judge(seed):
    """Returns how many of its runs ended in a proof."""
    model = FloatModel(seed)
    runs = [hear(model)]
    with every_mode_at_once():
        runs.append(hear(model, free_search=True))
    if model.floats and seed % 3 == 0:
        floats = ",".join(model.floats)
        runs.append(hear(model, f":: float_search([{floats}],0.001,input_order,indomain_split)"))
    cost = model.witness([point for points, _, _ in runs for point in points])
    for _, bound, _ in runs:
        if cost is not None and bound is not None:
            assert bound <= cost + 1.001 * max(1e-6, 1e-9 * abs(cost)), f"seed {seed}"
    return Counter(runs=len(runs), proofs=sum(run[2] for run in runs), witnesses=cost is not None)


@pytest.mark.parametrize("first", range(0, MODELS, BATCH))
def test_no_claim_is_false(first):
    spies = [(Outline, "separate"), (Polisher, "polish"), (IntegerTwin, "_confirm")]
    patches = [mock.patch.object(*one, autospec=True, side_effect=getattr(*one)) for one in spies]
    with patches[0] as tangents, patches[1] as polishing, patches[2] as twin:
        counts = sum(map(judge, range(first, first + BATCH)), Counter())
    # A long campaign meets a few batches without one of them.
    assert first > 1000 or (tangents.called and polishing.called and twin.called)
    assert counts["proofs"] > 0.35 * counts["runs"]
    assert counts["witnesses"] > BATCH // 3


@pytest.mark.parametrize("seed", [7665, 9430])
def test_a_sum_that_passes_the_largest_double_gives_no_solution(seed):
    assert judge(seed)["runs"] >= 2


def test_a_float_is_not_below_the_least_of_itself_and_itself():
    domains = {"x": "0.0..1.0", "y": "float"}
    run = load(flatzinc(domains, ["float_min(x,x,y)", "float_lt(y,x)"], "solve satisfy"))
    assert (list(run.solutions()), run.is_complete) == ([], True)
