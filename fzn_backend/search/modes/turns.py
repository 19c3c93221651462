"""The ways to search take turns, each with a share of the effort."""

from __future__ import annotations

from time import perf_counter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator

    from fzn_backend.engine.engine import Engine
    from fzn_backend.search.modes.explorer import Event, Explorer

# What a turn costs even if the engine does nothing in it.
_TURN_EFFORT = 5000

# Only tests set this. While it is a list, nothing waits for its usual moment, the modes take short
# turns in rotation whatever their shares, and each turn is noted in it.
rehearsal: list[Mode] | None = None


def delayed(amount: int) -> int:
    """How long to wait before something begins. Every such wait must pass through here."""
    return amount if rehearsal is None else 0


def shortened(conflicts: int) -> int:
    """The length of a run. In a rehearsal it is short, but grows so that the search ends."""
    return conflicts if rehearsal is None else min(conflicts, 1 + len(rehearsal) // 4)


class Mode:
    """A way to search, in short episodes that begin and end at the root."""

    name = "complete"
    share = 1.0
    emphasis = 1.0  # a factor on the share, by the worker's role
    seconds = 0.0
    goes_first = False
    handles_floats = False  # most modes take every variable for discrete
    has_given_up_solutions = False  # if so, the search proves nothing once it has found one

    def head_start(self) -> Iterator[Event]:
        """A mode that is handed to the search may work before the others are made."""
        yield from ()

    def is_ready(self) -> bool:
        return True

    def episode(self) -> Generator[Event, None, bool]:
        """Returns False once no further solution can exist."""
        raise NotImplementedError

    def add_statistics(self, totals: dict[str, int]) -> None:
        """Add the counts that the search's own tree does not have."""


class Deferred(Mode):
    """Stands in for a mode that is made, at the root, only once the search has spent so much.

    It has turns only while it is called for.
    """

    def __init__(
        self, engine: Engine, due: int, is_called: Callable[[], bool], make: Callable[[], Mode]
    ) -> None:
        self._engine = engine
        self._due = due
        self._is_called = is_called
        self._make = make
        self._mode: Mode | None = None

    @property
    def share(self) -> float:  # type: ignore[override]
        return self._mode.share if self._mode else 1.0

    @property
    def has_given_up_solutions(self) -> bool:  # type: ignore[override]
        return self._mode is not None and self._mode.has_given_up_solutions

    def is_ready(self) -> bool:
        if not self._is_called():
            return False
        if self._mode:
            return self._mode.is_ready()
        return not self._engine.store.level and self._engine.effort() >= self._due

    def episode(self) -> Generator[Event, None, bool]:
        if not self._engine.propagate():
            return False
        self._mode = self._mode or self._make()
        return (yield from self._mode.episode()) if self._mode.is_ready() else True

    def add_statistics(self, totals: dict[str, int]) -> None:
        if self._mode:
            self._mode.add_statistics(totals)


def take_turns(explorer: Explorer, modes: list[Mode]) -> Iterator[Event]:
    """Always run the mode that is furthest behind its share. The first must always be ready."""
    engine = explorer.tree.engine
    clocks = {mode: -float(mode.goes_first) for mode in modes}
    now = 0.0
    while True:
        mode = min((mode for mode in modes if mode.is_ready()), key=clocks.__getitem__)
        now = max(now, clocks[mode])
        start, started_at = engine.effort(), perf_counter()
        if rehearsal is not None:
            rehearsal.append(mode)
        try:
            if not (yield from mode.episode()) or engine.unsatisfiable:
                return
        finally:
            mode.seconds += perf_counter() - started_at
        spent = (engine.effort() - start + _TURN_EFFORT) / (mode.share * mode.emphasis)
        clocks[mode] = now + (spent if rehearsal is None else 1)
