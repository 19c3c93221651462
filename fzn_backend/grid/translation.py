"""Makes the integer twin of a model. It is a guess, and a relaxation only where it says so."""

from __future__ import annotations

import math

from fzn_backend.grid.functions import Functions
from fzn_backend.grid.plan import TABLE_OF, Plan
from fzn_backend.grid.quantities import FAR, LARGEST, Quantity, Total, Untranslatable
from fzn_backend.grid.writer import Writer
from fzn_backend.model import reading
from fzn_backend.model.definitions import right_of
from fzn_backend.model.editing import Editor
from fzn_backend.model.values import Reference

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fzn_backend.engine.clock import Clock
    from fzn_backend.model.model import Model
    from fzn_backend.model.values import Normal


class Translation:
    """The twin keeps the number of each integer and Boolean, so a solution maps back as it is."""

    def __init__(self, lowered: Model, twin: Model, clock: Clock) -> None:
        """Both are copies of one model. `twin` is as it was read, and is rewritten."""
        self._model, self._editor = lowered, Editor(twin)
        self._plan = plan = Plan(lowered)
        self._writer = Writer(self._editor)
        self._functions = Functions(self._writer, self._quantity_of)
        self._quantities: dict[int, Quantity] = {}
        self._declared = twin.variable_count()
        self.is_whole = True  # whether no constraint is left out
        self.has_decisions = False  # among the floats
        self.conditions: list[int] = []  # the Booleans that say how such decisions compare
        self._editor.drop({constraint.statement for constraint in plan.constraints})
        self._editor.retire_floats()
        for variable, constraint in [*plan.steps, *((None, test) for test in plan.tests)]:
            clock.check()
            try:
                self._take(variable, constraint)
            except Untranslatable:
                self.is_whole = False
        self.cost = self._aim()

    @property
    def is_relaxation(self) -> bool:
        return self._writer.is_relaxation and not self.has_decisions

    def _take(self, variable: int | None, constraint: Normal | None) -> None:
        writer = self._writer
        writer.spare = variable if variable is not None and variable < self._declared else None
        if variable is None:
            assert constraint is not None
            self._test(constraint)
        elif constraint is None:
            self._quantities[variable] = self._decision(variable)
        else:
            self._quantities[variable] = quantity = self._definition(variable, constraint)
            writer.confine(quantity, *self._plan.bounds(variable))

    def _quantity_of(self, argument: Any) -> Quantity:
        if not isinstance(argument, Reference):
            return Quantity.constant(float(argument))
        if reading.is_float(self._model, argument.index):
            if argument.index not in self._quantities:
                raise Untranslatable
            return self._quantities[argument.index]
        domain = reading.domain_of(self._model, argument.index)
        lower, upper = domain[0][0], domain[-1][1]
        if max(-lower, upper) > LARGEST:
            self._writer.is_relaxation = False
            lower, upper = (min(max(end, -FAR), FAR) for end in (lower, upper))
        return Quantity(argument.index, lower, upper)

    def _decision(self, variable: int) -> Quantity:
        lower, upper = self._plan.bounds(variable)
        if lower == upper:
            return Quantity.constant(lower)
        self.has_decisions = True
        unit = self._plan.unit_of(variable)[0]
        first, last = (min(max(end / unit, -FAR), FAR) for end in (lower, upper))
        first, last = math.ceil(first - 1e-6), math.floor(last + 1e-6)
        if first > last or abs(first + last) == 2 * FAR:
            raise Untranslatable
        quantity = self._writer.new(first, last, unit)
        quantity.is_free = True
        return quantity

    def _definition(self, variable: int, constraint: Normal) -> Quantity:
        if not constraint.relation:
            return self._result_of(constraint)
        pairs = list(zip(*constraint.arguments, strict=True))
        own = next(coefficient for coefficient, operand in pairs if operand.index == variable)
        parts = [
            (-one / own, self._quantity_of(each)) for one, each in pairs if each.index != variable
        ]
        parts.append((1 / own, Quantity.constant(right_of(constraint))))
        return self._writer.name(Total(parts))

    def _result_of(self, constraint: Normal) -> Quantity:
        kind, result = constraint.kind.name, constraint.arguments[-1]
        if kind == "conversion":
            return self._quantity_of(constraint.arguments[0])
        if kind in TABLE_OF:
            unit = self._plan.unit_of(result.index) if isinstance(result, Reference) else None
            return self._functions.look_up(constraint, unit)
        if kind in ("element", "extreme"):
            return self._functions.choose(constraint)
        if kind in ("float_function", "float_operation"):
            return self._functions.apply(constraint)
        raise Untranslatable

    def _test(self, constraint: Normal) -> None:
        writer, condition = self._writer, constraint.condition
        if constraint.variant in ("floor", "ceil", "round"):
            self._test_rounding(constraint)
        elif constraint.relation:
            factors, operands = constraint.arguments
            total = Total(zip(factors, map(self._quantity_of, operands), strict=True))
            form = "" if condition is None else "_imp" if constraint.is_half else "_reif"
            if condition is not None and condition.index >= self._declared:
                condition = False  # Lowering has made a variable of that constant.
            elif condition is not None and total.is_free:
                self._editor.observe(condition.index)
                self.conditions.append(condition.index)
            writer.compare(total, constraint.relation, right_of(constraint), condition, form)
        elif condition is None:
            computed = self._result_of(constraint)
            stated = self._quantity_of(constraint.arguments[-1])
            writer.compare(Total([(1, computed), (-1, stated)]), "=", 0.0)
        else:
            raise Untranslatable

    def _test_rounding(self, constraint: Normal) -> None:
        """A half rounds away from zero, so `round` is written only for an argument of one sign."""
        argument, result = map(self._quantity_of, constraint.arguments)
        ends = [argument.unit * end + argument.offset for end in (argument.lower, argument.upper)]
        is_nearest = constraint.variant == "round"
        if is_nearest and min(ends) < -0.25 and max(ends) > 0.25:
            raise Untranslatable
        sign = -1 if constraint.variant == "ceil" or (is_nearest and min(ends) < -0.25) else 1
        self._writer.compare(Total([(sign, result), (-sign, argument)]), "<=", is_nearest / 2)
        self._writer.compare(Total([(sign, argument), (-sign, result)]), "<", 1 - is_nearest / 2)

    def _aim(self) -> Quantity | None:
        """What the model minimises, for the twin's cost. None if the twin has no objective."""
        objective, direction = reading.Reader(self._model).objective(), self._model.direction
        self._editor.set_objective(0, 0)
        if not direction or not isinstance(objective, Reference):
            return None
        is_float = reading.is_float(self._model, objective.index)
        goal = (
            self._quantities.get(objective.index) if is_float else Quantity(objective.index, 0, 0)
        )
        if goal is None or goal.variable is None or not goal.unit:
            return None
        self._editor.observe(goal.variable)
        self._editor.set_objective(
            Reference(goal.variable), direction * (1 if goal.unit > 0 else -1)
        )
        cost = Quantity(goal.variable, goal.lower, goal.upper, abs(goal.unit)).inherit([goal])
        cost.offset, cost.error = direction * goal.offset, goal.error
        return cost
