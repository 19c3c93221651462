"""For each constraint that has one, the function that states its rows."""

from __future__ import annotations

from fzn_backend.posting.rows import (
    arithmetic,
    assignment,
    extensional,
    graphs,
    packing,
    scheduling,
)
from fzn_backend.posting.rows.linear import state_comparison

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from fzn_backend.posting.call import Call
    from fzn_backend.relaxation.rows import Rows

_ORDERS = ("eq", "ne", "le", "lt")
_COMPARISONS = (
    *(f"{kind}_{order}" for kind in ("int", "float") for order in _ORDERS),
    *(f"{kind}_lin_{order}" for kind in ("int", "bool") for order in _ORDERS[:3]),
)
_KINDS = ("int", "float")
_CONNECTED = ("connected", "dreachable", "steiner", "dsteiner", "path", "dpath")

ROW_FUNCTIONS: dict[str, Callable[[Call, Rows], bool]] = {
    **{name + form: state_comparison for name in _COMPARISONS for form in ("", "_reif", "_imp")},
    "bool2int": state_comparison,
    "int_plus": state_comparison,
    **{f"{kind}_abs": arithmetic.state_absolute for kind in _KINDS},
    **{f"{kind}_times": arithmetic.state_product for kind in _KINDS},
    **{f"{kind}_pow": arithmetic.state_power for kind in _KINDS},
    "int_pow_fixed": arithmetic.state_power,
    "float_div": arithmetic.state_quotient,
    **{f"{kind}_{end}": arithmetic.state_extreme for kind in _KINDS for end in ("min", "max")},
    **{f"array_{kind}_minimum": arithmetic.state_array_extreme for kind in _KINDS},
    **{f"array_{kind}_maximum": arithmetic.state_array_extreme for kind in _KINDS},
    **{f"array_{kind}_element": extensional.state_lookup for kind in (*_KINDS, "bool")},
    **{f"array_var_{kind}_element": extensional.state_element for kind in (*_KINDS, "bool")},
    **{
        f"pyfzn_table_{kind}": extensional.state_table
        for kind in ("int", "bool", "str2", "bitwise")
    },
    "pyfzn_matrix_element": extensional.state_matrix_element,
    "fzn_all_different_int": assignment.state_all_different,
    "fzn_alldifferent_except": assignment.state_all_different_except,
    "fzn_alldifferent_except_0": assignment.state_all_different_except_0,
    "pyfzn_inverse": assignment.state_inverse,
    "pyfzn_circuit": assignment.state_circuit,
    "pyfzn_subcircuit": assignment.state_circuit,
    "fzn_cumulative": scheduling.state_cumulative,
    "fzn_disjunctive": scheduling.state_disjunctive,
    "fzn_disjunctive_strict": scheduling.state_disjunctive,
    "pyfzn_disjunctive_optional": scheduling.state_optional,
    **{f"pyfzn_{name}": graphs.state_reachability for name in _CONNECTED},
    "pyfzn_bin_packing_load": packing.state_bin_packing,
    "pyfzn_dag": graphs.state_dag,
}
