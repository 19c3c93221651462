"""Finds a local optimum of a smooth program with SciPy's SLSQP. Only this module loads SciPy.

The method is Kraft's, from "A Software Package for Sequential Quadratic Programming". Its point is
a suggestion, which the engine then judges.
"""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.optimize import minimize

if TYPE_CHECKING:
    from fzn_backend.engine.clock import Clock
    from fzn_backend.smooth.program import Limit, Program

_EFFORT_TO_CALL = 40_000
_ROUNDS, _ITERATIONS, _CORRECTIONS = 8, 300, 4
# The limits that a point violates join those of the next round, up to so many at a time.
_NEW_LIMITS, _MOST_LIMITS = 200, 1000
# For its size, how near a limit must be to count as tight, and how far inside it a point is put.
_TIGHT, _INSIDE = 1e-8, {"=": 0.0, "<=": 1e-14, "<": 1e-11}


def descend(program: Program, start: list[float], clock: Clock) -> list[float] | None:
    """A point that meets its tight limits to the last few bits, or None if the values overflow."""
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            return _Descent(program, start, clock).run()
    except (ArithmeticError, ValueError):
        return None


class _Descent:
    def __init__(self, program: Program, start: list[float], clock: Clock) -> None:
        self._program, self._clock = program, clock
        self._lower, self._upper = np.array(program.bounds).T
        self._point: Any = np.clip(start, self._lower, self._upper)
        program.move_to(self._point.tolist(), is_exact=True)
        self._first_values = list(program.values)
        self._point = np.array([program.values[node.number] for node in program.variables])
        kinks = set(program.extremes)
        self._limits = [
            limit
            for limit in program.limits
            if limit.relation == "="
            or limit.parts[0][1].term is None
            or limit.parts[-1][1] in kinks
        ][:_MOST_LIMITS]

    def run(self) -> list[float]:
        program, loose = self._program, list(self._program.extremes)
        cost = np.inf
        for _ in range(_ROUNDS):
            self._minimise()
            known = set(self._limits)
            violated = [
                one for one in program.limits if one not in known and self._slack(one) < -_TIGHT
            ]
            self._limits += sorted(violated, key=self._slack)[:_NEW_LIMITS]
            # A maximum that nothing holds down floats above its operands.
            floating = [
                one for one in loose if abs(self._slack(program.pinned(one, program.values))) > 1e-6
            ]
            if not violated and floating:
                self._limits += [program.pinned(one, self._first_values) for one in floating]
                loose = [one for one in loose if one not in floating]
            # A fresh start from the same point often gains more digits.
            previous, cost = cost, program.excess(program.cost)
            if not violated and not floating and abs(previous - cost) < 1e-9 + 1e-12 * abs(cost):
                break
        self._correct()
        point: list[float] = self._point.tolist()
        return point

    def _move(self, point: Any) -> None:
        self._clock.check()
        if not np.array_equal(point, self._point):
            self._program.move_to(point.tolist())
            self._point = point.copy()
            self._program.effort += 3000

    def _slack(self, limit: Limit) -> float:
        return -self._program.excess(limit) / (self._program.size(limit) + 1e-3)

    def _minimise(self) -> None:
        """The variables are scaled by their sizes, and each function by its gradient."""
        program = self._program
        scales = np.minimum(np.maximum(abs(self._point), 1.0), self._upper - self._lower)
        scales[scales == 0] = 1.0

        def block(limits: list[Limit], sign: float) -> tuple[Any, Any]:
            lengths = np.linalg.norm([program.gradient(one) * scales for one in limits], axis=1)
            factors = sign / np.where(lengths > 1e-8, lengths, 1.0)

            def values(point: Any) -> Any:
                self._move(np.clip(point * scales, self._lower, self._upper))
                return factors * [program.excess(one) for one in limits]

            def gradients(point: Any) -> Any:
                self._move(np.clip(point * scales, self._lower, self._upper))
                program.effort += len(point) ** 2 * (len(point) + len(limits)) // 20
                return factors[:, None] * [program.gradient(one) for one in limits] * scales

            return values, gradients

        constraints = []
        for kind in ("eq", "ineq"):
            limits = [one for one in self._limits if (one.relation == "=") == (kind == "eq")]
            if limits := self._independent(limits) if kind == "eq" else limits:
                constraints.append(
                    dict(zip(("type", "fun", "jac"), (kind, *block(limits, -1)), strict=True))
                )
        program.effort += _EFFORT_TO_CALL
        cost, slopes = block([program.cost], 1)
        result = minimize(
            lambda point: cost(point)[0],
            self._point / scales,
            jac=lambda point: slopes(point)[0],
            method="SLSQP",
            bounds=np.array([self._lower / scales, self._upper / scales]).T,
            constraints=constraints,
            options={"maxiter": _ITERATIONS, "ftol": 1e-14},
        )
        self._move(np.clip(result.x * scales, self._lower, self._upper))

    def _independent(self, equations: list[Limit]) -> list[Limit]:
        """SLSQP gives up on equations whose gradients depend on each other."""
        kept, basis = [], np.zeros((0, len(self._point)))
        for equation in equations:
            gradient = np.array(self._program.gradient(equation)) * (self._lower < self._upper)
            rest = gradient - basis.T @ (basis @ gradient)
            if (length := np.linalg.norm(rest)) > 1e-9 * np.linalg.norm(gradient):
                kept.append(equation)
                basis = np.vstack([basis, rest / length])
        return kept

    def _correct(self) -> None:
        """Newton's steps, which move no variable that is at a declared bound."""
        program, point = self._program, self._point.copy()
        is_free = self._lower < self._upper
        for place, node in enumerate(program.variables):
            for end in node.domain:
                if abs(point[place] - end) < 1e-10 * max(abs(point[place]), 1.0):
                    point[place], is_free[place] = end, False
        self._move(point)
        candidates = dict.fromkeys([*self._limits, *program.limits])
        known = set(self._limits)
        tight = [
            one
            for one in candidates
            if one.relation == "=" or self._slack(one) < (_TIGHT if one in known else 0)
        ][:_MOST_LIMITS]
        for _ in range(_CORRECTIONS * bool(tight and is_free.any())):
            rows = np.array([program.gradient(one) for one in tight])[:, is_free]
            excesses = [
                program.excess(one) + _INSIDE[one.relation] * program.size(one) for one in tight
            ]
            lengths = np.maximum(np.linalg.norm(rows, axis=1), 1e-100)
            point[is_free] -= np.linalg.lstsq(
                rows / lengths[:, None], excesses / lengths, rcond=1e-10
            )[0]
            self._move(point)
