"""A MiniZinc model keeps its names, its domains and its constraints."""

import json
import random
import subprocess

import pytest

from fzn_backend import InputError, enforce_consistency
from tests.support.commands import needs_minizinc
from tests.support.random_minizinc import _Expression, _Grower

pytestmark = needs_minizinc


def shown(domains):
    return {name: str(domain) for name, domain in domains.items()}


def test_the_compiler_does_not_do_the_algorithms_work(enforce):
    model = "var 1..10: X; var 2..6: Y; var 1..10: Z; constraint X = Y + Z /\\ Y != 4;"
    closure = enforce(model, "nc", ".mzn")
    assert shown(closure.before) == {"X": "1..10", "Y": "2..6", "Z": "1..10"}
    assert shown(closure.after) == {"X": "1..10", "Y": "{2, 3, 5, 6}", "Z": "1..10"}


def test_names_come_from_the_model(enforce):
    model = """
        enum Colour = {red, green}; enum Place = {north, south};
        array [Place, 0..0] of var Colour: paint;
        array [2..3] of var 1..3: given = array1d(2..3, [2, _]);
        var bool: lit :: add_to_output; var 1..3: twin;
        constraint paint[north, 0] < paint[south, 0] /\\ twin = given[3] /\\ twin > given[2];
        constraint lit -> twin = 1;
        solve maximize 2 * twin + 1;"""
    assert shown(enforce(model, "ac3", ".mzn").after) == {
        "paint[north,0]": "{red}",
        "paint[south,0]": "{green}",
        "given[2]": "{2}",
        "given[3]": "{3}",
        "lit": "{false}",
        "twin": "{3}",
        "_objective": "{7}",
    }


def test_expressions_do_not_make_a_binary_constraint_wider(enforce, tmp_path):
    model = """
        int: n; int: first; array [1..n] of var 1..n: q;
        constraint forall (i, j in 1..n where i < j) (q[i] != q[j] /\\ abs(q[i] - q[j]) != j - i);
        constraint q[1] = first;"""
    (tmp_path / "four.dzn").write_text("n = 4;")
    closure = enforce(model, "ac4", ".mzn", data=[tmp_path / "four.dzn"], assignments="first = 2")
    assert shown(closure.after) == {"q[1]": "{2}", "q[2]": "{4}", "q[3]": "{1}", "q[4]": "{3}"}
    assert str(closure).endswith("the values left are a solution.")


def test_the_compilers_complaint_is_passed_on(enforce):
    with pytest.raises(InputError, match=r"(?s)could not compile.*\bwidth\b"):
        enforce("int: width; var 1..width: x;", "gac", ".mzn")


def test_random_expressions_keep_their_meaning(enforce, tmp_path):
    """The network has the solutions that Gecode finds, and `gac` loses none of them."""
    for seed in range(4):
        chance = random.Random(seed)
        planted = [_Expression(name, chance.randint(-2, 3)) for name in "xyz"]
        formula, _ = _Grower(chance, planted * 2).formula(chance.randint(1, 2))
        model = (
            f"var -2..3: x; var -2..3: y; var -2..3: z; var bool: b; constraint b = ({formula});"
        )
        path = tmp_path / "reference.mzn"
        path.write_text(model + 'output ["[\\(x),\\(y),\\(z),\\(b)]"];')
        command = ["minizinc", "--solver", "gecode", "-G", "std", "-a", path]
        lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
        solutions = [json.loads(line) for line in lines if line.startswith("[")]
        truth = chance.choice(solutions)[-1]
        closure = enforce(f"{model} constraint b = {json.dumps(truth)};", "gac", ".mzn")
        assert closure.status == "consistent", model
        supported = zip(*(row for row in solutions if row[-1] == truth), strict=True)
        for name, values in zip("xyzb", supported, strict=True):
            assert set(closure.after[name]) >= set(values), model
        assert network_solutions(closure._network) == {
            tuple(r) for r in solutions if r[-1] == truth
        }, model


def network_solutions(network):
    """By backtracking, since MiniZinc adds variables for conditionals and partial functions."""
    named = [network.names[name] for name in "xyzb"]
    order = list(dict.fromkeys([*named, *network.domains]))
    due = {variable: [] for variable in order}
    for relation in network.relations:
        due[max(relation.scope, key=order.index, default=order[0])].append(relation)

    def extend(values):
        if len(values) == len(order):
            yield tuple(values[variable] for variable in named)
            return
        variable = order[len(values)]
        assert network.domains[variable].size < 1000
        for value in network.domains[variable]:
            more = values | {variable: value}
            if all(one.holds([more[each] for each in one.scope]) for one in due[variable]):
                yield from extend(more)

    return set(extend({}))


def test_nothing_is_written_beside_the_model(tmp_path):
    model = tmp_path / "model.mzn"
    model.write_text("var 1..3: x; var 1..3: y; constraint x < y;")
    assert shown(enforce_consistency(model, "ac3").after) == {"x": "{1, 2}", "y": "{2, 3}"}
    assert list(tmp_path.iterdir()) == [model]
