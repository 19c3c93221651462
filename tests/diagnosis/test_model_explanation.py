"""`pyfzn explain` names constraints of the model's own text that conflict, and no more."""

import collections
import itertools
import os
import random

import pytest

import pyfzn
from fzn_backend.cli.tool import main
from fzn_backend.minizinc.syntax import body_of, items_of, pieces_of
from tests.support.commands import needs_minizinc

MODELS = int(os.environ.get("PYFZN_MODELS", "120")) // 10
DAYS = ("Mon", "Tue", "Wed", "Thu")
HEADER = 'include "all_different.mzn"; enum Day = {Mon, Tue, Wed, Thu}; array [Day] of var 1..4: x;'
# Each in MiniZinc and in Python. The compiler folds most of them into domains or each other.
FORMS = {
    "x[{d}] = {k}": "x[{d}] == {k}",
    "x[{d}] != {k}": "x[{d}] != {k}",
    "x[{d}] <= x[{e}]": "x[{d}] <= x[{e}]",
    "x[{d}] = x[{e}]": "x[{d}] == x[{e}]",
    "x[{d}] + x[{e}] > {k} + 1": "x[{d}] + x[{e}] > {k} + 1",
    "x[{d}] = {k} -> x[{e}] < {k}": "x[{d}] != {k} or x[{e}] < {k}",
    "all_different([x[{d}], x[{e}], {k}])": "len({{x[{d}], x[{e}], {k}}}) == 3",
}
ASSIGNMENTS = [
    dict(zip(DAYS, row, strict=True)) for row in itertools.product(range(1, 5), repeat=4)
]


def conflicting_model(seed):
    """The lines of a model, and each piece's text and solutions, by its line and loop value."""
    generator, lines, pieces = random.Random(seed), [HEADER], {}
    while not pieces or set.intersection(*(allowed for _, allowed in pieces.values())):
        form = generator.choice([*FORMS])
        day, other = generator.sample(DAYS, 2)
        values = {"e": other, "k": generator.randint(1, 4)}
        is_loop = generator.random() < 0.4
        body = form.format(d="d" if is_loop else day, **values)
        lines.append(f"constraint {f'forall (d in Day where d != {other})' * is_loop} ({body});")
        for one in [one for one in DAYS if one != other] if is_loop else [day]:
            test = FORMS[form].format(d=repr(one), e=repr(other), k=values["k"])
            allowed = {place for place, x in enumerate(ASSIGNMENTS) if eval(test, {"x": x})}
            pieces[len(lines), one if is_loop else None] = form.format(d=one, **values), allowed
    return lines, pieces


@needs_minizinc
@pytest.mark.parametrize("part", range(2))
def test_the_listed_constraints_conflict_and_each_is_needed(part):
    reached = collections.Counter()
    for seed in range(part, MODELS, 2):
        lines, pieces = conflicting_model(seed)
        explanation = pyfzn.explain("\n".join(lines))
        listed = [pieces[one.line, one.values.get("d")] for one in explanation.constraints]
        assert explanation.is_minimal
        assert not set.intersection(*(allowed for _, allowed in listed)), lines
        for others in itertools.combinations(listed, len(listed) - 1):
            assert set(range(len(ASSIGNMENTS))).intersection(*(one for _, one in others)), lines
        excerpt = HEADER + "".join(f"constraint {text};" for text, _ in listed)
        assert pyfzn.solve(excerpt).status is pyfzn.Status.UNSATISFIABLE
        reached["loops"] += any(one.values for one in explanation.constraints)
        reached["several"] += len(listed) > 1
    assert min(reached.values()) >= MODELS // 8


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("a /\\ (b /\\ c)", ["a", "b", "c"]),
        ("a /\\ b \\/ c", None),
        ("a \N{LOGICAL AND} b \N{RIGHTWARDS ARROW} c", None),
        ("not (a /\\ b)", None),
        ("a /\\ let { var bool: v } in v \\/ b", ["a", "let { var bool: v } in v \\/ b"]),
        ("let { int: k = 1 } in forall (i, j in S, _ in T) (p(i) % );\n)", ["p(i) i j"]),
        ("forall ([p(i) /\\ q | i in S where i > 1, k = i])", ["p(i) i", "q i"]),
        ("forall (i in S) (p(i)) -> q", None),
        ("if c then a elseif d then b /\\ e else f endif", ["a", "b", "e", "f"]),
        (
            'assert(n > 0, "a \\(f("/\\\\;")) /\\\\ ;") /\\ /* ; */ \'b;\'',
            ['assert(n > 0, "a \\(f("/\\\\;")) /\\\\ ;")', "'b;'"],
        ),
    ],
)
def test_the_pieces_of_a_constraint(expression, expected):
    text = f'int: n; constraint :: "name" {expression}; solve satisfy'
    _, constraint, _ = items_of(text)
    pieces = pieces_of(body_of(constraint))
    assert [" ".join([text[start:end], *loops]) for start, end, loops in pieces] == (
        expected or [expression]
    )


@needs_minizinc
def test_included_files_data_and_definitions(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my parts").mkdir()
    (tmp_path / "my parts/rules.mzn").write_bytes(
        "% größer\r\nconstraint forall (v in x) (v >= 1) /\\\r\n".encode()
        + b"  forall (i in 1..n) (x[i] >= i);"
    )
    (tmp_path / "model.mzn").write_text(
        'include "my parts/rules.mzn"; int: n; int: most; array [1..n] of var 0..9: x;\n'
        "var 0..most: total = sum(x); var int: spare = x[1] + 1; solve minimize spare;"
    )
    (tmp_path / "data.dzn").write_text("n = 3;")
    assert main(["explain", "model.mzn", "data.dzn", "-D", "most = 2"]) == 0
    _, culprit, definitions, _ = capsys.readouterr().out.splitlines()[-4:]
    assert culprit.startswith("  my parts/rules.mzn:")
    assert definitions == "The conflict also rests on the definition of total."
    assert main(["explain", "model.mzn", "data.dzn", "-D", "most = 9"]) == 1
    assert main(["explain", "model.mzn", "data.dzn", "-D", "most = 2", "-t", "0"]) == 3
    assert main(["explain", "model.mzn"]) == 2
    assert "`n'" in capsys.readouterr().err


@needs_minizinc
def test_declarations_that_leave_no_solution():
    explanation = pyfzn.explain("var 1..3: x;\nvar 7..9: y = 2 * x; constraint x > 1;")
    assert (explanation.is_satisfiable, explanation.constraints) == (False, ())
    assert str(explanation).endswith("without any constraint.\n  <text>:2: y = 2 * x")
