"""The rows of the table for the extensional constraints."""

ROWS: dict[str, tuple[str, str]] = {}
