"""Starts every mode of the search at once."""

import contextlib
from unittest import mock

from fzn_backend.portfolio import racer, racing
from fzn_backend.search.modes import turns


@contextlib.contextmanager
def every_mode_at_once():
    """Gives the list of the modes that have had a turn in this process. Use it for one run."""
    taken = []
    with (
        mock.patch.object(turns, "rehearsal", taken),
        mock.patch.object(racing, "_SECONDS_ALONE", 0),
        mock.patch.object(racer, "_SECONDS_PER_DOUBLING", 0),
    ):
        yield taken
