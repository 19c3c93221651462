"""Suggests values for the floats of a nonlinear model, once its discrete variables are fixed."""

from __future__ import annotations

import os

from fzn_backend.model.model import key_for
from fzn_backend.search import reading, tuning
from fzn_backend.smooth.graph import CONSTANT
from fzn_backend.smooth.program import Program

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from fzn_backend.engine.engine import Engine
    from fzn_backend.smooth.outline import Outline

    # Terms, in the order of their definitions, each with its key.
    Values = list[tuple[int, int]]

_PLAIN_DIGITS = 6
_THREADS = "OPENBLAS_NUM_THREADS"


class Polisher:
    """It rests for longer each time that the engine refuses its values."""

    def __init__(self, engine: Engine, outline: Outline, *, may_descend: bool) -> None:
        self._engine, self._outline = engine, outline
        self._may_descend = may_descend
        self._due = self._misses = 0
        self._descent_due = tuning.POLISHING_WAIT
        self.has_touched = False  # whether the relaxation has new tangents to take

    def is_due(self) -> bool:
        return bool(self._engine.effort() >= self._due)

    def polish(self, columns: list[float] | None, attempt: Callable[[Values], bool]) -> bool:
        """`columns` has the relaxation's point. True once an attempt has succeeded."""
        engine, begun = self._engine, self._engine.effort()
        program = Program(self._outline.graph)
        point = self._outline.point_of(columns) if columns else lambda node: 1.0
        start = [
            min(max(point(node), lower), upper)
            for node, (lower, upper) in zip(program.variables, program.bounds, strict=True)
        ]
        is_small = 0 < len(start) <= tuning.MOST_POLISHED
        descends = self._may_descend and is_small and begun >= self._descent_due
        candidates = self._descend(program, start) if descends else iter([start])
        has_succeeded = any(attempt(values) for values in self._worked_out(program, candidates))
        reading.charge(engine, program.effort)
        self._misses = 0 if has_succeeded else min(self._misses + 1, tuning.LONGEST_POLISHING_REST)
        self._due = engine.effort() + (engine.effort() - begun) * self._misses // 2
        return has_succeeded

    def _descend(self, program: Program, start: list[float]) -> Iterator[list[float]]:
        """Plain numbers come first, if they are as good."""
        best = _load_descent()(program, start, self._engine.clock)
        if best is not None:
            self._outline.touch(lambda node: program.values[node.number])
            self.has_touched = True
            cost = program.excess(program.cost)
            plain = [round(value, _PLAIN_DIGITS) for value in best]
            if (
                _move(program, plain)
                and program.excess(program.cost) <= cost + 1e-11 * abs(cost) + 1e-12
            ):
                yield plain
            yield best
        yield start

    def _worked_out(self, program: Program, points: Iterator[list[float]]) -> Iterator[Values]:
        nodes = [node for node in self._outline.graph.nodes if node.operation != CONSTANT]
        for point in points:
            if _move(program, point):
                values = program.values
                yield [
                    (node.term, key_for(values[node.number]))
                    for node in nodes
                    if node.term is not None
                ]


def _move(program: Program, point: list[float]) -> bool:
    try:
        program.move_to(point, is_exact=True)
    except (ArithmeticError, ValueError):
        return False
    return True


def _load_descent() -> Callable[..., list[float] | None]:
    """Its matrices are small, so threads would only take the cores of other workers."""
    is_set = _THREADS in os.environ
    os.environ.setdefault(_THREADS, "1")
    try:
        from fzn_backend.smooth.descent import descend
    finally:
        if not is_set:
            del os.environ[_THREADS]
    return descend
