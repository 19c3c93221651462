"""Scoring runs and speed measures: `python -m benchmarks --help`.

The command and the results format (docs/scoring.md) are public. Every module is internal.
"""
