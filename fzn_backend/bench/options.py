"""Command-line options and value types that several commands share."""

import argparse
import re


def positive_integer(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")
    return int(text)


def positive_seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = 0.0
    # MiniZinc holds the limit as 32-bit milliseconds.
    if not 0.001 <= seconds <= 2_000_000:
        raise argparse.ArgumentTypeError(f"{text!r} is not a time from 0.001 to 2000000 seconds")
    return seconds


def add_filter(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-k",
        "--filter",
        type=_pattern,
        default="",
        metavar="REGEX",
        help="only the instances whose names contain a match, in any case",
    )


def _pattern(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text, re.IGNORECASE)
    except re.error as error:
        raise argparse.ArgumentTypeError(f"{text!r} is no regular expression: {error}") from error
