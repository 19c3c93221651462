"""`pyfzn check` and the verifier: verdicts, messages and bad input."""

from itertools import combinations
from pathlib import Path

import pytest

from fzn_backend.check.verify import Verifier, Violation
from fzn_backend.cli.tool import main
from tests.support.gecode import needs_gecode, run_gecode

MODEL = """\
predicate unused(array [int, int] of var 1..3: xs, set of int: s, string: text); % café
array [1..2] of int: weights = [0x2, -0o1];
var 1..9: x :: output_var;
var {1, 3, 5}: y;
var 2..5: alias :: output_var = x;
var bool: b :: mzn_path("é;%\\"") :: odd([1.0..2.0 union 3.0..4.0, f([])]);
array [1..2] of var int: pair :: output_array([0..1]) = [y, 7];
constraint int_lin_le(weights, [x, y], 3) :: mzn_constraint_name("budget");
constraint int_lt_reif(x, pair[1], b);
solve :: int_search(pair, input_order, indomain_min, complete) minimize x;
"""
GOOD = "x = 2;\nalias = 2;\npair = array1d(0..1, [3, 7]);\n----------\n"


@pytest.fixture
def check(tmp_path, monkeypatch, capsys):
    """Return the exit status and all that was printed."""
    monkeypatch.chdir(tmp_path)

    def run(model, solution, *flags):
        for name, content in (("model.fzn", model), ("solution", solution)):
            Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        status = main(["check", *flags, "model.fzn", "solution"])
        return status, "".join(capsys.readouterr())

    return run


def test_solver_output_with_comments_and_status(check):
    output = f"% note\n{GOOD}{GOOD}==========\n%%%mzn-stat: nodes=3\n"
    assert check(MODEL, output) == (0, "2 valid, 0 wrong, 0 undecided\n")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "= 2",
            "= 4",
            ':8:12: constraint "budget" int_lin_le(weights, [x, y], 3) is violated with x = 4, y',
        ),
        ("[3,", "[4,", "model.fzn:4:16: y = 4 is outside its domain"),
        ("= 2", "= 1", "model.fzn:5:11: alias = 1 is outside its domain 2..5"),
        ("alias = 2", "alias = 3", "'alias' has 3 where x already has the value 2"),
        ("7]", "8]", "has 8 where the model has the constant 7"),
        ("x = 2;", "", "model.fzn:3:11: no value is given for 'x'"),
        ("x = 2;", "x = 2; z = 1;", "solution:5:8: 'z' is not an output variable"),
        ("x = 2;", "x = 2; x = 2;", "'x' is given twice"),
        ("x = 2", "x = true", "not of type int"),
        ("0..1", "1..2", "must have the index sets 0..1"),
        ("3, 7", "3", "must be an array of 2 elements"),
    ],
)
def test_wrong_solutions(check, old, new, message):
    status, printed = check(MODEL, GOOD + GOOD.replace(old, new))
    assert status == 1
    assert printed.startswith("solution 2 is wrong")
    assert message in printed


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("", "1:1: syntax error: the file ends"),
        ("var int: x;\nconstraint int_eq(x,", "2:21: syntax error: the file ends"),
        ("var int x;", "1:9: syntax error: unexpected 'x'"),
        ("var int: x $", "unexpected character '$'"),
        ('var int: x :: a("b);', "string is not closed"),
        ("var 0..9223372036854775808: x;", "does not fit in 64 bits"),
        pytest.param(f"int: n = {'9' * 5000};", "does not fit in 64 bits", id="many digits"),
        ("float: n = 1e999;", "does not fit in 64 bits"),
        ("int: n;", "'n' needs a value"),
        ("int: n = 1.5;", "must be of type int"),
        ("text: n = 1;", "unknown type"),
        ("var int: x; var int: x;", "declared twice"),
        ("array [0..1] of int: a = [1, 2];", "must be 1..n"),
        ("array [1..1000000000000] of int: a = [1];", "1000000000000 elements but has 1"),
        ("array [1..1000000000000] of var int: a;", "needs a value"),
        ("array [1..1] of var int: a :: output_array([1..2]) = [1];", "index sets that fit"),
        ("constraint int_eq(ghost, 1);", "1:19: undeclared name 'ghost'"),
        ("constraint int_foo(1);", "unknown constraint 'int_foo'"),
        ("constraint bool_xor(true);", "takes 2 or 3 arguments, not 1"),
        ("constraint int_eq(1, true);", "argument 2 of int_eq must be of type int"),
        ("constraint int_lin_eq([1], [], 0);", "differ in length"),
        ("solve minimize true;\n", "objective must be"),
    ],
)
def test_bad_models(check, model, message):
    status, printed = check(model + "solve satisfy;" * model.endswith(";"), GOOD)
    assert status == 2
    assert printed.startswith("pyfzn: model.fzn:")
    assert message in printed


def test_missing_cut_off_and_empty_solution_files(check, capsys):
    assert check(MODEL, GOOD[:30])[0] == 2
    assert check(MODEL, "=====UNSATISFIABLE=====\n")[0] == 3
    assert main(["check", "model.fzn", "absent"]) == 2
    assert "absent: No such file" in capsys.readouterr().err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "latin-1"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_files_as_people_save_them(check, encoding, newline):
    texts = (MODEL, GOOD + GOOD.replace("= 2", "= 4"))
    saved = (text.rstrip().replace("\n", newline).encode(encoding) for text in texts)
    assert check(*saved) == check(*texts)


def test_deep_nesting(check):
    nest = "[f(" * 50_000 + ")]" * 50_000
    assert check(f"solve :: a({nest}) satisfy;", "----------")[0] == 0
    assert check(f"constraint array_bool_xor({nest});", "")[0] == 2


def pigeons(count, holes):
    lines = [f"var 1..{holes}: p{number};" for number in range(count)]
    lines += [f"constraint int_ne(p{a}, p{b});" for a, b in combinations(range(count), 2)]
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("items", "status"),
    [
        (pigeons(5, 5), 0),
        (pigeons(5, 4), 1),
        ("var int: a; constraint int_lin_eq([3], [a], -3000000000000);", 0),
        ("var int: a; var int: b; constraint int_lin_eq([3, 5], [a, b], 1);", 0),
        ("var float: f; constraint float_sqrt(2.0, f); constraint float_le(f, 1.5);", 0),
        ("var float: f; constraint float_lin_eq([2.0], [f], 4.0); constraint float_le(f, 1.5);", 1),
        ("var 0.0..9.0: f; constraint float_times(f, f, 2.0);", 3),
        ("var set of 1..4: s; constraint set_card(s, 2); constraint set_in(3, s);", 0),
        ("var set of 1..4: s; constraint set_card(s, 5);", 1),
    ],
)
def test_models_with_nothing_printed(check, items, status):
    assert check(items + "solve satisfy;", "----------")[0] == status


def test_a_search_that_runs_out_of_time_is_undecided(check):
    model = pigeons(15, 14) + "solve satisfy;"
    status, printed = check(model, "----------", "--search-seconds", "0.1")
    assert status == 3
    assert "not settled in 0.1 s" in printed


@needs_gecode
def test_the_bundled_example(check):
    model = (Path(__file__).parents[2] / "share" / "examples" / "wedding.fzn").read_text()
    output = run_gecode(model, "-a")
    assert check(model, output)[0] == 0
    assert check(model, output.replace("[1, ", "[2, "))[0] == 1


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"x": 2, "y": 3, "b": False}, r"model.fzn:9:12: constraint int_lt_reif\(x"),
        ({"x": 6, "y": 3, "b": False}, "alias = 6 is outside"),
        ({"x": 2, "y": 3}, "no value is given for 'b'"),
        ({"x": 2, "y": 3, "b": 2}, "not of type bool"),
        ({"x": 2, "y": 3, "b": True, "z": 0}, "no variable 'z'"),
    ],
)
def test_verifier(values, message):
    verifier = Verifier(MODEL.encode(), "model.fzn")
    verifier.verify({"x": 2, "y": 3, "b": True})
    with pytest.raises(Violation, match=message):
        verifier.verify(values)
