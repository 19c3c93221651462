"""The one error that the command prints without a traceback."""


class BenchmarkError(Exception):
    """A problem that the user can correct; the message names its cause."""
