"""Scores MiniZinc solvers as the MiniZinc Challenge does, and measures raw speed."""

import sys

try:
    from benchmarks._command_line import main
except ModuleNotFoundError as error:
    if error.name not in ("msgspec", "psutil", "tqdm"):
        raise
    sys.exit(f"error: {error.name} is missing; install it with: pip install '.[benchmarks]'")

if __name__ == "__main__":
    sys.exit(main())
