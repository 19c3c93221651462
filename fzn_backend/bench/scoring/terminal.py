"""Prints views as aligned text."""

from fzn_backend.bench.scoring.table import Table
from fzn_backend.bench.scoring.views import View, headline, overview

_WIDEST_CELL = 160


def print_summary(table: Table, *further: View) -> None:
    views = [*overview(table), *further]
    print("\n\n".join([headline(table), *map(_format, views)]))


def _format(view: View) -> str:
    rows = [[_one_line(text) for text in row] for row in [view.header, *view.rows]]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join(
            text.ljust(width) if column in view.word_columns else text.rjust(width)
            for column, (text, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]
    return "\n".join([_one_line(view.title), *lines])


def _one_line(text: str) -> str:
    line = "".join(each if each.isprintable() else " " for each in text)
    if len(line) <= _WIDEST_CELL:
        return line
    # A traceback has its cause at the end.
    return f"{line[: _WIDEST_CELL // 2]} ... {line[-_WIDEST_CELL // 2 :]}"
