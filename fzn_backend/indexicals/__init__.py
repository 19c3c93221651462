"""Propagators that users describe as indexicals (Monette, Flener and Pearson, "Towards
Solver-Independent Propagators").

The entries are `descriptions.load`, for solving, and `command.main`. The rest is internal.
"""
