"""`priority_search`, `on_restart`, restarts, the searches of Gecode, and what is ignored."""

import itertools

import pytest

from fzn_backend.common.errors import InputError
from tests.support.running import load, solve

METHODS = pytest.mark.parametrize("method", ["lcg", "mac"])


@METHODS
@pytest.mark.parametrize(
    ("selector", "expected"),
    [
        ("input_order", (1, 2, 3)),
        ("smallest", (3, 1, 2)),
        ("largest", (2, 3, 1)),
        ("first_fail", (1, 2, 3)),
        ("smallest_largest", (2, 1, 3)),
        ("largest_smallest", (1, 3, 2)),
    ],
)
def test_priority_search(selector, expected, method):
    searches = ",".join(f"int_search([{one}],input_order,indomain_min,complete)" for one in "abc")
    text = f"""var 1..3: a :: output_var; var 1..3: b :: output_var; var 1..3: c :: output_var;
        var 0..2: early; var 1..9: late; constraint fzn_all_different_int([a,b,c]);
        solve :: priority_search([5,early,late],[{searches}],{selector},complete) satisfy;"""
    solutions, is_complete = solve(text, method=method)
    assert solutions[0] == expected
    assert (sorted(solutions), is_complete) == (list(itertools.permutations((1, 2, 3))), True)


def test_priority_search_needs_a_delegate_for_each_search():
    with pytest.raises(InputError, match="one integer for each search"):
        solve("solve :: priority_search([1],[],smallest,complete) satisfy;")


def scripted(*constraints, goal="maximize x"):
    return f"""var 0..4: x :: output_var; var 0..99: y :: output_var; var 0..99: old;
        var 1..5: status; var bool: later; var bool: done;
        constraint fzn_on_restart_status(status); constraint int_lt_reif(1,status,later);
        {"".join(f"constraint {one};" for one in constraints)}
        solve :: int_search([x,y],input_order,indomain_min,complete) {goal};"""


@METHODS
@pytest.mark.parametrize("recall", ["sol", "last_val"])
def test_each_run_sees_the_one_before(recall, method):
    text = scripted(f"fzn_on_restart_{recall}_int(y,old)", "int_lin_eq_imp([1,-1],[y,old],7,later)")
    assert solve(text, method=method, verify=True) == ([(x, 7 * x) for x in range(5)], True)


@METHODS
def test_the_model_can_declare_the_search_complete(method):
    text = scripted("fzn_on_restart_complete(done)", "int_le_reif(2,x,done)")
    assert solve(text, method=method) == ([(0, 0), (1, 0), (2, 0)], True)


@METHODS
def test_a_neighbourhood_that_is_exhausted_proves_nothing(method):
    text = scripted("fzn_on_restart_sol_int(x,old)", "int_eq_imp(x,old,later)")
    assert solve(text, method=method) == ([(0, 0)], False)


def test_random_values_cover_their_range():
    text = scripted("fzn_on_restart_uniform_int(10,19,y)", goal="satisfy")
    found = [solution.values[1] for solution in itertools.islice(load(text).solutions(), 40)]
    assert set(found) <= set(range(10, 20))
    assert len(set(found[:5])) > 1
    assert len(set(found)) >= 8


def test_random_floats_lie_in_their_range():
    text = """var float: f :: output_var; constraint fzn_on_restart_uniform_float(2.0,3.0,f);
        solve satisfy;"""
    found = [solution.values[0] for solution in itertools.islice(load(text).solutions(), 20)]
    assert len(set(found)) == 20
    assert 2 <= min(found) < 2.5 < max(found) <= 3


@pytest.mark.parametrize(("restart", "restarts"), [("none", False), ("luby", True)])
def test_the_restart_flag_wins_over_the_annotation(restart, restarts):
    names = [f"x{index}" for index in range(6)]
    text = "".join(f"var 1..5: {name};" for name in names)
    text += "".join(f"constraint int_ne({a},{b});" for a, b in itertools.combinations(names, 2))
    text += f"""solve :: restart_constant(1)
        :: int_search([{",".join(names)}],input_order,indomain_min,complete) satisfy;"""
    run = load(text, restart=restart, restart_scale=2, presolve=False)
    assert list(run.solutions()) == []
    assert (run.statistics()["restarts"] > 0) == restarts


def annotated(annotations, goal="satisfy"):
    return f"""var 1..9: x :: output_var; var 1..9: y :: output_var;
        constraint int_lin_le([1,1],[x,y],12); solve :: {annotations} {goal};"""


SEARCH = "int_search([x,y],input_order,indomain_min,complete)"
STARTED = "relax_and_reconstruct([x,y],50,[4,7])"


@pytest.mark.parametrize("free_search", [False, True])
@pytest.mark.parametrize(
    "annotations",
    [f"{SEARCH} :: {STARTED}", f"{STARTED} :: {SEARCH}", f"seq_search([{SEARCH},{STARTED}])"],
)
def test_relaxation_begins_with_its_start_solution(annotations, free_search):
    solutions, is_complete = solve(annotated(annotations, "maximize x"), free_search=free_search)
    assert (solutions[0], solutions[-1][0], is_complete) == ((4, 7), 9, True)


def test_a_start_that_is_no_solution_is_repaired():
    text = annotated(f"{SEARCH} :: relax_and_reconstruct([x,y],50,[8,8])", "maximize x")
    assert solve(text)[0][0] == (8, 1)


def test_a_start_of_the_wrong_length_is_refused():
    with pytest.raises(InputError, match="one value for each variable"):
        solve(annotated("relax_and_reconstruct([x,y],50,[8])", "maximize x"))


@pytest.mark.parametrize(
    ("annotations", "first"),
    [
        ("int_assign([y,x],indomain_max)", (3, 9)),
        ("int_default_search(input_order,indomain_max)", (9, 3)),
        (
            "int_default_search(input_order,indomain_max) :: int_assign([y],indomain_median)",
            (7, 5),
        ),
    ],
)
def test_gecodes_searches(annotations, first):
    solutions, is_complete = solve(annotated(annotations))
    assert (solutions[0], len(solutions), is_complete) == (first, 60, True)


def test_each_default_search_takes_the_variables_of_its_type():
    text = """var 1..3: x :: output_var; var bool: b :: output_var; var 0.0..8.0: f :: output_var;
        var set of 1..3: s :: output_var; constraint set_card(s,1);
        solve :: bool_default_search(input_order,indomain_max)
          :: set_default_search(input_order,indomain_median)
          :: float_default_search(input_order,indomain_reverse_split)
          :: int_default_search(input_order,indomain_median) satisfy;"""
    x, b, f, s = next(load(text).solutions()).values
    assert (x, b, set(s)) == (2, True, {2})
    assert f > 7.99


@pytest.mark.parametrize(
    ("selector", "owner"), [("input_order", 0), ("smallest", 1), ("largest", 2)]
)
def test_a_default_search_selects_sets_by_their_members(selector, owner, capsys):
    text = f"""var set of 4..6: a :: output_var; var set of 1..2: b :: output_var;
        var set of 8..9: c :: output_var; var 0..1: i; var 0..1: j; var 0..1: k;
        constraint set_card(a,i); constraint set_card(b,j); constraint set_card(c,k);
        constraint int_lin_eq([1,1,1],[i,j,k],1);
        solve :: set_default_search({selector},indomain_min) satisfy;"""
    solutions, _ = solve(text)
    assert [bool(set(one)) for one in solutions[0]] == [place == owner for place in range(3)]
    assert (len(solutions), capsys.readouterr().err) == (7, "")


@pytest.mark.parametrize(
    ("annotations", "word"),
    [
        ("goal_hierarchy([int_min_goal(x)])", "'goal_hierarchy'"),
        ("mystery", "'mystery'"),
        (f"seq_search([{SEARCH},mystery(3)])", "'mystery'"),
        ("priority_search([x],[mystery],smallest,complete)", "'mystery'"),
        (f"priority_search([x],[{SEARCH}],impact,complete)", "'impact'"),
        ("int_search([x],mystery,indomain_min,complete)", "'mystery'"),
        ("int_search([x],input_order,mystery,complete)", "'mystery'"),
        ("int_search([x],input_order,indomain_min,credit(5,bbs(3)))", "'credit'"),
        ("float_search([],0.1,dom_w_deg,indomain_split,complete)", "'dom_w_deg'"),
        ("set_search([],impact,indomain_min,complete)", "'impact'"),
        ("warm_start(3)", "'warm_start'"),
        ("restart_luby(50)", "restart"),
        (f"{SEARCH} :: relax_and_reconstruct([x,y],50)", "relax_and_reconstruct"),
        (f"{SEARCH} :: search_method(fc)", "search annotations"),
    ],
)
def test_what_is_ignored_gets_one_warning(annotations, word, capsys):
    for _ in range(2):
        assert len(solve(annotated(annotations))[0]) == 60
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("warning: ")
    assert word in line


def test_what_is_obeyed_gets_no_warning(capsys):
    annotations = f'{SEARCH} :: {STARTED} :: restart_luby(9) :: mzn_path("a") :: tie_break(deg)'
    solve(annotated(annotations, "maximize x"))
    assert capsys.readouterr().err == ""
