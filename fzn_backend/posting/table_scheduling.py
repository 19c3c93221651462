"""The rows of the table for the scheduling constraints."""

ROWS: dict[str, tuple[str, str]] = {}
