"""The flag `--indexicals`, for the subcommands of `pyfzn` that read a model."""

import argparse


def add_indexicals_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--indexicals",
        action="append",
        metavar="FILE",
        help="the descriptions that the model uses; may be repeated",
    )
