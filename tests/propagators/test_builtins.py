import pytest

from tests.support.harness import check_constraint
from tests.support.random_models import SHAPES

CONSISTENCY = {
    **dict.fromkeys(("int_le", "int_lt", "int_lin_le", "int_lin_le_reif", "int_plus"), "bounds"),
    **dict.fromkeys(("int_le_reif", "int_lt_imp", "int_lin_le_imp", "bool_lin_le"), "bounds"),
    **dict.fromkeys(("int_min", "int_max", "array_int_minimum", "array_int_maximum"), "bounds"),
    **dict.fromkeys(("int_eq", "int_ne", "int_lin_ne", "set_in", "set_in_reif"), "domain"),
    **dict.fromkeys(("array_int_element", "array_bool_element", "array_bool_xor"), "domain"),
    **dict.fromkeys(("bool_clause", "bool_clause_reif", "array_bool_and", "bool_xor"), "domain"),
}


@pytest.mark.parametrize("name", sorted(SHAPES))
def test_builtin(name):
    check_constraint(name, SHAPES[name], consistency=CONSISTENCY.get(name))
