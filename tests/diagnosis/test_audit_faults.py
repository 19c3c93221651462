"""The audit catches a planted fault of each kind, and names its source."""

import array
import itertools
from unittest import mock

import pytest

from fzn_backend.common.errors import SolverError
from fzn_backend.diagnosis.audit import Audit
from fzn_backend.diagnosis.auditor import Exclusion
from fzn_backend.diagnosis.inspection import Implication, atom_at_least
from fzn_backend.engine import facts
from fzn_backend.portfolio import racer
from fzn_backend.posting.literals import FALSE
from fzn_backend.search.modes import complete, cores, relaxed_root
from fzn_backend.search.tree.sharing import Sharing
from fzn_backend.symmetry import breaking
from tests.support.auditing import audit_of, best_printed, finish
from tests.support.models import assignment, flatzinc
from tests.support.rehearsal import every_mode_at_once
from tests.support.running import load

SEARCH = ":: int_search([w,x,y,z],input_order,indomain_max,complete)"
DOMAINS = dict.fromkeys("wxyz", "0..3")
LOOSE = flatzinc(DOMAINS, ["int_lin_le([1,1,1,1],[w,x,y,z],11)"], f"solve {SEARCH} satisfy")
SOLUTION = [0, 3, 0, 2]
# No two neighbours on a ring of five are both 0, which the cheapest solution does at a cost of 3.
RING = flatzinc(
    dict.fromkeys("abcde", "0..1") | {"cost": "0..5"},
    [f"int_lin_le([-1,-1],[{one},{other}],-1)" for one, other in itertools.pairwise("abcdea")]
    + ["int_lin_eq([1,1,1,1,1,-1],[a,b,c,d,e,cost],0)"],
    "solve :: int_search([a,b,c,d,e],input_order,indomain_max,complete) minimize cost",
)
CHEAPEST = [1, 0, 1, 0, 1, 3]


def loose(**flags):
    audit = audit_of(LOOSE, SOLUTION, presolve=False, **flags)
    return audit, audit.run.problem.terms([0, 1, 2, 3])


def plant(audit, premises, conclusion, *reasons):
    """It gives the reasons in turn, and then keeps to the last."""
    answers = itertools.chain(reasons, itertools.repeat(reasons[-1] if reasons else premises))
    audit.run.problem.engine.add(Implication(premises, conclusion, answers.__next__), -1)


def caught(action, *arguments):
    with pytest.raises(Exclusion) as raised:
        action(*arguments)
    return raised.value


def test_an_explanation_that_leaves_out_a_premise():
    for is_faulty in (False, True):
        audit, (w, x, y, _) = loose()
        premises = [atom_at_least(w, 3), atom_at_least(x, 3)]
        plant(audit, premises, atom_at_least(y, 2), premises[is_faulty:])
        if not is_faulty:
            finish(audit)
    fault = caught(finish, audit)
    assert (fault.kind, fault.source) == ("explanation", "Implication")
    assert "it infers y >= 1 from x >= 3" in str(fault)


def test_a_learnt_clause_though_each_explanation_was_right_when_it_was_checked():
    audit, (w, x, y, z) = loose()
    premises = [atom_at_least(w, 3), atom_at_least(x, 3)]
    plant(audit, premises, atom_at_least(y, 2), premises, premises[1:])
    plant(audit, premises[1:], atom_at_least(z, 2))
    plant(audit, [atom_at_least(y, 2), atom_at_least(z, 2)], atom_at_least(0, 1))
    fault = caught(finish, audit)
    assert (fault.kind, fault.source) == ("fact", "conflict analysis")
    assert "it has deduced x <= 2" in str(fault)


def test_a_conflict_that_leaves_out_a_premise():
    audit, (w, x, _, _) = loose()
    premises = [atom_at_least(w, 3), atom_at_least(x, 3)]
    plant(audit, premises, atom_at_least(0, 1), premises[1:])
    fault = caught(finish, audit)
    assert (fault.kind, fault.source) == ("conflict", "Implication")


def test_a_pruning_without_learning():
    audit = audit_of(LOOSE, [3, 3, 0, 0], presolve=False, method="mac")
    _, x, y = audit.run.problem.terms([0, 1, 2])
    assert audit.run.problem.engine.propagate()
    plant(audit, [atom_at_least(x, 3)], atom_at_least(y, 1))
    fault = caught(finish, audit)
    assert (fault.kind, fault.source) == ("pruning", "Implication")


def test_a_propagator_that_prunes_at_the_root():
    audit, (w, *_) = loose()
    plant(audit, [], atom_at_least(w, 1))
    fault = caught(finish, audit)
    assert (fault.kind, fault.source) == ("fact", "Implication")


def test_a_constraint_that_rejects_the_solution_is_named_by_its_place():
    fault = caught(finish, Audit(load(LOOSE), [3, 3, 3, 3]))
    assert fault.kind == "constraint"
    assert "model.fzn:5:" in fault.source


def test_a_fact_may_exclude_the_solution_only_if_it_is_marked_as_chosen():
    audit, (w, x, _, _) = loose()
    audit.run.problem.exclude([(w, 0, 0), (x, 0, 2)], facts.PROBING)
    fault = caught(audit.run.problem.exclude, [(w, 0, 0), (x, 1, 3)], facts.PROBING)
    assert (fault.kind, fault.source) == ("fact", "probing")
    assert audit.lost_to is None
    audit.run.problem.exclude([(w, 0, 0), (x, 1, 3)], facts.ENUMERATION)
    finish(audit)
    assert audit.lost_to is facts.ENUMERATION


def test_a_clause_from_another_worker():
    audit, (w, _, y, _) = loose()
    clause = array.array("q", [2, *atom_at_least(w, 1), *atom_at_least(y, 1)])
    fault = caught(Sharing(audit.run.search.tree).absorb, clause.tobytes())
    assert (fault.kind, fault.source) == ("fact", "another worker")
    assert "it has imported w >= 1 or y >= 1" in str(fault)


def test_a_chosen_part_is_followed_if_it_is_independent_and_caught_if_not():
    audit, (w, _, y, _) = loose()
    settle = audit.run.search.tree.settle
    settle([w // 2], [3])
    assert audit.lost_to is None
    assert caught(audit.run.problem.exclude, [(w, 3, 3)], facts.PROBING).kind == "fact"
    audit = audit_of(LOOSE, [3, 3, 0, 3], presolve=False)
    fault = caught(audit.run.search.tree.settle, [y // 2], [3])
    assert (fault.kind, fault.source) == ("choice", facts.SOLVED_PART.name)


def ring(**flags):
    return audit_of(RING, CHEAPEST, presolve=False, **flags)


def test_a_row_of_the_relaxation():
    state_rows = relaxed_root.state_rows

    def with_false_row(call, objective, passed_over):
        rows, side = state_rows(call, objective, passed_over)
        rows.terms([1, 1], audit.run.problem.terms([0, 4])).at_most(1)
        return rows, side

    audit = ring(relaxation="on")
    with mock.patch.object(relaxed_root, "state_rows", with_false_row):
        fault = caught(finish, audit)
    assert (fault.kind, fault.source) == ("row", "the relaxation")


def test_a_cut_is_named_by_its_separator():
    audit = ring()
    problem = audit.run.problem
    root = relaxed_root.RelaxedRoot(problem)
    at_least_four = tuple(((term // 2, None), -1.0) for term in problem.terms([0, 1, 2, 3, 4])), -4
    root.exchange_cuts(mock.Mock(cuts_heard=[at_least_four], cuts_to_tell=None))
    assert root.solve()
    fault = caught(root.cut)
    assert (fault.kind, fault.source) == ("cut", "Pool")


def test_cores_that_restate_the_objective_one_too_high():
    reformulate = cores.CoreSearch._reformulate

    def overcount(search, found):
        search._constant += 1
        return reformulate(search, found)

    text = assignment(0)[0]
    flags = {"free_search": True, "relaxation": "off", "lns": False, "local_search": False}
    values = list(best_printed(text).values())
    with every_mode_at_once(), mock.patch.object(cores.CoreSearch, "_reformulate", overcount):
        fault = caught(finish, audit_of(text, values, **flags))
    assert facts.CORES.name in fault.source


def test_a_fault_in_a_forked_worker_ends_the_run():
    work = racer.Racer._work

    def begin_wrongly(worker):
        problem = audit.run.problem
        problem.exclude([(problem.objective, 3, 3)], facts.PROBING)
        work(worker)

    with every_mode_at_once(), mock.patch.object(racer.Racer, "_work", begin_wrongly):
        audit = ring(workers=2)
        with pytest.raises(SolverError, match="known solution is excluded by probing"):
            finish(audit)


def test_a_twin_that_breaks_more_than_its_symmetries():
    def break_everything(call, *_):
        call.builder.require(FALSE)
        return 1

    with every_mode_at_once(), mock.patch.object(breaking, "break_symmetries", break_everything):
        fault = caught(finish, ring(free_search=True, relaxation="off"))
    assert (fault.kind, fault.source) == ("fact", facts.TWIN.name)


@pytest.mark.parametrize("solutions", [0, 1])
def test_a_claim_for_which_no_fact_was_stated(solutions):
    episode = complete.CompleteSearch.episode

    def give_up(*arguments):
        yield from itertools.islice(episode(*arguments), solutions)
        return False

    with mock.patch.object(complete.CompleteSearch, "episode", give_up):
        assert caught(finish, ring()).kind == "claim"
