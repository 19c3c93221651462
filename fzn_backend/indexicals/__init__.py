"""Propagators that users describe as indexicals (Monette, Flener and Pearson, "Towards
Solver-Independent Propagators").

Internal. The entries are `descriptions.load`, for solving, and `browsing`, for the subcommand.
"""
