"""Constraints that are posted in another form when their variables allow it."""

import itertools
import random

import pytest

from fzn_backend.diagnosis import inspection
from fzn_backend.posting.literals import bounds_of
from tests.support.harness import check_constraint
from tests.support.running import load, solve


def two_values(draw):
    lower = draw.random.randint(-2, 2)
    return draw.within(lower, lower + 1)


def two_small_terms(draw):
    factors = [draw.random.choice((-2, -1, 1, 1, 3)) for _ in range(2)]
    return factors, [two_values(draw), two_values(draw)], draw.random.randint(-2, 2)


def switched_product(draw):
    factors = [draw.within(0, 1), draw.within(draw.random.randint(0, 2), 5)]
    draw.random.shuffle(factors)
    return *factors, draw.integer(-1, 5)


def own_inverse(draw):
    first, length = draw.random.randint(-1, 1), draw.random.choice((3, 4, 5))
    terms = [draw.integer(first, first + length - 1) for _ in range(length)]
    return terms, first, terms, first


FORMS = {
    "int_lin_ne": two_small_terms,
    "int_lin_ne_reif": lambda draw: (*two_small_terms(draw), draw.boolean()),
    "int_lin_eq_reif": lambda draw: (*two_small_terms(draw), draw.boolean()),
    "int_times": switched_product,
    "array_var_int_element": lambda draw: (
        draw.integer(0, 4),
        draw.several(draw.integer, 2),
        draw.number(),
    ),
    "pyfzn_inverse": own_inverse,
}


@pytest.mark.parametrize("name", sorted(FORMS))
def test_form(name):
    check_constraint(name, FORMS[name])


def propagators_of(declarations, constraint):
    engine = load(f"{declarations}\nconstraint {constraint};\nsolve satisfy;").problem.engine
    return {type(propagator).__name__ for propagator in engine.propagators}


@pytest.mark.parametrize(
    ("constraint", "general"),
    [
        ("int_lin_ne([2,3],[x,y],5)", "LinearNotEqual"),
        ("int_times(x,z,w)", "Times"),
        ("array_var_int_element(i,[z,w,y],x)", "Element"),
    ],
)
def test_the_general_propagator_is_kept_for_wider_variables(constraint, general):
    rest = "var 0..1: y; var 0..9: z; var 0..9: w; var 1..3: i;"
    narrow = "1..1" if general == "Element" else "0..1"
    assert general not in propagators_of(f"var {narrow}: x; {rest}", constraint)
    assert general in propagators_of(f"var 0..3: x; {rest}", constraint)


def test_an_odd_number_of_places_cannot_be_paired_off():
    places = range(1, 22)
    lines = [f"var {set(places) - {place}}: x{place};" for place in places]
    terms = f"[{','.join(f'x{place}' for place in places)}]"
    text = "\n".join([*lines, f"constraint pyfzn_inverse({terms},1,{terms},1);", "solve satisfy;"])
    run = load(text)
    assert not list(run.solutions())
    assert run.statistics()["failures"] < 100


def ordered_model(generator):
    """Conditional limits on the sums and differences of three variables, and every solution."""
    names, conditions = ["x", "y", "z"], [f"b{index}" for index in range(5)]
    lines = [f"var -1..2: {name} :: output_var;" for name in names]
    lines += [f"var bool: {name} :: output_var;" for name in conditions]
    rows = list(itertools.product(*[range(-1, 3)] * 3, *[(False, True)] * 5))
    constraints = []
    if generator.random() < 0.7:
        views = [(generator.choice((1, 1, -1)), generator.randint(-1, 1)) for _ in names]
        for name, (sign, offset) in zip(names, views, strict=True):
            lines.append(f"var -9..9: view_{name};")
            constraints.append(f"int_lin_eq([1,{-sign}],[view_{name},{name}],{offset})")
        constraints.append("fzn_all_different_int([view_x,view_y,view_z])")
        rows = [
            row
            for row in rows
            if len({sign * row[place] + offset for place, (sign, offset) in enumerate(views)}) == 3
        ]
    for place, condition in enumerate(conditions, 3):
        first, second = generator.sample((0, 1, 1, 2) if generator.random() < 0.2 else (0, 1), 2)
        one = generator.choice((1, -1))
        other, limit = one * generator.choice((-1, -1, 1)), generator.randint(-2, 1)
        form = generator.choice(("reif", "imp"))
        terms = f"[{one},{other}],[{names[first]},{names[second]}]"
        constraints.append(f"int_lin_le_{form}({terms},{limit},{condition})")
        holds = {row: one * row[first] + other * row[second] <= limit for row in rows}
        rows = [row for row in rows if row[place] == holds[row] or (form == "imp" and holds[row])]
    return "\n".join(
        [*lines, *(f"constraint {one};" for one in constraints), "solve satisfy;"]
    ), rows


def consequences(text, condition, **options):
    """The bounds of the printed variables once the condition, at this place among them, holds."""
    run = load(text, **options)
    engine, terms = run.problem.engine, run.problem.terms(run.format.variables)
    if not engine.propagate() or bounds_of(engine.store, terms[condition]) != (0, 1):
        return None
    if not inspection.decide(engine, inspection.atom_at_least(terms[condition], 1)):
        return None
    return [bounds_of(engine.store, term) for term in terms]


def test_linking_orderings_loses_no_solution():
    strengthened = 0
    for seed in range(300):
        text, expected = ordered_model(random.Random(seed))
        assert sorted(solve(text)[0]) == sorted(expected), text
        strengthened += consequences(text, 3) != consequences(text, 3, presolve=False)
    assert strengthened > 60


@pytest.mark.parametrize(
    ("limit", "further", "is_linked"),
    [(-1, "", True), (0, "", False), (0, "constraint fzn_all_different_int([x,y,z]);", True)],
)
def test_one_order_rules_out_the_other_at_once(limit, further, is_linked):
    text = f"""
        var 0..1000: x; var 0..1000: y; var 0..1000: z;
        var bool: before :: output_var; var bool: after :: output_var;
        constraint int_lin_le_imp([1,-1],[x,y],0,before);
        constraint int_lin_le_imp([1,-1],[y,x],{limit},after);
        {further} solve satisfy;"""
    assert consequences(text, 0) == [(1, 1), (0, int(not is_linked))]
