"""Scores MiniZinc solvers as the MiniZinc Challenge does, and measures raw speed."""

import sys

from fzn_backend.bench.errors import optional_packages

with optional_packages():
    from benchmarks.command_line import main

if __name__ == "__main__":
    sys.exit(main())
