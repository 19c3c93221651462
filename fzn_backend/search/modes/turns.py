"""The ways to search take turns, each with a share of the effort."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from fzn_backend.search.modes.explorer import Event, Explorer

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

    share = 1.0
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


def take_turns(explorer: Explorer, modes: list[Mode]) -> Iterator[Event]:
    """Always run the mode that is furthest behind its share. The first must always be ready."""
    engine = explorer.tree.engine
    clocks = dict.fromkeys(modes, 0.0)
    now = 0.0
    while True:
        mode = min((mode for mode in modes if mode.is_ready()), key=clocks.__getitem__)
        now = max(now, clocks[mode])
        start = engine.effort()
        if rehearsal is not None:
            rehearsal.append(mode)
        if not (yield from mode.episode()) or engine.unsatisfiable:
            return
        spent = (engine.effort() - start + 1000) / mode.share
        clocks[mode] = now + (spent if rehearsal is None else 1)
