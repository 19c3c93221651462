"""The running table that `-v` prints on standard error."""

import sys

from fzn_backend.engine.clock import Clock

_COLUMNS = {
    "objective": "objective",
    "bound": "objectiveBound",
    "conflicts": "failures",
    "restarts": "restarts",
}
_ROWS_PER_HEADER = 30
# Solutions can come by the thousand, and a long search should still show that it lives.
_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.1, 2.0


class Progress:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._rows = 0
        self._last_row_at = 0.0

    def is_due(self, has_solution: bool) -> bool:
        pause = self._clock.elapsed() - self._last_row_at
        if has_solution:
            return self._rows < _ROWS_PER_HEADER or pause >= _SHORTEST_PAUSE
        return pause >= _LONGEST_PAUSE

    def show(self, statistics: dict[str, int | float], finder: str) -> None:
        if self._rows % _ROWS_PER_HEADER == 0:
            _print_row("time", list(_COLUMNS), "found by")
        self._rows += 1
        self._last_row_at = self._clock.elapsed()
        cells = [_cell(statistics.get(name)) for name in _COLUMNS.values()]
        _print_row(f"{self._last_row_at:.2f} s", cells, finder)


def _cell(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:.7g}" if isinstance(value, float) or abs(value) >= 10**12 else str(value)


def _print_row(time: str, cells: list[str], finder: str) -> None:
    row = f"% {time:>9}{''.join(f' {cell:>12}' for cell in cells)}  {finder}"
    # In one piece, or MiniZinc may put a solution between the row and its end.
    print(row.rstrip() + "\n", end="", file=sys.stderr, flush=True)
