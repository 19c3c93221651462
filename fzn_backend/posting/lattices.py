"""The integer solutions of a few equations, as a point plus multiples of short vectors.

The method is that of Aardal, Hurkens and Lenstra, "Solving a System of Linear Diophantine Equations
with Lower and Upper Bounds on the Variables".
"""

from __future__ import annotations

from fractions import Fraction
from math import ceil, floor, inf
from operator import mul

Vector = list[int]
# A side that is infinite is a float.
Bounds = tuple[float, float]


class Lattice:
    """The solutions are `origin + sum(step * vector)`, and each step is `gauge * (x - origin)`."""

    def __init__(self, rows: list[Vector], totals: Vector) -> None:
        """Euclid's algorithm on each row in turn, until only one vector changes its sum."""
        count = len(rows[0])
        self._rows = rows
        self.origin = [0] * count
        self.vectors = [[int(one == other) for one in range(count)] for other in range(count)]
        self.gauges = [list(vector) for vector in self.vectors]
        self.is_empty = False
        for row, total in zip(rows, totals, strict=True):
            changes = {
                place: one for place, each in enumerate(self.vectors) if (one := _dot(row, each))
            }
            while len(changes) > 1:
                pivot = min(changes, key=lambda place: abs(changes[place]))
                for place in [one for one in changes if one != pivot]:
                    quotient = round(Fraction(changes[place], changes[pivot]))
                    self._subtract(place, quotient, pivot)
                    changes[place] -= quotient * changes[pivot]
                changes = {place: change for place, change in changes.items() if change}
            lack = total - _dot(row, self.origin)
            for place, change in changes.items():
                self.fix(place, lack // change)
                lack %= change
            self.is_empty |= lack != 0

    def fix(self, place: int, step: int) -> None:
        """Take this step along a vector, which then leaves."""
        self.shift(place, step)
        del self.vectors[place], self.gauges[place]

    def shift(self, place: int, step: int) -> None:
        self.origin = [
            one + step * other for one, other in zip(self.origin, self.vectors[place], strict=True)
        ]

    def reduce(self, scales: Vector) -> None:
        """Makes the vectors short, once each entry is scaled (Lenstra, Lenstra and Lovász,
        "Factoring Polynomials with Rational Coefficients"). All divisions are exact."""
        vectors, count = self.vectors, len(self.vectors)
        weights = [scale * scale for scale in scales]
        # The determinants of the first so many vectors, and the projections times those.
        volumes, shadows = [1] * (count + 1), [[0] * count for _ in range(count)]

        def project(place: int) -> None:
            weighted = list(map(mul, weights, vectors[place]))
            for other in range(place + 1):
                product = _dot(weighted, vectors[other])
                for earlier in range(other):
                    overlap = shadows[place][earlier] * shadows[other][earlier]
                    product = (volumes[earlier + 1] * product - overlap) // volumes[earlier]
                shadows[place][other] = product
            volumes[place + 1] = shadows[place][place]

        place = 0
        while place < count:
            project(place)
            for other in reversed(range(place)):
                if quotient := round(Fraction(shadows[place][other], volumes[other + 1])):
                    self._subtract(place, quotient, other)
                    for earlier in range(other + 1):
                        shadows[place][earlier] -= quotient * shadows[other][earlier]
            height = (
                place and volumes[place + 1] * volumes[place - 1] + shadows[place][place - 1] ** 2
            )
            if place and 100 * height < 99 * volumes[place] ** 2:
                for each in (vectors, self.gauges):
                    each[place - 1], each[place] = each[place], each[place - 1]
                place -= 1
            else:
                place += 1

    def steps(self, place: int, box: list[Bounds]) -> Bounds:
        """The least and the greatest step along this vector that can stay within the box."""
        if len(self.vectors) == 1:
            ends = [
                sorted(
                    end * one if abs(end) == inf else Fraction(int(end) - start, one)
                    for end in bounds
                )
                for one, start, bounds in zip(self.vectors[0], self.origin, box, strict=True)
                if one
            ]
            least, most = max(end[0] for end in ends), min(end[1] for end in ends)
        else:
            gauge = self.gauges[place]
            least, most = -self._greatest([-one for one in gauge], box), self._greatest(gauge, box)
        return -inf if least == -inf else ceil(least), inf if most == inf else floor(most)

    def _subtract(self, place: int, quotient: int, other: int) -> None:
        vectors, gauges = self.vectors, self.gauges
        vectors[place] = [
            one - quotient * each for one, each in zip(vectors[place], vectors[other], strict=True)
        ]
        gauges[other] = [
            one + quotient * each for one, each in zip(gauges[other], gauges[place], strict=True)
        ]

    def _greatest(self, gauge: Vector, box: list[Bounds]) -> Fraction | float:
        """Adding a multiple of a row changes no step, so each row may cancel the entry that helps
        most. For a single row that gives the bound of the linear program."""

        def bound(entries: list[Fraction]) -> tuple[int, Fraction]:
            ends = [
                (one, ends[one > 0], start)
                for one, ends, start in zip(entries, box, self.origin, strict=True)
                if one
            ]
            finite = [one * (int(end) - start) for one, end, start in ends if abs(end) < inf]
            return len(ends) - len(finite), sum(finite, Fraction())

        best = list(map(Fraction, gauge))
        for row in self._rows * min(len(self._rows), 3):
            factors = {one / entry for one, entry in zip(best, row, strict=True) if entry}
            trials = [
                [one - factor * entry for one, entry in zip(best, row, strict=True)]
                for factor in sorted(factors)
            ]
            best = min([best, *trials], key=bound)
        open_count, greatest = bound(best)
        return inf if open_count else greatest


def _dot(first: Vector, second: Vector) -> int:
    return sum(map(mul, first, second))
