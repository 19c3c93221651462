"""Bounds the columns that equations tie to bounded ones, as the parameters of a fit are tied.

Elimination shows that a side goes no further out than `reach + share * T`, where `T` is how far the
furthest goes. With shares below 1, that limits `T`. No multiplier needs to be exact for this.
"""

import cython
from cython.cimports.fzn_backend.engine.clock import Clock
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.model.floats import key_of
from cython.cimports.fzn_backend.relaxation.combination import Combination, Multiple, make_multiple
from cython.cimports.fzn_backend.relaxation.program import REAL, WHOLE_LIMIT, Program
from cython.cimports.fzn_backend.relaxation.rounding import add_product, at_the_most, exactly
from cython.cimports.libc.math import floor, isinf
from cython.cimports.libcpp.vector import vector

# Covers the rounding of the few operations here many times over.
MARGIN = cython.declare(cython.double, 1 + 1e-9)
LARGEST_SHARE = cython.declare(cython.double, 0.01)
MOST_EQUATIONS = 400


def bounds_by_equations(
    combination: Combination, sides: list[int], clock: Clock
) -> list[tuple[int, int]]:
    """At the root: a view and its new lower bound, for those of the sides that get one."""
    program, reaches = combination.program, Reaches(combination.program)
    columns = {side >> 1 for side in sides}
    equations: list[tuple[dict[int, float], dict[int, float]]] = []
    for row in range(cython.cast(cython.int, program.rows.size())):
        if program.rows[row].lower == program.rows[row].upper and len(equations) < MOST_EQUATIONS:
            coefficients = program.row_as_objects(row)[0]
            if all(one in columns or _is_bounded(program, one) for one in coefficients):
                own = {one: coefficients[one] for one in columns & coefficients.keys()}
                equations += [(own, {row: 1.0})] * bool(own)
    for column, multipliers in _isolate(sorted(columns), equations, clock).items():
        for side in {2 * column, 2 * column + 1}.intersection(sides):
            multiples = vector[Multiple]()
            for index, multiplier in multipliers.items():
                multiples.push_back(make_multiple(index, multiplier if side & 1 else -multiplier))
            if combination.add_up(cython.address(multiples), exactly(0)):
                reaches.note(side, combination)
    return reaches.atoms()


def _is_bounded(program: Program, column: cython.int) -> bool:
    return not isinf(program.root_lower(2 * column) - program.root_upper(2 * column))


def _isolate(
    columns: list[int], equations: list[tuple[dict[int, float], dict[int, float]]], clock: Clock
) -> dict[int, dict[int, float]]:
    """Gauss and Jordan's method. An equation has coefficients, and the multipliers that give it."""
    isolated, unused = {}, list(equations)
    for column in columns:
        clock.check()
        sizes = [abs(own.get(column, 0.0)) for own, _ in unused]
        if max(sizes, default=0.0) < 1e-12:
            continue
        pivot = unused.pop(sizes.index(max(sizes)))
        isolated[column] = pivot[1]
        divisor = pivot[0][column]
        for part in pivot:
            part.update({key: number / divisor for key, number in part.items()})
        for equation in equations:
            if equation is not pivot and (factor := equation[0].get(column, 0.0)):
                for part, other in zip(equation, pivot, strict=True):
                    for key, number in other.items():
                        part[key] = part.get(key, 0.0) - factor * number
    return isolated


@cython.final
@cython.cclass
class Reaches:
    program: Program
    found: dict[int, tuple[float, float, set[int]]]  # for a side: its reach, share and partners

    def __init__(self, program: Program) -> None:
        self.program, self.found = program, {}

    def note(self, aimed: cython.int, combination: Combination) -> None:
        """At the root, with the sum that should have given this side a lower bound."""
        slack, partners = exactly(combination.limit), set()
        own: cython.double = 0
        others: cython.double = 0
        for part in combination.parts:
            for side in range(2 * part.column, 2 * part.column + 2):
                least = max(-part.most if side & 1 else part.least, 0.0)
                most = -part.least if side & 1 else part.most
                lower = self.program.root_lower(side)
                if side == aimed ^ 1:
                    own = least
                elif most > 0 and isinf(lower):
                    others += most
                    partners.add(side)
                elif most > 0:
                    add_product(cython.address(slack), least if lower > 0 else most, -lower)
        if others < LARGEST_SHARE * own and combination.premises.empty():
            self.found[aimed] = max(at_the_most(slack), 0.0) / own, others / own, partners

    def atoms(self) -> list[tuple[int, int]]:
        """A view and its new lower bound, for each side whose partners all have a reach too."""
        found = {side: entry for side, entry in self.found.items() if entry[0] < WHOLE_LIMIT / 4}
        known = set(found)
        for side in set().union(*[entry[2] for entry in found.values()]) - known:
            if not isinf(self.program.root_lower(side)):
                found[side] = max(-self.program.root_lower(side), 0.0), 0.0, set()
        while lost := [side for side, entry in found.items() if not entry[2] <= found.keys()]:
            for side in lost:
                del found[side]
        furthest = max([entry[0] for entry in found.values()], default=0.0) / (
            1 - 2 * LARGEST_SHARE
        )
        atoms = []
        for side in known & found.keys():
            reach: cython.double = MARGIN * (found[side][0] + found[side][1] * furthest)
            is_real: cython.bint = self.program.columns[side >> 1].kind == REAL
            bound: Value = key_of(-reach) - 1 if is_real else -cython.cast(Value, floor(reach))
            atoms.append((self.program.view_of(side), bound))
        return sorted(atoms)
