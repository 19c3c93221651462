"""Bad input names its file, line, column and cause."""

import pytest

from fzn_backend.common.errors import InputError
from tests.support.running import load

X = "var 1..3: x;\n"
END = "\nsolve satisfy;"


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("", "1:1", "expected a solve item but found the end of the file"),
        (X + "constraint int_le(x,", "2:21", "found the end of the file"),
        (X + "solve satisfy", "2:14", "expected ';'"),
        (X + "solve satisfy; var", "2:16", "nothing after the solve item"),
        ("var 1..3 x;" + END, "1:10", "expected ':' but found 'x'"),
        (X + "constraint int_le(x,?);" + END, "2:21", "unexpected character '?'"),
        (X + "constraint int_le(x,ghost);" + END, "2:21", "'ghost' is not declared"),
        (X + "var bool: x;" + END, "2:11", "'x' is declared twice"),
        (X + "constraint frobnicate(x);" + END, "2:12", "frobnicate: pyfzn does not know"),
        (X + "constraint frobnicate(x);" + END, "2:12", "name their file with --indexicals"),
        ("array [1..2] of int: a;" + END, "1:23", "expected '=' and a value"),
        (X + "constraint int_times(x,x);" + END, "2:12", "expected 3 arguments but found 2"),
        (X + "constraint int_le(x,true);" + END, "2:12", "argument 2 must be an integer"),
        (X + "constraint int_le([x],1);" + END, "2:12", "argument 1 must be an integer"),
        (X + "constraint int_lin_le([x],[x],1);" + END, "2:12", "an array of integer constants"),
        (X + "constraint int_lin_le([1,2],[x],1);" + END, "2:12", "2 coefficients for 1 variables"),
        (X + "constraint array_int_maximum(x,[]);" + END, "2:12", "the array is empty"),
        ("int: n = 9223372036854775808;" + END, "1:10", "does not fit in 64 bits"),
        ("int: n = 0x;" + END, "1:10", "malformed number"),
        ("int: n = true;" + END, "1:10", "does not have the declared type"),
        ("array [1..3] of int: a = [1,2];" + END, "1:26", "has 2 items, not 3"),
        ("array [1..1] of int: a = [1];\nint: n = a[2];" + END, "2:12", "index 2 is outside 1..1"),
        (X + 'solve :: note("open) satisfy;', "2:15", "the string is not closed"),
        (X + "solve :: int_search(x) satisfy;", "2:10", "int_search: these are not its arguments"),
        (X + "solve :: tie_break(coin) satisfy;", "2:10", "expected one of lex, deg, random"),
    ],
)
def test_the_error_names_place_and_cause(text, place, cause):
    with pytest.raises(InputError) as error:
        load(text)
    assert str(error.value).startswith(f"model.fzn:{place}: error: ")
    assert cause in str(error.value)


@pytest.mark.parametrize(
    ("constraint", "cause"),
    [
        ("frobnicate(x)", "does not know"),
        ("int_le(x,true)", "must be an integer"),
        ("int_lin_le([1,2],[x],1)", "2 coefficients for 1 variables"),
    ],
)
def test_a_fault_is_reported_even_if_the_model_is_unsatisfiable(constraint, cause):
    with pytest.raises(InputError, match=cause):
        load(f"{X}constraint int_lt(x,0);\nconstraint {constraint};{END}")


def test_every_cut_of_a_file_is_refused():
    text = (
        "array [1..2] of int: a = [1,-1];\nvar {1,3}: x :: output_var;\nvar bool: b;\n"
        'constraint int_lin_le_reif(a,[x,2],0,b) :: name("n");\nsolve minimize x;'
    )
    load(text)
    for length in range(len(text)):
        with pytest.raises(InputError, match=r"^model\.fzn:\d+:\d+: error: "):
            load(text[:length])
