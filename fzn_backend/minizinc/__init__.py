"""Internal. All that knows the MiniZinc program: finding, running and reading it."""
