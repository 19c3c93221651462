"""The `speed` command."""

import argparse
import shlex
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.speed.timing import Sample, alternate, compare
from benchmarks.speed.trees import TREES, compile_tree, in_gecode_dialect
from fzn_backend.bench.errors import BenchmarkError
from fzn_backend.bench.options import positive_integer, positive_seconds

_TRIVIAL = "var 1..2: x :: output_var;\nsolve satisfy;\n"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    measures = parser.add_subparsers(dest="measure", required=True)
    load = measures.add_parser("load", help="time and memory on a big FlatZinc file")
    load.add_argument("file", type=Path, help="a FlatZinc file that needs no search")
    start = measures.add_parser("start", help="a trivial model against `python -c pass`")
    search = measures.add_parser("search", help="time on the same search trees")
    search.add_argument("--model", action="append", choices=TREES, help="default: all three")
    for measure, function, solver, repeats in (
        (load, _load, "fzn-pyfzn", 5),
        (start, _start, "fzn-pyfzn", 21),
        (search, _search, "fzn-pyfzn --method mac", 5),
    ):
        measure.set_defaults(function=function)
        add = measure.add_argument
        add("--solver", default=solver, metavar="COMMAND", help="default: %(default)s")
        add("--reference", default="fzn-gecode", metavar="COMMAND", help="default: %(default)s")
        add("--repeats", type=positive_integer, default=repeats, help="default: %(default)s")
        add("--time-limit", type=positive_seconds, default=300, help="default: %(default)s s")


def _load(options: argparse.Namespace) -> int:
    if not options.file.is_file():
        raise BenchmarkError(f"no such file: {options.file}")
    commands = [[*solver, str(options.file.absolute())] for solver in _solvers(options)]
    own, reference = alternate(commands, options.repeats, options.time_limit)
    _require_same_answer(own, reference)
    memory = compare([one.memory_mb for one in own], [one.memory_mb for one in reference], "MB")
    print(f"load time: {_times(own, reference)}\nload memory: {memory}")
    return 0


def _start(options: argparse.Namespace) -> int:
    with TemporaryDirectory() as folder:
        file = Path(folder, "trivial.fzn")
        file.write_text(_TRIVIAL)
        commands = [[*solver, str(file)] for solver in _solvers(options)]
        commands.append([sys.executable, "-c", "pass"])
        own, reference, python = alternate(commands, options.repeats, options.time_limit)
    _require_same_answer(own, reference)
    print(f"start beside python -c pass: {_times(own, python)}")
    print(f"start beside {options.reference}: {_times(own, reference)}")
    return 0


def _search(options: argparse.Namespace) -> int:
    differing = False
    for name in options.model or TREES:
        flatzinc = compile_tree(name)
        with TemporaryDirectory() as folder:
            commands = []
            for number, solver in enumerate(_solvers(options)):
                file = Path(folder, f"{name}{number}.fzn")
                is_gecode = "gecode" in Path(solver[0]).name
                file.write_text(in_gecode_dialect(flatzinc) if is_gecode else flatzinc)
                commands.append([*solver, "-s", "-n", str(TREES[name].solutions), str(file)])
            own, reference = alternate(commands, options.repeats, options.time_limit)
        _require_same_answer(own, reference)
        counts = {sample.failures for sample in own + reference}
        same = len(counts) == 1 and "" not in counts
        differing |= not same
        print(
            f"{name}: {_times(own, reference)}; failures {own[0].failures or 'not reported'} "
            f"against {reference[0].failures or 'not reported'}{'' if same else ', TREES DIFFER'}",
            flush=True,
        )
    return int(differing)


def _solvers(options: argparse.Namespace) -> list[list[str]]:
    commands = []
    for text in (options.solver, options.reference):
        try:
            name, *flags = shlex.split(text)
        except ValueError as error:
            raise BenchmarkError(f"cannot read the command {text!r}") from error
        # The environment need not be activated.
        path = shutil.which(name, path=Path(sys.executable).parent) or shutil.which(name)
        if path is None:
            raise BenchmarkError(f"no executable {name} beside this Python or on the PATH")
        commands.append([path, *flags])
    return commands


def _require_same_answer(own: list[Sample], reference: list[Sample]) -> None:
    answers = {sample.answers for sample in own + reference}
    if len(answers) > 1 or () in answers:
        raise BenchmarkError(
            "the solvers differ in their status or number of solutions, or gave no answer, "
            "so their times cannot be compared"
        )


def _times(own: list[Sample], reference: list[Sample]) -> str:
    return compare([one.seconds for one in own], [one.seconds for one in reference], "s")
