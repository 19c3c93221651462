"""The rows of the table for the scheduling, packing and routing constraints."""

ROWS: dict[str, tuple[str, str]] = {
    "fzn_cumulative": ("I[] I[] I[] I", "cumulative.post_cumulative"),
    "fzn_disjunctive": ("I[] I[]", "disjunctive.post_disjunctive"),
    "fzn_disjunctive_strict": ("I[] I[]", "disjunctive.post_strict"),
    "pyfzn_disjunctive_optional": ("I[] I[] B[]", "disjunctive.post_optional"),
    "fzn_diffn": ("I[] I[] I[] I[]", "diffn.post_diffn"),
    "fzn_diffn_nonstrict": ("I[] I[] I[] I[]", "diffn.post_nonstrict"),
    "pyfzn_bin_packing_load": ("I[] I[] i[] i", "bin_packing.post_bin_packing_load"),
    "pyfzn_circuit": ("I[] i", "circuit.post_circuit"),
    "pyfzn_subcircuit": ("I[] i", "circuit.post_subcircuit"),
}
