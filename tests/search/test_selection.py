"""A fixed search obeys its annotation exactly."""

import pytest

from tests.support.models import flatzinc, queens
from tests.support.running import load, solve

METHODS = pytest.mark.parametrize("method", ["lcg", "mac"])


@METHODS
@pytest.mark.parametrize(
    ("choice", "order"),
    [
        ("indomain", [1, 3, 4, 10, 18]),
        ("indomain_min", [1, 3, 4, 10, 18]),
        ("indomain_max", [18, 10, 4, 3, 1]),
        ("indomain_median", [4, 3, 10, 1, 18]),
        ("indomain_middle", [10, 4, 3, 1, 18]),
        ("indomain_split", [1, 3, 4, 10, 18]),
        ("indomain_reverse_split", [18, 10, 4, 3, 1]),
        ("indomain_interval", [1, 3, 4, 10, 18]),
        ("outdomain_min", [18, 10, 4, 3, 1]),
        ("outdomain_max", [1, 3, 4, 10, 18]),
        ("outdomain_median", [18, 1, 10, 3, 4]),
    ],
)
def test_values_come_in_the_order_of_the_choice(method, choice, order):
    item = f"solve :: int_search([x],input_order,{choice},complete) satisfy"
    solutions, _ = solve(flatzinc({"x": "{1,3,4,10,18}"}, [], item), method=method)
    assert [value for (value,) in solutions] == order


def test_the_median_of_a_wide_domain_comes_first():
    item = "solve :: int_search([x],input_order,indomain_median,complete) satisfy"
    assert next(load(flatzinc({"x": "0..2000000000"}, [], item)).solutions()).values == [10**9]


@METHODS
@pytest.mark.parametrize(
    ("selector", "first"),
    [
        ("input_order", "a"),
        ("first_fail", "b"),
        ("anti_first_fail", "c"),
        ("smallest", "d"),
        ("largest", "e"),
        ("max_regret", "f"),
        ("occurrence", "g"),
        ("most_constrained", "g"),
    ],
)
def test_the_selector_picks_its_variable(method, selector, first):
    """All but one variable must be at their least value, and the first one picked takes more."""
    domains = {
        "a": [1, 2, 3],
        "b": [1, 2],
        "c": [1, 2, 3, 4, 5],
        "d": [0, 1, 2],
        "e": [1, 2, 9],
        "f": [1, 6, 7],
        "g": [1, 2],
    }
    variables = {name: "{" + ",".join(map(str, values)) + "}" for name, values in domains.items()}
    variables |= {f"raised_{name}": "0..1" for name in domains} | {"spare": "1..9"}
    constraints = [f"int_lin_le({[1] * 7},[{','.join(f'raised_{name}' for name in domains)}],1)"]
    for name, values in domains.items():
        constraints.append(f"int_lin_le([1,-20],[{name},raised_{name}],{values[0]})")
    constraints.append("int_ne(g,spare)")
    item = f"solve :: int_search([{','.join(domains)}],{selector},indomain_max,complete) satisfy"
    values = next(load(flatzinc(variables, constraints, item), method=method).solutions()).values
    raised = [
        name for name, value in zip(domains, values, strict=False) if value > domains[name][0]
    ]
    assert raised == [first]


@METHODS
def test_input_order_enumerates_in_lexicographic_order(method):
    text = queens(8, ":: int_search({},input_order,indomain_min,complete)")
    solutions, _ = solve(text, method=method)
    assert len(solutions) == 92
    assert solutions == sorted(solutions)


@METHODS
def test_phases_run_in_sequence(method):
    searches = "int_search([y],input_order,indomain_max),bool_search([b],input_order,indomain_min)"
    text = flatzinc({"b": "bool", "y": "1..2"}, [], f"solve :: seq_search([{searches}]) satisfy")
    assert solve(text, method=method)[0] == [(False, 2), (True, 2), (False, 1), (True, 1)]


@METHODS
@pytest.mark.parametrize("free_search", [False, True])
def test_a_warm_start_is_tried_first(method, free_search):
    annotation = ":: int_search({0},input_order,indomain_min) :: warm_start({0},[4,1,5,2,6,3])"
    run = load(queens(6, annotation), method=method, free_search=free_search)
    assert next(run.solutions()).values == [4, 1, 5, 2, 6, 3]


@pytest.mark.parametrize(
    ("annotation", "restarts"),
    [("", False), (":: restart_none", False), (":: restart_luby(2)", True)],
)
def test_a_fixed_search_restarts_only_when_asked(annotation, restarts):
    run = load(queens(12, ":: int_search({},input_order,indomain_min) " + annotation))
    next(run.solutions())
    assert (run.statistics()["restarts"] > 0) == restarts


def failures(annotation, **options):
    run = load(queens(9, annotation), method="mac", **options)
    assert len(list(run.solutions())) == 352
    return run.statistics()["failures"]


def test_annotations_and_flags_select_the_same_heuristics_and_flags_win():
    plain = ":: int_search({},input_order,indomain_min)"
    weighted = ":: int_search({},wdeg_cacd,indomain_min)"
    assert failures(weighted) == failures(plain, var_heuristic="wdeg_cacd") != failures(plain)
    assert failures(weighted, var_heuristic="dom_ddeg") == failures(plain, var_heuristic="dom_ddeg")
    assert failures(plain + ":: last_conflict(2)") == failures(plain, last_conflict=2)
    assert failures(plain + ":: last_conflict(2)", last_conflict=0) == failures(plain)
    assert failures(plain, last_conflict=2) != failures(plain)
    assert failures(weighted + ":: tie_break(random)") == failures(weighted, tie_break="random")
    assert failures(weighted, tie_break="random") != failures(weighted)
    standard = ":: int_search({},dom_w_deg,indomain_min)"
    assert failures(standard) == failures(plain, var_heuristic="dom_wdeg_unit")


def first_branched(selector, variables, constraints):
    """The variable that gets its greatest value first, when they cannot all have theirs."""
    item = f"solve :: int_search([{','.join(variables)}],{selector},indomain_max,complete) satisfy"
    values = next(load(flatzinc(variables, constraints, item), presolve=False).solutions()).values
    return list(variables)[values.index(9)]


@pytest.mark.parametrize(
    ("selector", "first"),
    [
        ("afc_max", "b"),
        ("afc_min", "c"),
        ("afc_size_max", "d"),
        ("afc_size_min", "e"),
        ("action_max", "a"),
        ("action_size_max", "d"),
        ("activity_size_min", "e"),
    ],
)
def test_gecodes_selectors_start_from_degrees_and_sizes(selector, first):
    variables = {"a": "5..9", "b": "4..9", "c": "6..9", "d": "8..9", "e": "-90..9"}
    pairs = ("ab", "ad", "be", "bd", "ba", "ae", "bc")
    constraints = [f"int_lin_le([1,1],[{one},{other}],17)" for one, other in pairs]
    constraints.append("fzn_count_eq([a,b,c,d,e],9,1)")
    assert first_branched(selector, variables, constraints) == first


@pytest.mark.parametrize(
    ("selector", "values"), [("action_max", [9, 7, 8]), ("action_min", [9, 9, 6])]
)
def test_action_follows_the_domains_that_shrink(selector, values):
    """The decision on a narrows c, and leaves b as it was."""
    constraints = ["int_lin_le([1,1],[a,c],17)", "int_lin_le([1,1],[b,c],15)"]
    item = f"solve :: int_search([a,b,c],{selector},indomain_max,complete) satisfy"
    run = load(flatzinc(dict.fromkeys("abc", "0..9"), constraints, item))
    assert next(run.solutions()).values == values


def test_afc_turns_to_the_variables_whose_constraints_fail():
    """Three pigeons do not fit in two holes, whatever the 12 variables of higher degree are."""
    easy = [f"e{index}" for index in range(12)]
    constraints = [f"fzn_member_int([{','.join(easy)}],{value})" for value in (1, 2, 3)]
    constraints += ["int_ne(p,q)", "int_ne(p,r)", "int_ne(q,r)"]
    variables = dict.fromkeys(easy, "1..3") | dict.fromkeys("pqr", "1..2")
    item = f"solve :: int_search([{','.join(variables)}],afc_max,indomain_min,complete) satisfy"
    run = load(flatzinc(variables, constraints, item), method="mac", presolve=False)
    assert list(run.solutions()) == []
    assert run.statistics()["failures"] < 200


def test_the_random_selector_can_take_any_variable_first():
    item = "solve :: int_search([a,b,c],random,indomain_max,complete) satisfy"
    text = flatzinc(dict.fromkeys("abc", "0..1"), ["int_lin_le([1,1,1],[a,b,c],1)"], item)
    firsts = {tuple(next(load(text, seed=seed).solutions()).values) for seed in range(20)}
    assert firsts == {(1, 0, 0), (0, 1, 0), (0, 0, 1)}
