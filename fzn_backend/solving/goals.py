"""A model's goals, and the changes that make it an ordinary model for one of them."""

from __future__ import annotations

from fzn_backend.model.editing import Editor
from fzn_backend.model.values import Annotation, Output, Reference

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_backend.model.model import Model

_HIERARCHY = "goal_hierarchy"
_DIRECTIONS = {"sat_goal": -1} | {
    f"{kind}{end}_goal": direction
    for kind in ("", "int_", "float_")
    for end, direction in (("min", 1), ("max", -1))
}


class Goal:
    """Its *cost* is its value times its direction, so less is always better."""

    def __init__(self, subject: object, kind: str, direction: int) -> None:
        self.subject = subject  # a variable or a constant
        self.kind = kind
        self.direction = direction


# A goal, and the most that it may cost.
Limit = tuple[Goal, float]


def goals_of(model: Model) -> list[Goal]:
    """In their rank. The objective of the solve item, if there is one, comes first."""
    editor = Editor(model)
    stated = [(editor.objective(), model.direction)] if model.direction else []
    for annotation in model.annotations:
        if _is_hierarchy(annotation):
            stated += _read(annotation, model)
    return [Goal(subject, _kind_of(subject, editor), direction) for subject, direction in stated]


class Stage:
    """Edits a model so that it optimises one goal, or none, while one limit of each list holds.

    The values of the goals that are `watched` then follow those of the printed variables.
    """

    def __init__(self, goal: Goal | None, demands: list[list[Limit]], watched: list[Goal]) -> None:
        self._goal = goal
        self._demands = demands
        self._watched = watched

    def __call__(self, model: Model) -> None:
        editor = Editor(model)
        model.annotations = [one for one in model.annotations if not _is_hierarchy(one)]
        goal = self._goal or Goal(0, "int", 0)
        editor.set_objective(goal.subject, goal.direction)
        if subjects := [goal.subject for goal in self._watched]:
            model.outputs.append(Output("goals", [(1, len(subjects))], subjects))
        for limits in self._demands:
            conditions: list[object] = [True]
            if len(limits) > 1:
                conditions = [Reference(editor.new_boolean()) for _ in limits]
                editor.add("bool_clause", conditions, [])
            for (goal, most), condition in zip(limits, conditions, strict=True):
                _state(editor, goal, most, condition)


def _state(editor: Editor, goal: Goal, most: float, condition: object) -> None:
    suffix, last = ("", []) if condition is True else ("_reif", [condition])
    if goal.kind == "bool":
        editor.add(f"bool_lin_le{suffix}", [goal.direction], [goal.subject], most, *last)
    else:
        sides = (goal.subject, most) if goal.direction > 0 else (-most, goal.subject)
        editor.add(f"{goal.kind}_le{suffix}", *sides, *last)


def _is_hierarchy(annotation: object) -> bool:
    return isinstance(annotation, Annotation) and annotation.name == _HIERARCHY


def _read(hierarchy: Annotation, model: Model) -> list[tuple[object, int]]:
    complaint = f"{_HIERARCHY} needs an array of goals, such as int_min_goal(x)"
    if [type(argument) for argument in hierarchy.arguments] != [list]:
        raise model.error(hierarchy.place, complaint)
    stated: list[tuple[object, int]] = []
    for goal in hierarchy.arguments[0]:  # type: ignore[attr-defined]
        match goal:
            case Annotation(name=name, arguments=[Reference() | int() | float() as subject]) if (
                name in _DIRECTIONS
            ):
                stated.append((subject, _DIRECTIONS[name]))
            case _:
                raise model.error(hierarchy.place, complaint)
    return stated


def _kind_of(subject: object, editor: Editor) -> str:
    if isinstance(subject, Reference):
        kind: str = editor.type_of(subject.index)
        return kind
    return type(subject).__name__
