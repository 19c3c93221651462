"""Generates what pyfzn needs to run one form of one constraint, as plain data for the cache."""

from pathlib import Path
from typing import Any

from fzn_backend.indexicals.analysis.programs import Program, events, program_of, punched
from fzn_backend.indexicals.analysis.transformations import reified
from fzn_backend.indexicals.generation.evaluation import Evaluation
from fzn_backend.indexicals.generation.explanation import write_explanation
from fzn_backend.indexicals.generation.propagation import bit_of, write_propagation
from fzn_backend.indexicals.generation.writer import Writer
from fzn_backend.indexicals.language.rules import Constraint
from fzn_backend.indexicals.running.protocol import FIX, HOLE, LOWER, UPPER

_HERE = Path(__file__).parent


def unit_of(constraint: Constraint, label: str, suffix: str) -> dict[str, Any]:
    if suffix:
        constraint = reified(constraint, is_half=suffix == "_imp")
    program = program_of(constraint, label, with_literals=True)
    cpp, python = Writer(is_cpp=True), Writer(is_cpp=False)
    for code in (cpp, python):
        nests = write_propagation(code, program)
        write_explanation(code, program)
    headers = [header("../running/interface.h"), header("runtime.h"), header("pyfzn.h")]
    return {
        "cpp": "".join([*headers, cpp.text()]),
        "python": python.text(),
        "is_monotone": program.is_monotone,
        "rule_count": len(program.rules),
        "literals": [(position, _given(value)) for position, value in program.literals],
        "watches": watches_of(program),
        "nests": nests,
    }


def checker_of(constraint: Constraint) -> str:
    """Python for a function `holds`, with none of the propagator's optimisations."""
    code = Writer(is_cpp=False)
    with code.function("holds", "bool", "Past& s"):
        code.do(f"return {Evaluation(code, constraint.parameters).value(constraint.checker)}")
    return code.text()


def header(name: str) -> str:
    return (_HERE / name).read_text(encoding="utf-8").replace("#pragma once\n", "")


def watches_of(program: Program) -> dict[int, tuple[int, int, int, int, int, bool]]:
    """For each variable in use: the rules to wake on LOWER, UPPER, HOLE and FIX, those that want
    to make holes in it, and whether the checker waits for it."""
    checked = events((program.checker,))
    reads = [program.events_of(rule) for rule in program.rules]
    written = {rule.action[1][1] for rule in program.rules if len(rule.action) > 1}
    watches = {}
    for position in sorted(written.union(checked, *reads)):
        lower, upper, hole, fix = (
            _mask([bool(read.get(position, 0) & event) for read in reads])
            for event in (LOWER, UPPER, HOLE, FIX)
        )
        punches = _mask([punched(rule) == position for rule in program.rules])
        watches[position] = (lower, upper, hole, fix, punches, position in checked)
    return watches


def _mask(chosen: list[bool]) -> int:
    return sum({bit_of(number) for number, is_chosen in enumerate(chosen) if is_chosen})


def _given(value: tuple[Any, ...]) -> tuple[str, int]:
    return value if value[0] == "number" else ("parameter", value[1][1])
