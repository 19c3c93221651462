"""Decides which floats follow from the integers, by which constraints, and in what units."""

from __future__ import annotations

from fzn_backend.grid.quantities import EXACT_STEPS, FAR, ROUNDED_STEPS
from fzn_backend.grid.units import exact_unit, rounding_unit
from fzn_backend.model import reading
from fzn_backend.model.definitions import floats_in, order_definitions, right_of
from fzn_backend.model.model import number_for
from fzn_backend.model.values import Reference

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_backend.model.model import Model
    from fzn_backend.model.values import Normal

# The range of a float that is a decision has at least so many steps.
_FEWEST_STEPS = 100
TABLE_OF = {"lookup": 1, "matrix_lookup": 5}
_ALIKE = ("extreme", "element")


class Plan:
    """Floats that are compared, or added with equal weights, form a *family* with one unit. So the
    sums among them keep their coefficients, and what recognises structure sees the same model."""

    def __init__(self, model: Model) -> None:
        """The model must be lowered, and not presolved."""
        self._model = model
        self.constraints = [one for one in reading.Reader(model).constraints() if one.is_float]
        self.steps, self.tests = order_definitions(model, self.constraints)
        self._whole = {
            one.arguments[1].index
            for one in self.constraints
            if one.kind.name == "conversion" and isinstance(one.arguments[1], Reference)
        }
        self._parents: dict[int, int] = {}
        for constraint in self.constraints:
            self._join_operands(constraint)
        self._tables: dict[int, dict[int, list[float]]] = {}
        self._numbers: dict[int, set[float]] = {}
        self._widest: dict[int, float] = {}
        self._units: dict[int, tuple[float, bool]] = {}
        self._gather()

    def bounds(self, variable: int) -> tuple[float, float]:
        domain = reading.domain_of(self._model, variable)
        return number_for(domain[0][0]), number_for(domain[-1][1])

    def unit_of(self, variable: int) -> tuple[float, bool]:
        """Of a decision or the result of a lookup: its unit, and whether all constants fit that."""
        family = self._family(variable)
        if family not in self._units:
            numbers = self._numbers.get(family, set()).union(*self._tables.get(family, {}).values())
            widest = self._widest.get(family, 0.0)
            unit = exact_unit(numbers, FAR / 100 if widest else EXACT_STEPS)
            is_exact = unit is not None
            unit = unit or rounding_unit(max(map(abs, numbers)), ROUNDED_STEPS)
            while 0 < widest < _FEWEST_STEPS * unit:
                unit /= 10
            self._units[family] = unit, is_exact
        return self._units[family]

    def _family(self, variable: int) -> int:
        while (parent := self._parents.get(variable, variable)) != variable:
            self._parents[variable] = variable = self._parents.get(parent, parent)
        return variable

    def _join_operands(self, constraint: Normal) -> None:
        groups: dict[float, list[int]] = {}
        if constraint.relation:
            for coefficient, operand in zip(*constraint.arguments, strict=True):
                groups.setdefault(abs(coefficient), []).append(operand.index)
        elif constraint.kind.name in _ALIKE or constraint.variant == "abs":
            groups[1] = floats_in(self._model, constraint)
        for group in groups.values():
            families = [self._family(one) for one in group if one not in self._whole]
            for family in families[1:]:
                self._parents[family] = families[0]

    def _gather(self) -> None:
        """The constants that each family's unit should measure."""
        for variable, definition in self.steps:
            lower, upper = self.bounds(variable)
            if definition is None and lower < upper:
                family = self._family(variable)
                self._widest[family] = max(self._widest.get(family, 0), min(upper - lower, 1e99))
        for constraint in self.constraints:
            result = constraint.arguments[-1]
            if constraint.kind.name in TABLE_OF and isinstance(result, Reference):
                table = constraint.arguments[TABLE_OF[constraint.kind.name]]
                self._tables.setdefault(self._family(result.index), {})[id(table)] = table
            elif constraint.relation and self._widest:
                self._gather_shifts(constraint)

    def _gather_shifts(self, constraint: Normal) -> None:
        pairs = [(abs(one), each.index) for one, each in zip(*constraint.arguments, strict=True)]
        shifts = [right_of(constraint), *(size for size, one in pairs if one in self._whole)]
        for size, family in {(size, self._family(variable)) for size, variable in pairs}:
            if size and family in self._widest:
                numbers = self._numbers.setdefault(family, set())
                numbers.update(shift / size for shift in shifts if abs(shift / size) < 1e99)
