"""Meanings that the random models do not compare with Gecode: powers, sets and floats."""

import math
import re
from itertools import combinations, product

import pytest

from fzn_backend.check.meanings import meaning
from tests.support.gecode import needs_gecode, run_gecode

SUBSETS = [set(members) for size in range(4) for members in combinations((1, 2, 4), size)]
HUGE = range(1, 9 * 10**18)


@pytest.mark.parametrize(
    ("name", "inputs", "result"),
    [
        ("int_div", (-7, 2), -3),
        ("int_div", (7, 0), None),
        ("int_mod", (-7, 2), -1),
        ("int_mod", (7, -2), 1),
        ("int_pow", (0, 0), 1),
        ("int_pow", (-2, 3), -8),
        ("int_pow", (0, -1), None),
        ("int_pow", (-1, -3), -1),
        ("int_pow", (-1, -(2**62)), 1),
        ("int_pow_fixed", (2, -(2**62)), 0),
        ("int_pow", (2, 2**62), None),
        ("array_int_element", (0, [5]), None),
        ("float_round", (-2.5,), -3),
        ("float_round", (0.49999999999999994,), 0),
        ("float_floor", (-2.5,), -3),
        ("float_ceil", (-2.5,), -2),
        ("float_ln", (math.e,), 1),
        ("float_ln", (0.0,), None),
        ("float_sqrt", (-1.0,), None),
        ("float_exp", (1e9,), None),
        ("float_acosh", (math.cosh(2),), 2),
        ("float_div", (1.0, 0.0), None),
        ("float_pow", (-8.0, 0.5), None),
        ("float_times", (0.1, 30.000001), 3),
    ],
)
def test_functions_have_exactly_their_result(name, inputs, result):
    accepted = [value for value in range(-10, 10) if meaning(name)(*inputs, value)]
    assert accepted == ([] if result is None else [result])


def test_short_and_half_reified_boolean_forms():
    for a, b, control in product((False, True), repeat=3):
        assert meaning("bool_xor")(a, b) == (a != b)
        assert meaning("bool_xor")(a, b, control) == (control == (a != b))
        assert meaning("bool_clause_imp")([a], [b], control) == (not control or a or not b)


def test_sets_are_ordered_as_their_sorted_lists():
    for a, b in product(SUBSETS, repeat=2):
        assert meaning("set_lt")(a, b) == (sorted(a) < sorted(b))
        assert meaning("set_le")(a, b) == (sorted(a) <= sorted(b))


def test_huge_sets_are_never_listed():
    assert meaning("set_card")(HUGE, 9 * 10**18 - 1)
    assert meaning("set_diff")(HUGE, range(3, 10**19), {1, 2})
    assert meaning("array_set_element")(2, [{1}, HUGE], HUGE)


@needs_gecode
@pytest.mark.parametrize(
    "name",
    [
        *(f"set_{name}" for name in ("union", "intersect", "diff", "symdiff")),
        *(f"set_{name}_reif" for name in ("eq", "ne", "subset", "superset")),
    ],
)
def test_set_constraints_against_gecode(name):
    last, lasts = ("bool", (False, True)) if "reif" in name else ("set of {1,2,4}", SUBSETS)
    output = run_gecode(
        "var set of {1,2,4}: a :: output_var; var set of {1,2,4}: b :: output_var;"
        f"var {last}: c :: output_var; constraint {name}(a, b, c); solve satisfy;",
        "-a",
    )
    # Over {1, 2, 4} the only range is 1..2, so the digits are the members.
    values = [
        word == "true" if word.isalpha() else set(map(int, re.findall(r"\d", word)))
        for word in re.findall(r"= (.*);", output)
    ]
    found = [tuple(values[start : start + 3]) for start in range(0, len(values), 3)]
    expected = [each for each in product(SUBSETS, SUBSETS, lasts) if meaning(name)(*each)]
    assert len(found) == len(expected)
    assert all(each in expected for each in found)


@needs_gecode
@pytest.mark.parametrize(
    "name", ["abs", "sqrt", "plus", "times", "div", "min", "max", "exp", "ln", "sin", "atan"]
)
def test_float_functions_against_gecode(name):
    inputs = (0.75, -2.5) if name in ("plus", "times", "div", "min", "max") else (0.75,)
    call = f"float_{name}({', '.join(map(str, inputs))}, y)"
    output = run_gecode(f"var -9.0..9.0: y :: output_var; constraint {call}; solve satisfy;")
    result = float(re.search("y = (.*);", output)[1])
    assert meaning(f"float_{name}")(*inputs, result)
    assert not meaning(f"float_{name}")(*inputs, result + 1e-4)


@pytest.mark.parametrize(
    ("comparison", "truths"),
    [
        # The Boolean when a is: well below b, just below, equal, just above, well above.
        ("eq", ["F", "FT", "T", "FT", "F"]),
        ("ne", ["T", "FT", "F", "FT", "T"]),
        ("le", ["T", "T", "T", "FT", "F"]),
        ("lt", ["T", "FT", "F", "F", "F"]),
    ],
)
def test_reified_float_comparisons_are_lenient_only_at_the_boundary(comparison, truths):
    plain, linear = (meaning(f"float_{form}{comparison}_reif") for form in ("", "lin_"))
    for gap, expected in zip((-1.0, -1e-9, 0.0, 1e-9, 1.0), truths, strict=True):
        for control, letter in ((False, "F"), (True, "T")):
            assert plain(2 + gap, 2.0, control) == (letter in expected)
            assert linear([1.0, -1.0], [2 + gap, 2.0], 0.0, control) == (letter in expected)


@pytest.mark.parametrize("name", ["int_frobnicate", "int_eq_reif_imp", "reif"])
def test_unknown_names(name):
    with pytest.raises(LookupError, match=name):
        meaning(name)
