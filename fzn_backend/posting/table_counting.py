"""The rows of the table for the counting constraints."""

ROWS: dict[str, tuple[str, str]] = {
    "fzn_all_different_int": ("I[]", "all_different.post_all_different"),
}
