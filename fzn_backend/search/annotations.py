"""Reads what the annotations of the solve item ask of the search."""

from __future__ import annotations

from fzn_backend.model.values import Annotation, Reference
from fzn_backend.options import OPTIONS, Options
from fzn_backend.search import restarts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from fzn_backend.model.model import Model

# These set the option of the same name, unless a flag has.
_SETTINGS = {
    "search_method": "method",
    "var_heuristic": "var_heuristic",
    "last_conflict": "last_conflict",
    "tie_break": "tie_break",
}
_RESTARTS = {
    "restart_constant": restarts.constant,
    "restart_linear": restarts.linear,
    "restart_luby": restarts.luby,
}


class Phase:
    """An `int_search` or `bool_search`."""

    def __init__(self, variables: list[int], selector: str, choice: str) -> None:
        self.variables = variables
        self.selector = selector
        self.choice = choice


class Suggestion:
    """A `warm_start`."""

    def __init__(self, variables: list[int], values: list[int]) -> None:
        self.variables = variables
        self.values = values


class Relaxation:
    """A `relax_and_reconstruct`."""

    def __init__(self, variables: list[int], kept_share: float) -> None:
        self.variables = variables
        self.kept_share = kept_share


class Requests:
    """What the model asks for, with `options` completed from it."""

    def __init__(self, model: Model, options: Options) -> None:
        self._model = model
        self._settings = {name: getattr(options, name) for name in OPTIONS}
        self.steps: list[Phase | Suggestion] = []
        self.restart_limits: Iterator[int] | None = None
        self.relaxation: Relaxation | None = None
        # The order of a solve item's annotations is not the model's, and a warm start is only
        # of use before the search proper.
        for annotation in sorted(model.annotations, key=_is_not_warm_start):
            self._read(annotation)
        self.options = Options(**self._settings)

    def phases(self) -> list[Phase]:
        return [step for step in self.steps if isinstance(step, Phase)]

    def _read(self, annotation: object) -> None:
        if not isinstance(annotation, Annotation):
            return
        try:
            self._interpret(annotation.name, annotation.arguments)
        except ValueError as error:
            raise self._model.error(annotation.place, f"{annotation.name}: {error}") from None

    def _interpret(self, name: str, arguments: list[object]) -> None:
        match name, arguments:
            case (("seq_search" | "warm_start_array"), [list(parts)]):
                for part in parts:
                    self._read(part)
            case (("int_search" | "bool_search"), [list(items), Annotation(), Annotation(), *_]):
                self.steps.append(
                    Phase(_variables(items), _word(arguments[1]), _word(arguments[2]))
                )
            case "warm_start", [list(items), list(values)]:
                pairs = [
                    (item.index, value)
                    for item, value in zip(items, values, strict=False)
                    if isinstance(item, Reference) and isinstance(value, int)
                ]
                self.steps.append(Suggestion([p[0] for p in pairs], [p[1] for p in pairs]))
            case "relax_and_reconstruct", [list(items), int(percentage), *_]:
                self.relaxation = Relaxation(_variables(items), percentage / 100)
                self._interpret("warm_start", [items, arguments[2] if arguments[2:] else []])
            case "restart_none", []:
                self.restart_limits = restarts.constant(restarts.NO_LIMIT)
            case "restart_geometric", [float(ratio) | int(ratio), int(scale)]:
                self.restart_limits = restarts.geometric(ratio, scale)
            case _, [int(scale)] if name in _RESTARTS:
                self.restart_limits = _RESTARTS[name](scale)
            case _, [value] if name in _SETTINGS:
                self._set(name, value)
            case _ if name in (*_RESTARTS, *_SETTINGS, "seq_search", "int_search", "bool_search"):
                raise ValueError("these are not its arguments")

    def _set(self, name: str, value: object) -> None:
        option = OPTIONS[_SETTINGS[name]]
        if isinstance(value, Annotation):
            value = value.name
        try:
            value = option.kind.accept(value)
        except ValueError as expected:
            raise ValueError(f"expected {expected}") from None
        if self._settings[option.name] is None:
            self._settings[option.name] = value


def _is_not_warm_start(annotation: object) -> bool:
    return not (isinstance(annotation, Annotation) and annotation.name.startswith("warm_start"))


def _variables(items: list[object]) -> list[int]:
    return [item.index for item in items if isinstance(item, Reference)]


def _word(annotation: object) -> str:
    return annotation.name if isinstance(annotation, Annotation) else ""
