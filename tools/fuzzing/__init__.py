"""Fuzzes the readers of FlatZinc: `python -m tools.fuzzing text|json SECONDS`."""
