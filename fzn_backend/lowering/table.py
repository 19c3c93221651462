"""The one table from FlatZinc's names to the normal form.

A signature has a letter for each argument: `i` integer, `b` Boolean, `f` float, `s` set of
integers, `r` set of floats. It is in upper case if the argument may be a variable, and followed by
`[]` for an array, or by `[=]` for one as long as the array before it.

A recipe begins with a kind, and perhaps its variant, and calls the arguments a, b, c and so on.
For a linear kind it goes on as a formula, in which an array stands for its sum, `a*b` for a
weighted sum, and `~a` for a negated Boolean. For another kind it lists the arguments, unless they
stay as they are: `[a,b]` is an array of two, and `{0}` is that set.

Constraints on set variables are rewritten before they get here.
"""

from fzn_backend.model.kinds import ELEMENTARY, Kind, kind_named

PLAIN, HALF, FULL = range(3)

# Relations also have the forms NAME_reif and NAME_imp.
_RELATIONS = {
    "int_eq": ("I I", "sum a = b"),
    "int_ne": ("I I", "sum a != b"),
    "int_le": ("I I", "sum a <= b"),
    "int_lt": ("I I", "sum a < b"),
    "int_lin_eq": ("i[] I[=] i", "sum a*b = c"),
    "int_lin_ne": ("i[] I[=] i", "sum a*b != c"),
    "int_lin_le": ("i[] I[=] i", "sum a*b <= c"),
    "bool_lin_eq": ("i[] B[=] I", "sum a*b = c"),
    "bool_lin_ne": ("i[] B[=] I", "sum a*b != c"),
    "bool_lin_le": ("i[] B[=] I", "sum a*b <= c"),
    "set_in": ("I s", "membership"),
    "bool_eq": ("B B", "gate a = b"),
    "bool_ne": ("B B", "gate a b = 1"),
    "bool_not": ("B B", "gate a b = 1"),
    "bool_le": ("B B", "gate a <= b"),
    "bool_lt": ("B B", "gate a < b"),
    "bool_clause": ("B[] B[]", "gate a ~b >= 1"),
    "float_eq": ("F F", "float_order a = b"),
    "float_ne": ("F F", "float_order a != b"),
    "float_le": ("F F", "float_order a <= b"),
    "float_lt": ("F F", "float_order a < b"),
    "float_lin_eq": ("f[] F[=] f", "float_sum a*b = c"),
    "float_lin_ne": ("f[] F[=] f", "float_sum a*b != c"),
    "float_lin_le": ("f[] F[=] f", "float_sum a*b <= c"),
    "float_lin_lt": ("f[] F[=] f", "float_sum a*b < c"),
    "float_in": ("F f f", "float_membership a [b,c]"),
    "float_dom": ("F f[]", "float_membership"),
    "float_set_in": ("F r", "float_membership"),
    "pyfzn_table_int": ("I[] i[]", "table"),
    "pyfzn_table_bool": ("B[] b[]", "table"),
    # The reader has put the name of the program or library first.
    "fzn_blackbox": ("i[] I[] F[] I[] F[]", "black_box"),
    "fzn_blackbox_bounds": ("i[] I[] F[] i[]", "black_box_bounds"),
}

# Connectives are relations whose reified form has the bare name, with one more argument.
_CONNECTIVES = {
    "bool_and": ("B B", "gate ~a ~b <= 0"),
    "bool_or": ("B B", "gate a b >= 1"),
    "bool_xor": ("B B", "gate a b = 1"),
    "array_bool_and": ("B[]", "gate ~a <= 0"),
    "array_bool_or": ("B[]", "gate a >= 1"),
    "array_bool_xor": ("B[]", "odd"),
}

_OTHERS = {
    "bool2int": ("B I", "sum a = b"),
    "fzn_assume": ("B[]", "gate ~a <= 0"),
    "int_plus": ("I I I", "sum a b = c"),
    "int_abs": ("I I", "absolute"),
    "int_times": ("I I I", "product"),
    "int_div": ("I I I", "quotient"),
    "int_mod": ("I I I", "remainder"),
    "int_pow": ("I I I", "power"),
    "int_pow_fixed": ("I i I", "power"),
    "int_min": ("I I I", "extreme.min [a,b] c"),
    "int_max": ("I I I", "extreme.max [a,b] c"),
    "array_int_minimum": ("I I[]", "extreme.min b a"),
    "array_int_maximum": ("I I[]", "extreme.max b a"),
    "array_int_element": ("I i[] I", "lookup"),
    "array_bool_element": ("I b[] B", "lookup"),
    "array_var_int_element": ("I I[] I", "element"),
    "array_var_bool_element": ("I B[] B", "element"),
    # Floats
    "array_float_element": ("I f[] F", "lookup"),
    "array_var_float_element": ("I F[] F", "element"),
    "pyfzn_matrix_element_float": ("I I i i i f[] F", "matrix_lookup"),
    "float_min": ("F F F", "extreme.min [a,b] c"),
    "float_max": ("F F F", "extreme.max [a,b] c"),
    "array_float_minimum": ("F F[]", "extreme.min b a"),
    "array_float_maximum": ("F F[]", "extreme.max b a"),
    "float_plus": ("F F F", "float_sum a b = c"),
    "int2float": ("I F", "conversion"),
    "float_abs": ("F F", "float_function.abs"),
    "float_floor": ("F I", "float_function.floor"),
    "float_ceil": ("F I", "float_function.ceil"),
    "float_round": ("F I", "float_function.round"),
    **{f"float_{name}": ("F F", f"float_function.{name}") for name in ELEMENTARY.split()},
    "float_times": ("F F F", "float_operation.times"),
    "float_div": ("F F F", "float_operation.div"),
    "float_pow": ("F F F", "float_operation.pow"),
    # Counting and ordering
    "fzn_all_different_int": ("I[]", "all_different"),
    "fzn_alldifferent_except": ("I[] s", "all_different_except"),
    "fzn_alldifferent_except_0": ("I[]", "all_different_except a {0}"),
    "pyfzn_inverse": ("I[] i I[] i", "inverse"),
    "fzn_global_cardinality": ("I[] i[] I[]", "cardinality.open"),
    "fzn_global_cardinality_closed": ("I[] i[] I[]", "cardinality.closed"),
    "fzn_global_cardinality_low_up": ("I[] i[] i[] i[]", "cardinality_between.open"),
    "fzn_global_cardinality_low_up_closed": ("I[] i[] i[] i[]", "cardinality_between.closed"),
    "fzn_count_eq": ("I[] I I", "count"),
    "fzn_count_neq": ("I[] I I", "count_comparison.unequal"),
    "fzn_count_leq": ("I[] I I", "count_comparison.at_most"),
    "fzn_count_lt": ("I[] I I", "count_comparison.less"),
    "fzn_count_geq": ("I[] I I", "count_comparison.at_least"),
    "fzn_count_gt": ("I[] I I", "count_comparison.greater"),
    "fzn_among": ("I I[] s", "among"),
    "fzn_nvalue": ("I I[]", "distinct_count"),
    "fzn_member_int": ("I[] I", "member"),
    "fzn_member_bool": ("B[] B", "member"),
    "fzn_lex_less_int": ("I[] I[]", "lexicographic.less"),
    "fzn_lex_less_bool": ("B[] B[]", "lexicographic.less"),
    "fzn_lex_lesseq_int": ("I[] I[]", "lexicographic.at_most"),
    "fzn_lex_lesseq_bool": ("B[] B[]", "lexicographic.at_most"),
    "fzn_increasing_int": ("I[]", "increasing"),
    "fzn_increasing_bool": ("B[]", "increasing"),
    "fzn_value_precede_int": ("i i I[]", "precedence [a,b] c"),
    "fzn_value_precede_chain_int": ("i[] I[]", "precedence"),
    "fzn_seq_precede_chain_int": ("I[]", "sequential_precedence"),
    "pyfzn_arg_max_int": ("I[] i I", "place_of_extreme.max"),
    "pyfzn_arg_max_bool": ("B[] i I", "place_of_extreme.max"),
    "pyfzn_arg_min_int": ("I[] i I", "place_of_extreme.min"),
    "pyfzn_arg_min_bool": ("B[] i I", "place_of_extreme.min"),
    # Tables and automata
    "pyfzn_table_str2": ("I[] i[]", "table.str2"),
    "pyfzn_table_bitwise": ("I[] i[]", "table.bitwise"),
    "pyfzn_matrix_element": ("I I i i i i[] I", "matrix_lookup"),
    "pyfzn_regular": ("I[] i i i i[] i s", "regular"),
    "pyfzn_regular_nfa": ("I[] i i i s[] i s", "regular_nfa"),
    "pyfzn_cost_regular": ("I[] i i i i[] i s i[] I", "cost_regular"),
    "pyfzn_mdd": ("I[] i[] s[] i[]", "diagram"),
    # Scheduling, packing and routing
    "fzn_cumulative": ("I[] I[] I[] I", "cumulative"),
    "fzn_disjunctive": ("I[] I[]", "disjunctive.loose"),
    "fzn_disjunctive_strict": ("I[] I[]", "disjunctive.strict"),
    "pyfzn_disjunctive_optional": ("I[] I[] B[]", "optional_disjunctive"),
    "fzn_diffn": ("I[] I[] I[] I[]", "rectangles.strict"),
    "fzn_diffn_nonstrict": ("I[] I[] I[] I[]", "rectangles.loose"),
    "pyfzn_bin_packing_load": ("I[] I[] i[] i", "bin_packing"),
    "pyfzn_circuit": ("I[] i", "circuit.whole"),
    "pyfzn_subcircuit": ("I[] i", "circuit.partial"),
    # Graphs
    "pyfzn_connected": ("i[] i[=] B[] B[]", "connected"),
    "pyfzn_dreachable": ("i[] i[=] I B[] B[]", "reachable"),
    "pyfzn_dag": ("i[] i[=] B[] B[]", "acyclic"),
    "pyfzn_steiner": ("i[] i[=] i[=] B[] B[] I", "tree"),
    "pyfzn_dsteiner": ("i[] i[=] i[=] I B[] B[] I", "directed_tree"),
    "pyfzn_path": ("i[] i[=] i[=] I I B[] B[] I", "path.undirected"),
    "pyfzn_dpath": ("i[] i[=] i[=] I I B[] B[] I", "path.directed"),
}


class Row:
    """One form of a constraint. If it is reified, its last argument is the condition."""

    def __init__(
        self, signature: str, recipe: str, reification: int, kind: Kind | None = None
    ) -> None:
        self.signature = signature.split() + ["B"] * (reification != PLAIN)
        head, *self.words = recipe.split()
        name, _, variant = head.partition(".")
        self.kind = kind or kind_named(name)
        self.variant = self.kind.variants.index(variant) if variant else 0
        self.reification = reification


def rows_for(name: str) -> list[Row]:
    """The forms that go by this name. They differ in their number of arguments."""
    if entry := _RELATIONS.get(name) or _OTHERS.get(name):
        return [Row(*entry, PLAIN)]
    if name in _CONNECTIVES:
        return [Row(*_CONNECTIVES[name], form) for form in (FULL, PLAIN)]
    stem, _, suffix = name.rpartition("_")
    entry = _RELATIONS.get(stem) or _CONNECTIVES.get(stem)
    if entry is None or suffix not in ("reif", "imp"):
        return []
    return [Row(*entry, FULL if suffix == "reif" else HALF)]
