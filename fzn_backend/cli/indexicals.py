"""`pyfzn indexical`: proves, shows and translates descriptions."""

import argparse
import signal
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fzn_backend.common.errors import InputError, Refusal
from fzn_backend.indexicals.browsing import chosen_constraints, rules_summary
from fzn_backend.indexicals.generation.gecode import gecode_prelude, gecode_text
from fzn_backend.indexicals.generation.minizinc import minizinc_text
from fzn_backend.indexicals.language.nodes import LARGEST
from fzn_backend.indexicals.language.printing import Printer
from fzn_backend.indexicals.language.reading import LIBRARY
from fzn_backend.indexicals.language.rules import Constraint


def configure(parser: argparse.ArgumentParser) -> None:
    """Each command returns 0, or 1 after a refutation, or 2 if the work could not be done."""
    parser.description = "Work with propagators described as indexicals."
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    check = commands.add_parser("check", help="prove or refute: monotone, correct, checking")
    check.add_argument(
        "--length", type=_length, default=3, help="the longest arrays to try (default: %(default)s)"
    )
    translate = commands.add_parser("compile", help="write the constraints for another solver")
    translate.add_argument("--target", choices=("gecode", "minizinc"), required=True)
    show = commands.add_parser("show", help="write the rules, inlined and guarded")
    for command, run in ((check, _check), (translate, _compile), (show, _show)):
        command.set_defaults(run=run)
        command.add_argument("file", type=Path, metavar="FILE")
        command.add_argument("--only", action="append", metavar="NAME", help="just this constraint")
        command.add_argument("--bounds", action="store_true", help="read domains as intervals")
        command.add_argument(
            "--fix", action="append", type=_fixing, metavar="X=N", help="make a variable a constant"
        )
    for command in (translate, show):
        command.add_argument("-o", "--output", type=Path, metavar="PATH", help="write to this file")
    commands.add_parser("library", help="print the path of the library").set_defaults(run=_library)


def _length(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError("expected a number that is 0 or more")
    return int(text)


def _fixing(text: str) -> tuple[str, int]:
    name, _, value = text.partition("=")
    if not value.removeprefix("-").isdecimal() or abs(int(value)) > LARGEST:
        raise argparse.ArgumentTypeError("expected a variable and a number within 2^60, as in X=3")
    return name, int(value)


def _constraints(arguments: argparse.Namespace) -> list[Constraint]:
    only, fixed = arguments.only or (), arguments.fix or ()
    return chosen_constraints(arguments.file, only, fixed, bounds=arguments.bounds)


@contextmanager
def _ended_by_interrupt() -> Iterator[None]:
    """KeyboardInterrupt would wait for Z3's answer, and be lost if raised in its destructors."""
    previous = signal.getsignal(signal.SIGINT)
    if previous is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


@_ended_by_interrupt()
def _check(arguments: argparse.Namespace) -> int:
    constraints = _constraints(arguments)
    try:
        from fzn_backend.indexicals.proofs import verdicts
    except ModuleNotFoundError as error:
        if error.name != "z3":
            raise
        raise InputError("pyfzn: proofs need Z3: pip install z3-solver") from None
    tallies: dict[str, Counter[int]] = {}
    for constraint in constraints:
        for label in constraint.propagators:
            print(constraint.name + f"({label})" * bool(label), flush=True)
            for claim, verdict in verdicts.verdicts(constraint, label, arguments.length).items():
                print(f"  {claim}: {verdict.text}", flush=True)
                tallies.setdefault(claim, Counter())[verdict.status] += 1
    for claim, tally in tallies.items():
        print(
            f"{claim}: {tally[verdicts.PROVED]} proved, {tally[verdicts.BOUNDED]} up to length "
            f"{arguments.length}, {tally[verdicts.UNKNOWN]} unknown, "
            f"{tally[verdicts.REFUTED]} refuted"
        )
    return int(any(tally[verdicts.REFUTED] for tally in tallies.values()))


def _compile(arguments: argparse.Namespace) -> int:
    is_gecode = arguments.target == "gecode"
    parts = [gecode_prelude()] if is_gecode else []
    for constraint in _constraints(arguments):
        try:
            if not constraint.is_meta:
                parts.append(gecode_text(constraint) if is_gecode else minizinc_text(constraint))
        except Refusal as refusal:
            raise InputError(f"{constraint.place}: {constraint.name}: {refusal}") from None
    return _write(arguments, parts)


def _show(arguments: argparse.Namespace) -> int:
    parts = [
        Printer(each).definition({label: rules_summary(each, label) for label in each.propagators})
        for each in _constraints(arguments)
        if not each.is_meta
    ]
    return _write(arguments, parts)


def _library(_: argparse.Namespace) -> int:
    print(LIBRARY)
    return 0


def _write(arguments: argparse.Namespace, parts: list[str]) -> int:
    if arguments.output:
        arguments.output.write_text("\n".join(parts), encoding="utf-8")
    else:
        sys.stdout.write("\n".join(parts))
    return 0
