"""Scoring runs and speed measures: `python -m benchmarks --help`.

The command and the results format (docs/reference/formats.md) are public. The modules are internal.
"""
