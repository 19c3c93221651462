"""The rows of the table for the extensional constraints."""

ROWS: dict[str, tuple[str, str]] = {
    "pyfzn_table_int": ("I[] i[]", "tuples.post_table"),
    "pyfzn_table_bool": ("B[] b[]", "tuples.post_table"),
    "pyfzn_matrix_element": ("I I i i i i[] I", "tuples.post_matrix_element"),
    "pyfzn_regular": ("I[] i i i i[] i s", "regular.post_regular"),
    "pyfzn_regular_nfa": ("I[] i i i s[] i s", "regular.post_regular_nfa"),
    "pyfzn_cost_regular": ("I[] i i i i[] i s i[] I", "regular.post_cost_regular"),
    "pyfzn_mdd": ("I[] i[] s[] i[]", "regular.post_mdd"),
}
