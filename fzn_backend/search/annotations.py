"""Reads what the annotations of the solve item ask of the search."""

from __future__ import annotations

import sys

from fzn_backend.common.options import OPTIONS, STRUCTURAL_METHODS, Options
from fzn_backend.model.model import key_for
from fzn_backend.model.values import Annotation, Ranges, Reference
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
    "propagation": "propagation",
    "revision_order": "revision_order",
    "queue": "queue",
}
# `constraint` is a keyword of MiniZinc, whose names have no hyphens.
_SPELLINGS = {"by_constraint": "constraint", "by_variable": "variable"}
_SPELLINGS |= {method.replace("-", "_"): method for method in STRUCTURAL_METHODS}
_RESTARTS = {
    "restart_constant": restarts.constant,
    "restart_linear": restarts.linear,
    "restart_luby": restarts.luby,
}
_SEARCHES = tuple(f"{kind}_search" for kind in ("seq", "int", "bool", "float", "set", "priority"))
# In the order in which they follow the model's other searches.
_DEFAULT_SEARCHES = tuple(f"{kind}_default_search" for kind in ("int", "bool", "set", "float"))
# What the compiler notes on an item asks nothing of the search.
_NOTES = ("mzn_", "ctx_", "expression_name", "empty_annotation", "pyfzn_layout")

# An explanation loads its model many times, and each warning is due once.
_warnings_given: set[tuple[int, str]] = set()


class Phase:
    """An `int_search` or `bool_search`."""

    def __init__(self, variables: list[int], selector: str, choice: str) -> None:
        self.variables = variables
        self.selector = selector
        self.choice = choice


class FloatPhase(Phase):
    """A `float_search`. Its floats are kept apart, since `variables` are for any heuristic."""

    def __init__(self, floats: list[int], precision: float, selector: str, choice: str) -> None:
        super().__init__([], selector, choice)
        self.floats = floats
        self.precision = precision


class SetPhase(Phase):
    """A `set_search`. Each set is the Boolean variables of its possible members."""

    def __init__(self, sets: list[dict[int, int]], selector: str, choice: str) -> None:
        super().__init__([one for members in sets for one in members.values()], selector, choice)
        self.sets = sets


class Priorities:
    """A `priority_search`. A delegate is a variable or a constant."""

    def __init__(self, delegates: list[object], searches: list[list[Step]], selector: str) -> None:
        self.delegates = delegates
        self.searches = searches
        self.selector = selector


class Suggestion:
    """A `warm_start`."""

    def __init__(self, variables: list[int], values: list[int]) -> None:
        self.variables = variables
        self.values = values


Step = Phase | Priorities | Suggestion


class Relaxation:
    """A `relax_and_reconstruct`."""

    def __init__(self, variables: list[int], kept_share: float) -> None:
        self.variables = variables
        self.kept_share = kept_share


class Requests:
    """What the model asks for, with `options` completed from it."""

    def __init__(self, model: Model, options: Options, sets: dict[int, dict[int, int]]) -> None:
        """`sets` has the Boolean of each member of each set variable."""
        self._model = model
        self._sets = sets
        self._settings = {name: getattr(options, name) for name in OPTIONS}
        self.steps: list[Step] = []
        self.restart_limits: Iterator[int] | None = None
        self.relaxation: Relaxation | None = None
        for annotation in sorted(model.annotations, key=_turn_of):
            self._read(annotation)
        self.options = Options(**self._settings)
        if not options.free_search:
            self._warn_of_what_has_no_effect()
        if options.restart is not None:
            scale = options.restart_scale
            arguments: list[object] = [options.restart_base, scale]
            count = {"none": 0, "geometric": 2}.get(options.restart, 1)
            self._interpret(f"restart_{options.restart}", arguments[2 - count :])

    def phases(self) -> list[Phase]:
        return _phases_in(self.steps)

    def has_warm_start(self) -> bool:
        return any(isinstance(step, Suggestion) for step in self.steps)

    def is_free(self) -> bool:
        """Whether the solver, not the model, chooses how the first worker searches."""
        return self.options.free_search or self.options.method == "auto" or not self.phases()

    def may_use_structure(self) -> bool:
        """Free search is `auto`, unless a method, a heuristic or a way to propagate is named."""
        options = self.options
        if options.method is not None:
            return options.method == "auto"
        named = (options.var_heuristic, options.propagation, options.revision_order, options.queue)
        return not any(named) and not options.profile and (self.is_free() or options.workers > 1)

    def warn(self, message: str) -> None:
        key = (hash(self._model.source), message)
        if key not in _warnings_given:
            _warnings_given.add(key)
            print(f"warning: {message}", file=sys.stderr)

    def _warn_of_what_has_no_effect(self) -> None:
        model, method = self._model, self.options.method
        if method in STRUCTURAL_METHODS:
            if self.steps or self.restart_limits or self.relaxation:
                self.warn(f"the method {method} ignores the model's search annotations")
            return
        is_scripted = any(name.startswith("fzn_on_restart_") for name in model.predicates)
        can_relax = model.direction and not is_scripted
        if self.relaxation and not can_relax:
            needs = "an objective, and a model without on_restart"
            self.warn(f"the neighbourhoods of relax_and_reconstruct are ignored: they need {needs}")
        has_runs = self.phases() or is_scripted
        if self.restart_limits and not has_runs and not (self.relaxation and can_relax):
            self.warn("the restart annotation is ignored, since the model states no search")

    def _read(self, annotation: object) -> None:
        if isinstance(annotation, list):
            for part in annotation:
                self._read(part)
            return
        if not isinstance(annotation, Annotation):
            self.warn("a value that stands in the place of a search annotation is ignored")
            return
        try:
            self._interpret(annotation.name, annotation.arguments)
        except ValueError as error:
            raise self._model.error(annotation.place, f"{annotation.name}: {error}") from None

    def _interpret(self, name: str, arguments: list[object]) -> None:
        if name in _SEARCHES and len(arguments) >= 3:
            if isinstance(arguments[0], Annotation) and not arguments[0].arguments:
                return  # MiniZinc 2.6 leaks the names of its parameters for a search over nothing.
            for exploration in map(_word, arguments[3 + (name == "float_search") :]):
                if exploration != "complete":
                    self.warn(f"the exploration '{exploration}' is ignored; the search is complete")
        match name, arguments:
            case (("seq_search" | "warm_start_array"), [list(parts)]):
                self._read(parts)
            case (("int_search" | "bool_search"), [list(items), Annotation(), Annotation(), *_]):
                self.steps.append(
                    Phase(_variables(items), _word(arguments[1]), _word(arguments[2]))
                )
            case "int_assign", [list(items), Annotation(name=choice)]:
                self.steps.append(Phase(_variables(items), "input_order", choice))
            case _, [Annotation(name=selector), Annotation(name=choice)] if (
                name in _DEFAULT_SEARCHES
            ):
                self._add_default(name.partition("_")[0], selector, choice)
            case "float_search", [list(items), float(width) | int(width), selector, choice, *_]:
                floats = _variables(items)
                self.steps.append(FloatPhase(floats, width, _word(selector), _word(choice)))
            case "set_search", [list(items), selector, choice, *_]:
                sets = [item for item in items if isinstance(item, dict)]
                self.steps.append(SetPhase(sets, _word(selector), _word(choice)))
            case "priority_search", [list(items), list(parts), selector, *_]:
                if len(items) != len(parts) or not all(map(_is_integer, items)):
                    raise ValueError("it needs one integer for each search")
                self.steps.append(
                    Priorities(items, list(map(self._nested, parts)), _word(selector))
                )
            case "warm_start", [list(items), list(values)]:
                self.steps.append(_suggestion(items, values))
            case "relax_and_reconstruct", [list(items), int(percentage)]:
                self.relaxation = Relaxation(_variables(items), percentage / 100)
            case "relax_and_reconstruct", [list(items), int(percentage), list(start)]:
                if start and len(start) != len(items):
                    raise ValueError("the start solution needs one value for each variable")
                self._interpret(name, [items, percentage])
                self.steps.insert(0, _suggestion(items, start))
            case "restart_none", []:
                self.restart_limits = restarts.constant(restarts.NO_LIMIT)
            case "restart_geometric", [float(ratio) | int(ratio), int(scale)]:
                self.restart_limits = restarts.geometric(ratio, scale)
            case _, [int(scale)] if name in _RESTARTS:
                self.restart_limits = _RESTARTS[name](scale)
            case _, [value] if name in _SETTINGS:
                self._set(name, value)
            case _ if name in (*_RESTARTS, *_SETTINGS, *_SEARCHES, *_DEFAULT_SEARCHES):
                raise ValueError("these are not its arguments")
            case _ if not name.startswith(_NOTES):
                self.warn(f"the annotation '{name}' on the solve item is ignored")

    def _add_default(self, kind: str, selector: str, choice: str) -> None:
        from fzn_backend.search.declared import claim_declared

        variables = claim_declared(self._model, kind, self._sets)
        if not variables:
            return
        if kind == "float":
            precision = 10.0 ** -self._settings["float_digits"]
            self.steps.append(FloatPhase(variables, precision, selector, choice))
        elif kind == "set":
            self.steps.append(SetPhase([self._sets[one] for one in variables], selector, choice))
        else:
            self.steps.append(Phase(variables, selector, choice))

    def _nested(self, annotation: object) -> list[Step]:
        outer, self.steps = self.steps, []
        self._read(annotation)
        nested, self.steps = self.steps, outer
        return nested

    def _set(self, name: str, value: object) -> None:
        option = OPTIONS[_SETTINGS[name]]
        if isinstance(value, Annotation):
            value = _SPELLINGS.get(value.name, value.name)
        try:
            value = option.kind.accept(value)
        except ValueError as expected:
            raise ValueError(f"expected {expected}") from None
        if self._settings[option.name] is None:
            self._settings[option.name] = value


def _phases_in(steps: list[Step]) -> list[Phase]:
    phases = []
    for step in steps:
        if isinstance(step, Phase):
            phases.append(step)
        elif isinstance(step, Priorities):
            phases += [phase for search in step.searches for phase in _phases_in(search)]
    return phases


def _suggestion(items: list[object], values: list[object]) -> Suggestion:
    pairs = [pair for one in zip(items, values, strict=False) for pair in _hints(*one)]
    return Suggestion([variable for variable, _ in pairs], [value for _, value in pairs])


def _hints(item: object, value: object) -> list[tuple[int, int]]:
    """The variables that a warm start sets, with their values in the engine."""
    if isinstance(item, dict) and isinstance(value, Ranges):
        return [
            (boolean, any(first <= member <= last for first, last in value.ranges))
            for member, boolean in item.items()
        ]
    if isinstance(item, Reference) and isinstance(value, int | float):
        return [(item.index, key_for(value) if isinstance(value, float) else value)]
    return []


def _is_integer(item: object) -> bool:
    return isinstance(item, Reference | int)


def _turn_of(annotation: object) -> int:
    """The order of a solve item's annotations is not the model's. A warm start is only of use
    before the search proper, and a default only after it."""
    name = _word(annotation)
    if name in _DEFAULT_SEARCHES:
        return 1 + _DEFAULT_SEARCHES.index(name)
    return -1 if name.startswith("warm_start") else 0


def _variables(items: list[object]) -> list[int]:
    return [item.index for item in items if isinstance(item, Reference)]


def _word(annotation: object) -> str:
    return annotation.name if isinstance(annotation, Annotation) else ""
