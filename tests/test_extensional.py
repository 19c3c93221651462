"""Tables, automata, decision diagrams and domain consistent equations."""

import itertools
import random

import pytest

from fzn_backend.errors import InputError
from tests.harness import (
    Case,
    check_consistency,
    check_constraint,
    check_explanations,
    check_solutions,
)
from tests.random_models import SHAPES as BUILTIN_SHAPES
from tests.random_models import literal
from tests.running import solve
from tests.shapes.extensional import SHAPES


class ListedCase(Case):
    """A case that is larger than a shape can draw. `X` in the constraint is its variables."""

    def __init__(self, generator, domains, constraint, solutions):
        self.random = generator
        self.domains = {f"x{place}": list(domain) for place, domain in enumerate(domains)}
        self.constraint = f"constraint {constraint.replace('X', literal(list(self.domains)))};"
        self.solutions = set(solutions)

    def check(self):
        check_solutions(self)
        check_explanations(self, wide=False)
        check_consistency(self, "domain")


@pytest.mark.parametrize("name", sorted(SHAPES))
def test_constraint(name):
    consistency = None if name == "pyfzn_cost_regular" else "domain"
    check_constraint(name, SHAPES[name], consistency=consistency)


def test_domain_consistent_equation():
    shape = BUILTIN_SHAPES["int_lin_eq"]
    check_constraint("int_lin_eq", shape, consistency="domain", annotation=" :: domain")


@pytest.mark.parametrize(("sizes", "count"), [((70, 130), 1100), ((6, 7, 8), 150), ((5,) * 4, 200)])
def test_table_of_many_words(sizes, count):
    generator = random.Random(count)
    domains = [range(-3, size - 3) for size in sizes]
    rows = generator.sample(list(itertools.product(*domains)), count)
    cells = literal([value for row in rows for value in row])
    ListedCase(generator, domains, f"pyfzn_table_int(X,{cells})", rows).check()


def test_equation_by_partial_sums():
    weights = [2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 3, 5]
    domains = [(0, 1)] * len(weights)
    solutions = [
        values
        for values in itertools.product(*domains)
        if sum(itertools.compress(weights, values)) == 41
    ]
    constraint = f"int_lin_eq({literal(weights)},X,41) :: domain"
    ListedCase(random.Random(0), domains, constraint, solutions).check()


@pytest.mark.parametrize("method", ["lcg", "mac"])
@pytest.mark.parametrize(
    ("constraints", "expected"),
    [
        (["int_lin_eq([3,-5],[x,y],1) :: domain", "set_in_reif(y,0..5,true)"], [(2, 1), (7, 4)]),
        ([f"pyfzn_table_int([x,y],[{10**17},-4,5,{-(10**17)}])"], [(5, -(10**17)), (10**17, -4)]),
        (
            [
                f"pyfzn_mdd([x,y],[1,1,2,3],[0..{10**15},-9..-9,7..7,8..8],[2,3,0,0])",
                f"int_le({10**15},x)",
            ],
            [(10**15, 7)],
        ),
        (
            ["pyfzn_cost_regular([x],1,1,2,[1,1],1,{1},[-7,9000000000],y)"],
            [(1, -7), (2, 9 * 10**9)],
        ),
    ],
)
def test_huge_domains(constraints, expected, method):
    lines = [f"var {-(10**17)}..{10**17}: {name} :: output_var;" for name in "xy"]
    lines += [f"constraint {constraint};" for constraint in constraints]
    solutions, _ = solve("\n".join([*lines, "solve satisfy;"]), method=method)
    assert sorted(solutions) == expected


@pytest.mark.parametrize("method", ["lcg", "mac"])
@pytest.mark.parametrize("seed", range(10))
def test_column_that_is_a_value_of_another(seed, method):
    generator = random.Random(seed)
    rows = generator.sample(list(itertools.product(range(4), range(2), range(4))), 14)
    text = f"""
        var 0..3: x :: output_var; var 0..1: i :: output_var; var 0..3: y :: output_var;
        var bool: b;
        constraint int_eq_reif(x,1,b);
        constraint bool2int(b,i);
        constraint pyfzn_table_int([x,i,y],{literal([value for row in rows for value in row])});
        solve :: int_search([y,x],input_order,indomain_max,complete) satisfy;"""
    solutions, _ = solve(text, method=method)
    assert sorted(solutions) == sorted(row for row in rows if row[1] == (row[0] == 1))


@pytest.mark.parametrize(
    ("constraint", "message"),
    [
        ("pyfzn_table_int([x,x],[1,2,3])", "do not make rows"),
        ("pyfzn_table_int([],[])", "do not make rows"),
        ("pyfzn_matrix_element(x,x,1,1,0,[1],x)", "do not make rows"),
        ("pyfzn_regular([x],2,1,2,[1,2,1],1,{1})", "do not fit"),
        ("pyfzn_regular([x],1,1,2,[1,2],1,{1})", "states must lie"),
        ("pyfzn_regular([x],1,1,2,[1,1],0,{1})", "states must lie"),
        ("pyfzn_regular_nfa([x],1,1,1,[1..9000000000],1,{1})", "states must lie"),
        ("pyfzn_cost_regular([x],1,1,1,[1],1,{1},[],x)", "0 costs for 1"),
        (f"pyfzn_cost_regular([x,x],1,1,1,[1],1,{{1}},[{2**59}],x)", "less than 2"),
        ("pyfzn_mdd([x],[1],[],[0])", "each edge"),
    ],
)
def test_invalid_arguments(constraint, message):
    with pytest.raises(InputError, match=message):
        solve(f"var 1..2: x; constraint {constraint}; solve satisfy;")
