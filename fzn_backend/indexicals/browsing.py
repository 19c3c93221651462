"""Picks constraints from a file of descriptions, and says what their rules are like."""

from collections.abc import Sequence
from pathlib import Path

from fzn_backend.common.errors import InputError
from fzn_backend.indexicals.analysis.programs import program_of
from fzn_backend.indexicals.analysis.transformations import on_bounds, with_fixed
from fzn_backend.indexicals.generation.units import watches_of
from fzn_backend.indexicals.language.reading import read_constraints
from fzn_backend.indexicals.language.rules import Constraint

_EVENT_NAMES = ("min", "max", "holes", "val")


def chosen_constraints(
    path: Path, only: Sequence[str], fixed: Sequence[tuple[str, int]], *, bounds: bool
) -> list[Constraint]:
    """Those of the file, or `only` some, with `fixed` variables and perhaps on bounds."""
    constraints = read_constraints(path.read_bytes(), str(path))
    if only:
        by_name = {constraint.name.lower(): constraint for constraint in constraints}
        for name in only:
            if name.lower() not in by_name:
                raise InputError(f"{path}: there is no constraint {name}")
        constraints = [by_name[name] for name in dict.fromkeys(map(str.lower, only))]
    for name, value in fixed:
        wanted = (name, "vint", False)
        if not any(wanted in constraint.parameters for constraint in constraints):
            raise InputError(f"{path}: no constraint has a variable {name} that is not an array")
        constraints = [
            with_fixed(each, each.parameters.index(wanted), value)
            if wanted in each.parameters
            else each
            for each in constraints
        ]
    return list(map(on_bounds, constraints)) if bounds else constraints


def rules_summary(constraint: Constraint, label: str) -> str:
    program = program_of(constraint, label)
    events = [
        f"{event}({constraint.parameters[position].name})"
        for position, masks in watches_of(program).items()
        for event, mask in zip(_EVENT_NAMES, masks, strict=False)
        if mask
    ]
    form = "monotone" if program.is_monotone else "not monotone"
    return f"{form} by its form; its rules wake on {', '.join(events) or 'nothing'}"
