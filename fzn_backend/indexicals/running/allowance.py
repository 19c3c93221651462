"""The time that a run may spend on filling the cache.

Were that work simply cut off at the time limit, every run with a short limit would begin it anew
and none would search. So it may pass the limit by a few seconds, and the search keeps half of it.
"""

from __future__ import annotations

from fzn_backend.engine.clock import Clock
from fzn_backend.indexicals.running.cache import warn

_GRACE_SECONDS = 5.0


class Allowance:
    """A context for each piece of the work. `limit` is the one that `clock` has, in seconds."""

    def __init__(self, path: str, clock: Clock | None, limit: float | None) -> None:
        self.limit = limit
        self._path = path
        self._clock = clock or Clock()
        self._spent = 0.0
        self._began = 0.0
        self._has_warned = False

    def seconds_left(self) -> float | None:
        if self.limit is None:
            return None
        return self.limit / 2 + _GRACE_SECONDS - self._spent - self.seconds_in_piece()

    def seconds_in_piece(self) -> float:
        return self._clock.elapsed() - self._began

    def __enter__(self) -> None:
        self._began = self._clock.elapsed()
        if self.limit is not None:
            # Later than `seconds_left` ends, so that a slow compiler does not end the run.
            self._set_limit(self._began + self.limit + 2 * _GRACE_SECONDS)

    def __exit__(self, *_exception: object) -> None:
        self._spent += self.seconds_in_piece()
        if self.limit is None:
            return
        self._set_limit(max(self.limit, self._spent + self.limit / 2))
        if self._spent > self.limit / 2 and not self._has_warned:
            self._has_warned = True
            warn(f"{self._path} is not in the cache yet, so this run may pass its time limit")

    def _set_limit(self, seconds: float) -> None:
        Clock.__init__(self._clock, seconds, self._clock.elapsed())
