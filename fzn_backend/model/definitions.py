"""Puts the floats in an order in which each follows from those before it, or else is a decision."""

from __future__ import annotations

from fzn_backend.model import reading
from fzn_backend.model.model import number_for
from fzn_backend.model.values import Reference

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from fzn_backend.model.model import Model
    from fzn_backend.model.values import Normal

    # A float, and the constraint that gives it its value. A decision has none.
    Step = tuple[int, Normal | None]

_FUNCTIONS = (
    *("conversion", "lookup", "matrix_lookup", "element", "extreme"),
    *("float_function", "float_operation"),
)


def floats_in(model: Model, constraint: Normal) -> list[int]:
    """The float variables among its arguments, with repeats."""
    found: list[int] = []
    is_table = constraint.kind.name.endswith("lookup")
    for argument in constraint.arguments[-1 if is_table or constraint.relation else 0 :]:
        for item in argument if isinstance(argument, list) else (argument,):
            if isinstance(item, Reference) and reading.is_float(model, item.index):
                found.append(item.index)
    return found


def right_of(constraint: Normal) -> float:
    """A comparison of floats has only the key of its constant."""
    right: float = constraint.right
    return number_for(constraint.right) if constraint.kind.name == "float_order" else right


def order_definitions(model: Model, constraints: list[Normal]) -> tuple[list[Step], list[Normal]]:
    """Returns a step for each float of these constraints, and the constraints that define none."""
    scopes = [floats_in(model, constraint) for constraint in constraints]
    targets = [_definable(*pair) for pair in zip(constraints, scopes, strict=True)]
    unknown = [set(scope) for scope in scopes]
    waiting: dict[int, list[int]] = {}
    for number, scope in enumerate(unknown):
        for variable in sorted(scope):
            waiting.setdefault(variable, []).append(number)
    steps: list[Step] = []
    used: set[int] = set()
    due = list(range(len(constraints)))

    def settle(variable: int, number: int | None) -> None:
        steps.append((variable, None if number is None else constraints[number]))
        for other in waiting.pop(variable):
            unknown[other].remove(variable)
            if len(unknown[other]) == 1:
                due.append(other)

    def follow() -> None:
        for number in due:
            if len(unknown[number]) == 1 and unknown[number] <= targets[number]:
                used.add(number)
                settle(next(iter(unknown[number])), number)
        due.clear()

    results = {
        one
        for number, each in enumerate(constraints)
        for one in targets[number]
        if not each.relation
    }
    ranked = _ranked(model, waiting, results, set().union(*targets))
    for variable in [one for one in ranked if _is_fixed(model, one)]:
        settle(variable, None)
    follow()
    for variable in ranked:
        if variable in waiting:
            settle(variable, None)
            follow()
    return steps, [one for number, one in enumerate(constraints) if number not in used]


def _definable(constraint: Normal, scope: list[int]) -> set[int]:
    """The floats that it fixes, each once all its others are fixed."""
    if constraint.condition is not None:
        return set()
    if constraint.relation == "=":
        weights: dict[int, float] = {}
        for coefficient, operand in zip(*constraint.arguments, strict=True):
            weights[operand.index] = 0 if operand.index in weights else coefficient
        return {variable for variable, weight in weights.items() if weight}
    result = constraint.arguments[-1]
    if constraint.kind.name in _FUNCTIONS and isinstance(result, Reference):
        return {result.index} if scope.count(result.index) == 1 else set()
    return set()


def _ranked(
    model: Model, floats: Iterable[int], results: set[int], definable: set[int]
) -> list[int]:
    """Those that are most likely decisions come first."""
    objective = reading.Reader(model).objective()
    goal = objective.index if isinstance(objective, Reference) else None
    return sorted(
        floats,
        key=lambda one: (
            one in definable,
            one in results,
            one == goal,
            reading.is_introduced(model, one),
            one,
        ),
    )


def _is_fixed(model: Model, variable: int) -> bool:
    parent = reading.alias_of(model, variable)[0]
    domain = reading.domain_of(model, parent)
    return bool(domain[0][0] == domain[-1][1])
