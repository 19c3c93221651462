"""The command line of `fzn-pyfzn`, generated from the option table.

Importing argparse alone would double the time of a trivial run, hence this small parser.
"""

from fzn_backend import __version__
from fzn_backend.common.options import OPTION_TABLE, OPTIONS, Option, Options, UsageError

_BY_SPELLING = {flag: option for option in OPTIONS.values() for flag in option.spellings}


def parse_arguments(argv: list[str]) -> tuple[Options, str]:
    """Return the options and the file ("-" is standard input); `argv` omits the program name.

    Raises UsageError; and SystemExit after --help, --version, or the profile of a .mzn file.
    """
    values: dict[str, object] = {}
    files: list[str] = []
    words = iter(argv)
    for word in words:
        if word == "--":
            files.extend(words)
        elif word == "-" or not word.startswith("-"):
            files.append(word)
        elif word in ("-h", "--help", "--version"):
            print(f"pyfzn {__version__}" if word == "--version" else _help_text())
            raise SystemExit(0)
        else:
            flag, text = _split(word)
            option = _find(flag)
            if text is None and option.kind.placeholder:
                text = next(words, None)
            value = _value(option, flag, text)
            earlier = values.get(option.name)
            if isinstance(earlier, tuple) and isinstance(value, tuple):
                value = earlier + value
            values[option.name] = value
    if not files:
        raise UsageError("no FlatZinc file given (use - for standard input)")
    if values.get("profile") and files[0].endswith(".mzn"):
        from fzn_backend.cli.profiling import profile_model

        raise SystemExit(profile_model(files, Options(**values)))
    if len(files) > 1:
        raise UsageError(f"expected one FlatZinc file, got {len(files)}: {', '.join(files)}")
    return Options(**values), files[0]


def _split(word: str) -> tuple[str, str | None]:
    """Part a flag from a value attached as in `--method=mac` or `-n5`."""
    if word.startswith("--"):
        flag, equals, text = word.partition("=")
        return flag, text if equals else None
    option = _BY_SPELLING.get(word[:2])
    if option and option.kind.placeholder and word[2:].lstrip("-").isdigit():
        return word[:2], word[2:]
    return word, None


def _find(flag: str) -> Option:
    if flag in _BY_SPELLING:
        return _BY_SPELLING[flag]
    from difflib import get_close_matches

    near = get_close_matches(flag, _BY_SPELLING, n=1, cutoff=0.7)
    hint = f"did you mean {near[0]}?" if near else "--help lists the options"
    raise UsageError(f"unknown option {flag} ({hint})")


def _value(option: Option, flag: str, text: str | None) -> object:
    if not option.kind.placeholder:
        if text is not None:
            raise UsageError(f"{flag} takes no value")
        return True
    if text is None:
        raise UsageError(f"{flag} needs a value: {option.kind.placeholder}")
    try:
        return option.kind.accept(option.kind.parse(text))
    except ValueError as expected:
        raise UsageError(f"{flag} must be {expected}, not '{text}'") from None


def _help_text() -> str:
    from textwrap import fill

    def entry(flags: str, placeholder: str, summary: str) -> str:
        if len(flags + placeholder) > 72:
            summary += f" NAME is one of {placeholder.replace('|', ', ')}."
            placeholder = "NAME"
        body = fill(summary, 80, initial_indent=" " * 6, subsequent_indent=" " * 6)
        return f"  {flags} {placeholder}".rstrip() + "\n" + body

    lines = [
        "usage: fzn-pyfzn [options] FILE",
        "",
        "Solve a FlatZinc model, in text or JSON. FILE may be - for standard input.",
        "An option wins over the model's annotation for the same thing.",
    ]
    for title, group in OPTION_TABLE.items():
        lines += ["", title + ":"]
        for option in group:
            default = option.default_word()
            summary = f"{option.summary} Default: {default}." if default else option.summary
            lines.append(entry(", ".join(option.spellings), option.kind.placeholder, summary))
    lines += ["", "Information:"]
    lines.append(entry("-h, --help", "", "Print this help."))
    lines.append(entry("--version", "", "Print the version."))
    return "\n".join(lines)
