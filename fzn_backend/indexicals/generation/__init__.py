"""Writes rules as C++, Python or MiniZinc."""
