"""Writes each function of floats as a function of integers."""

from __future__ import annotations

import math

from fzn_backend.grid.plan import TABLE_OF
from fzn_backend.grid.quantities import (
    EXACT_STEPS,
    LARGEST,
    ROUNDED_STEPS,
    Quantity,
    Total,
    Untranslatable,
)
from fzn_backend.grid.units import DUST, exact_unit, is_plain, rounding_unit
from fzn_backend.model.values import Reference

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Collection
    from typing import Any

    from fzn_backend.grid.writer import Writer
    from fzn_backend.model.values import Normal

    # The entries in steps, and a quantity without a variable that says what those stand for.
    Table = tuple[list[int], Quantity]

# Any function of one variable with at most so many values becomes a table.
_LONGEST_TABLE = 2000
_RENAMED = {"ln": "log"}


class Functions:
    def __init__(self, writer: Writer, quantity_of: Callable[[Any], Quantity]) -> None:
        self._writer, self._editor = writer, writer.editor
        self._quantity_of = quantity_of
        self._tables: dict[tuple[int, float], Table] = {}

    def look_up(self, constraint: Normal, unit: tuple[float, bool] | None) -> Quantity:
        """`unit` is that of the result's family, and whether the entries are multiples of it."""
        place = TABLE_OF[constraint.kind.name]
        numbers = constraint.arguments[place]
        unit = unit or _unit_for(numbers)
        if (id(numbers), unit[0]) not in self._tables:
            self._tables[id(numbers), unit[0]] = _in_steps(numbers, *unit)
        name = "array_int_element" if place == 1 else "pyfzn_matrix_element"
        return self._tabulated(
            name, constraint.arguments[:place], self._tables[id(numbers), unit[0]]
        )

    def choose(self, constraint: Normal) -> Quantity:
        """An element, a minimum or a maximum."""
        *index, operands, _ = constraint.arguments
        quantities = list(map(self._quantity_of, operands))
        arguments, lowers, uppers, scale = self._on_one_scale(quantities)
        pick = {"min": (min, min), "max": (max, max), "": (min, max)}[constraint.variant]
        result = self._like(scale, pick[0](lowers), pick[1](uppers))
        if index:
            self._editor.add("array_var_int_element", *index, arguments, _argument(result))
        else:
            self._editor.add(f"array_int_{constraint.variant}imum", _argument(result), arguments)
        return result

    def apply(self, constraint: Normal) -> Quantity:
        name, operands = constraint.variant, list(map(self._quantity_of, constraint.arguments[:-1]))
        first, last = operands[0], operands[-1]
        is_constant = last.variable is None and not last.error
        if name == "abs":
            (argument,), (lower,), (upper,), scale = self._on_one_scale(operands)
            result = self._like(scale, max(lower, -upper, 0), max(upper, -lower))
            self._editor.add("int_abs", argument, _argument(result))
            return result
        if name == "div" and is_constant and last.offset:
            return self._writer.name(Total([(1 / last.offset, first)])).inherit([last])
        if name == "times" or (name == "pow" and is_constant and last.offset == 2):
            return self._multiply(first, last if name == "times" else first)
        return self._by_table(name, operands)

    def _multiply(self, first: Quantity, second: Quantity) -> Quantity:
        for one, other in ((first, second), (second, first)):
            if one.variable is None and not one.error:
                return self._writer.name(Total([(one.offset, other)])).inherit([one])
        (left,), (lower,), (upper,), scale = self._on_one_scale([first])
        right, low, high, other_scale = left, lower, upper, scale
        if second is not first:
            (right,), (low,), (high,), other_scale = self._on_one_scale([second])
        corners = [one * other for one in (lower, upper) for other in (low, high)]
        result = self._writer.new(min(corners), max(corners), scale.unit * other_scale.unit)
        result.error = scale.error * (second.size() + 2 * other_scale.error)
        result.error += other_scale.error * (first.size() + 2 * scale.error) + DUST * result.size()
        self._editor.add("int_times", left, right, _argument(result))
        return result.inherit([scale, other_scale])

    def _by_table(self, name: str, operands: list[Quantity]) -> Quantity:
        """The error of an argument could grow in any way, so it leaves the twin a guess."""
        variables = {one.variable for one in operands} - {None}
        varying = next((one for one in operands if one.variable is not None), None)
        if varying is None or len(variables) > 1 or varying.upper - varying.lower > _LONGEST_TABLE:
            raise Untranslatable
        self._writer.is_relaxation &= all(map(_is_exact, operands))
        function = {"div": float.__truediv__}.get(name) or getattr(math, _RENAMED.get(name, name))
        numbers: dict[int, float] = {}
        for step in range(varying.lower, varying.upper + 1):
            try:
                value = function(
                    *(one.unit * step * (one.variable is not None) + one.offset for one in operands)
                )
            except (ValueError, ZeroDivisionError):
                continue
            except OverflowError:
                raise Untranslatable from None
            numbers[step] = float(value)
        if not numbers:
            raise Untranslatable
        filler = next(iter(numbers.values()))
        entries = [numbers.get(step, filler) for step in range(varying.lower, varying.upper + 1)]
        table = _in_steps(entries, *_unit_for(entries))
        table[1].is_plain = False
        table[1].inherit(operands)
        index = self._writer.scaled(varying, 1, 1 - varying.lower)[0]
        for step in set(range(varying.lower, varying.upper + 1)) - numbers.keys():
            self._editor.add("int_ne", _argument(varying), step)
        return self._tabulated("array_int_element", [index], table)

    def _tabulated(self, name: str, indices: list[Any], table: Table) -> Quantity:
        steps, scale = table
        if len(steps) == 2 and len(indices) == 1 and isinstance(indices[0], Reference):
            # As `if b then 2.5 else 0.0 endif` is: a multiple of the index, and so a term of a sum.
            self._editor.add("int_le", 1, indices[0])
            self._editor.add("int_le", indices[0], 2)
            rise = steps[1] - steps[0]
            result = Quantity(indices[0].index, 1, 2, rise * scale.unit).inherit([scale])
            result.offset, result.error = (steps[0] - rise) * scale.unit, scale.error
            return result
        result = self._like(scale, scale.lower, scale.upper)
        self._editor.share(steps)
        self._editor.add(name, *indices, steps, _argument(result))
        return result

    def _on_one_scale(
        self, quantities: list[Quantity]
    ) -> tuple[list[object], list[int], list[int], Quantity]:
        """Arguments that are the quantities in one positive unit, with their bounds."""
        numbers = {one.unit for one in quantities if one.variable is not None}
        numbers.update(one.offset for one in quantities)
        largest = max((one.size() for one in quantities), default=0.0)
        if not quantities or not largest < 1e99:
            raise Untranslatable
        room = LARGEST * max(map(abs, numbers)) / (largest or 1)
        unit = exact_unit(numbers, min(room, EXACT_STEPS))
        scale = Quantity(None, 0, 0).inherit(quantities)
        if unit is None:
            scale.is_rounded = True
            units = {one.unit for one in quantities if one.variable is not None and one.is_rounded}
            unit = min(map(abs, units), default=0) or rounding_unit(
                largest or 1, ROUNDED_STEPS * 64
            )
        scale.unit, scaled = unit, []
        for one in quantities:
            factor, shift = (
                round(one.unit / unit) * (one.variable is not None),
                round(one.offset / unit),
            )
            error = abs(one.unit - factor * unit) * one.extent() + abs(one.offset - shift * unit)
            scale.error = max(scale.error, one.error + error + DUST * one.size())
            scaled.append(self._writer.scaled(one, factor, shift))
        arguments, lowers, uppers = map(list, zip(*scaled, strict=True))
        return arguments, lowers, uppers, scale

    def _like(self, scale: Quantity, lower: int, upper: int) -> Quantity:
        result = self._writer.new(lower, upper, scale.unit).inherit([scale])
        result.error = scale.error
        return result


def _unit_for(numbers: Collection[float]) -> tuple[float, bool]:
    unit = exact_unit(set(numbers), EXACT_STEPS)
    return unit or rounding_unit(max(map(abs, numbers)), ROUNDED_STEPS), unit is not None


def _in_steps(numbers: list[float], unit: float, is_exact: bool) -> Table:
    if not numbers or not max(map(abs, numbers)) < LARGEST * unit:
        raise Untranslatable
    steps = [round(number / unit) for number in numbers]
    scale = Quantity(None, min(steps), max(steps), unit)
    scale.error = unit / 2 * (not is_exact) + 2 * DUST * scale.size()
    scale.is_rounded = not is_exact
    scale.is_plain = is_exact and all(map(is_plain, set(numbers)))
    return steps, scale


def _is_exact(quantity: Quantity) -> bool:
    """Whether doubles hold each of its values."""
    is_whole = quantity.unit.is_integer() and quantity.offset.is_integer()
    return not quantity.error and (is_whole or quantity.variable is None)


def _argument(quantity: Quantity) -> Reference:
    assert quantity.variable is not None
    return Reference(quantity.variable)
