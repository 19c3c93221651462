"""The flag `--indexicals`, for the subcommands of `pyfzn` that read a model."""

import argparse
from typing import Any

from fzn_backend.options import ONE_FILE_ONLY


def add_indexicals_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--indexicals", action=_OneFile, metavar="FILE", help="the descriptions that the model uses"
    )


class _OneFile(argparse.Action):
    def __call__(
        self, _parser: object, arguments: argparse.Namespace, path: Any, _flag: object = None
    ) -> None:
        if arguments.indexicals not in (None, path):
            raise argparse.ArgumentError(self, ONE_FILE_ONLY.format(arguments.indexicals, path))
        arguments.indexicals = path
