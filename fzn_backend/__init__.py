"""pyfzn: a learning constraint solver for MiniZinc and FlatZinc."""

__version__ = "0.1.0"
