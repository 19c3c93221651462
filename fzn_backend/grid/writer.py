"""Writes sums of quantities, and comparisons of them, as FlatZinc on integers."""

from __future__ import annotations

import math

from fzn_backend.grid.quantities import LARGEST, Quantity, Total, Untranslatable
from fzn_backend.grid.units import DUST, is_plain
from fzn_backend.model.values import Reference

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_backend.model.editing import Editor

_PREDICATES = {"<=": "int_lin_le", "<": "int_lin_le", "=": "int_lin_eq", "!=": "int_lin_ne"}


class Writer:
    """While it `is_relaxation`, each solution of the model is one of what has been written."""

    def __init__(self, editor: Editor) -> None:
        self.editor = editor
        self.is_relaxation = True
        self.spare: int | None = None  # a float whose place the next integer takes

    def new(self, lower: int, upper: int, unit: float) -> Quantity:
        if max(-lower, upper) > LARGEST or not 1e-200 < abs(unit) < 1e200:
            raise Untranslatable
        variable, self.spare = self.spare, None
        if variable is None:
            variable = self.editor.new_number(lower, upper)
        else:
            self.editor.make_integer(variable, lower, upper)
        return Quantity(variable, lower, upper, unit)

    def name(self, total: Total) -> Quantity:
        """The multiple of one variable needs no variable of its own."""
        if not total.variables:
            quantity = Quantity(None, 0, 0)
        elif total.coefficients == [1]:
            quantity = Quantity(total.variables[0], total.lower, total.upper, total.unit)
        elif total.coefficients == [-1]:
            quantity = Quantity(total.variables[0], -total.upper, -total.lower, -total.unit)
        else:
            quantity = self.new(total.lower, total.upper, total.unit)
            self._add_sum(
                "int_lin_eq", [*total.coefficients, -1], [*total.variables, quantity.variable], 0
            )
        quantity.offset, quantity.error = total.offset, total.error
        return quantity.inherit([total])

    def scaled(self, quantity: Quantity, factor: int, shift: int) -> tuple[object, int, int]:
        """An argument that is `factor * variable + shift`, and its bounds."""
        if quantity.variable is None or not factor:
            if abs(shift) > LARGEST:
                raise Untranslatable
            return shift, shift, shift
        lower, upper = sorted(factor * end + shift for end in (quantity.lower, quantity.upper))
        if (factor, shift) == (1, 0):
            return Reference(quantity.variable), lower, upper
        if abs(factor) > LARGEST or abs(shift) > LARGEST:
            raise Untranslatable
        spare, self.spare = self.spare, None
        variable, self.spare = self.new(lower, upper, 1).variable, spare
        self._add_sum("int_lin_eq", [factor, -1], [quantity.variable, variable], -shift)
        assert variable is not None
        return Reference(variable), lower, upper

    def confine(self, quantity: Quantity, lower: float, upper: float) -> None:
        """Bounds that MiniZinc has worked out say nothing new, and are left out."""
        ends = [quantity.unit * end + quantity.offset for end in (quantity.lower, quantity.upper)]
        margin = quantity.error + DUST * quantity.size()
        if lower > min(ends) + margin:
            self.compare(Total([(-1, quantity)]), "<=", -lower)
        if upper < max(ends) - margin:
            self.compare(Total([(1, quantity)]), "<=", upper)

    def compare(
        self, total: Total, relation: str, right: float, condition: object = None, form: str = ""
    ) -> None:
        """`form` ends the predicate's name: `_reif` or `_imp` if there is a condition."""
        target = (right - total.offset) / total.unit
        dust = 2 * DUST * (abs(right) + total.offset_size) / total.unit
        doubt = total.error / total.unit + dust
        if not doubt < LARGEST:
            raise Untranslatable
        target = min(max(target, total.lower - 2 * doubt - 2.5), total.upper + 2 * doubt + 2.5)
        if form != "_reif" and relation in ("<=", "=") and not (total.is_free and relation == "="):
            # Whatever is in doubt is allowed.
            least, most = math.ceil(target - doubt), math.floor(target + doubt)
            if relation == "=" and least == most:
                self._state(total, "=", most, condition, form)
                return
            self._state(total, "<=", most, condition, form)
            if relation == "=":
                self._state(total, "<=", -least, condition, form, sign=-1)
            return
        nearest = round(target)
        is_tie = abs(target - nearest) <= dust
        if abs(target - nearest) <= doubt:
            # Short decimals that seem to tie do, unless by less than the rounding of their sum.
            is_sure = total.is_plain and is_plain(right) and not total.is_rounded and doubt < 0.25
            self.is_relaxation &= is_tie and is_sure
        if relation in ("<=", "<"):
            limit = nearest - (relation == "<") if is_tie else math.floor(target)
        elif abs(target - nearest) <= doubt or total.is_free:
            limit = nearest
        else:
            limit = total.upper + 1  # No value of the sum meets the target.
        self._state(total, relation, limit, condition, form)

    def _state(
        self, total: Total, relation: str, limit: int, condition: object, form: str, sign: int = 1
    ) -> None:
        coefficients = [sign * one for one in total.coefficients]
        further = [condition] if form else []
        self._add_sum(_PREDICATES[relation] + form, coefficients, total.variables, limit, *further)

    def _add_sum(
        self,
        name: str,
        coefficients: list[int],
        variables: list[int] | list[int | None],
        *rest: object,
    ) -> None:
        operands = [Reference(variable) for variable in variables if variable is not None]
        self.editor.add(name, coefficients, operands, *rest)
