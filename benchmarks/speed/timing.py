"""Times commands in alternation, so that a noisy machine slows them alike."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from fzn_backend.bench.errors import BenchmarkError
from fzn_backend.bench.process import supervise

_FAILURES = "%%%mzn-stat: failures="
_ANSWERS = {"----------", "=====UNSATISFIABLE====="}


@dataclass(frozen=True)
class Sample:
    seconds: float
    memory_mb: float
    failures: str
    # The solution separators and the unsatisfiable marker, in order.
    answers: tuple[str, ...]


def alternate(
    commands: Sequence[Sequence[str]], repeats: int, time_limit: float
) -> list[list[Sample]]:
    """The samples of each command. The order is reversed in every other round."""
    samples: list[list[Sample]] = [[] for _ in commands]
    order = list(range(len(commands)))
    for _ in range(repeats):
        for index in order:
            samples[index].append(_sample(commands[index], time_limit))
        order.reverse()
    return samples


def compare(own: Sequence[float], reference: Sequence[float], unit: str) -> str:
    """The medians, and the median and range of the ratios round by round."""
    if not all([*own, *reference]):
        return "too small to measure"
    ratios = [first / second for first, second in zip(own, reference, strict=True)]
    return (
        f"{median(own):.4g} {unit} against {median(reference):.4g} {unit}, "
        f"ratio {median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
    )


def _sample(command: Sequence[str], time_limit: float) -> Sample:
    lines: list[str] = []
    outcome = supervise(command, lambda line, _: lines.append(line.strip()), time_limit)
    if outcome.exceeded:
        raise BenchmarkError(f"`{shlex.join(command)}` took more than {time_limit:g} s")
    if outcome.exit_code != 0:
        raise BenchmarkError(
            f"`{shlex.join(command)}` ended with code {outcome.exit_code}: {outcome.error_output}"
        )
    failures = [line.removeprefix(_FAILURES) for line in lines if line.startswith(_FAILURES)]
    answers = tuple(line for line in lines if line in _ANSWERS)
    return Sample(outcome.seconds, outcome.peak_memory_mb, "".join(failures[-1:]), answers)
