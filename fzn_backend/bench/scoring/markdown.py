"""Writes views as Markdown tables."""

from fzn_backend.bench.scoring.views import View


def markdown(view: View) -> str:
    rule = ["---" if column in view.word_columns else "--:" for column in range(len(view.header))]
    header, *rows = (f"| {' | '.join(map(_cell, row))} |" for row in [view.header, *view.rows])
    return "\n".join([f"### {view.title}", "", header, f"|{'|'.join(rule)}|", *rows])


def _cell(text: str) -> str:
    return " ".join(text.split()).replace("|", "\\|")
