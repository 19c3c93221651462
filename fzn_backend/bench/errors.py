"""The errors that the commands print without a traceback."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


class BenchmarkError(Exception):
    """A problem that the user can correct; the message names its cause."""


@contextmanager
def optional_packages() -> Iterator[None]:
    """Around a command's imports: a missing package ends it with the line that installs it."""
    try:
        yield
    except ModuleNotFoundError as error:
        if error.name not in ("msgspec", "psutil", "tqdm"):
            raise
        sys.exit(
            f"error: {error.name} is missing; install it with: pip install 'pyfzn[benchmarks]'"
        )
