"""The commands of `pyfzn bench`, and those that need the files of a clone."""

from collections.abc import Sequence

from benchmarks.experiments import vion, watez
from benchmarks.speed import command as speed
from fzn_backend.bench import command_line

_FURTHER_COMMANDS = (
    ("speed", speed.add_arguments, "time fzn-pyfzn beside fzn-gecode"),
    ("vion", vion.add_arguments, "compare revision orders and queues, as Vion does"),
    ("watez", watez.add_arguments, "compare constraint weightings, as Watez et al. do"),
)


def main(arguments: Sequence[str] | None = None) -> int:
    return command_line.main(arguments, "python -m benchmarks", _FURTHER_COMMANDS)
