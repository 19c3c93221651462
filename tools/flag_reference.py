"""Writes the flag reference from the option table: `python -m tools.flag_reference`."""

from pathlib import Path

from fzn_backend.common.options import OPTION_TABLE, Option

PAGE = Path(__file__).resolve().parents[1] / "docs" / "reference" / "flags.md"
_INTRODUCTION = """\
<!-- Written by `python -m tools.flag_reference`. To change it, edit the option table. -->
# Flags

These are the flags of `fzn-pyfzn`. A flag wins over the model's [annotation](annotations.md) for
the same thing. [Search](search.md) explains the methods, heuristics and orders.

`minizinc --solver pyfzn` takes the same flags. Where a flag has a one-letter form, give MiniZinc
that form. To see only the solver's progress and not the compiler's, use `--verbose-solving`.
"""


def page_text() -> str:
    lines = [_INTRODUCTION]
    for title, options in OPTION_TABLE.items():
        lines += [f"## {title}", "", "| Flag | Meaning | Default |", "|---|---|---|"]
        lines += [*map(_row, options), ""]
    return "\n".join(lines)


def _row(option: Option) -> str:
    placeholder, meaning = option.kind.placeholder, option.summary
    if "|" in placeholder:
        *words, last = (f"`{word}`" for word in placeholder.split("|"))
        meaning += f" WORD is {', '.join(words)} or {last}."
        placeholder = "WORD"
    flags = ", ".join(f"`{f'{flag} {placeholder}'.rstrip()}`" for flag in option.spellings)
    default = option.default_word()
    return f"| {flags} | {meaning} | {default and f'`{default}`'} |"


if __name__ == "__main__":
    PAGE.write_text(page_text(), encoding="utf-8")
