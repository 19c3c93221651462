"""Finds a tuple that satisfies one relation, among far too many to try them all."""

from collections.abc import Mapping

from fzn_backend.check.hidden.store import Contradiction
from fzn_backend.check.model import Variable
from fzn_backend.check.values import IntegerSet
from fzn_backend.consistency.domains import INFINITY
from fzn_backend.consistency.narrowing import Box, Narrowing
from fzn_backend.consistency.relations import Relation
from fzn_backend.consistency.state import State

Domains = Mapping[Variable, IntegerSet]


class GaveUp(Exception):
    """The effort is spent. All that is known is that no value before `reached` has a support."""

    def __init__(self, reached: int) -> None:
        self.reached = reached


class Supports:
    """Splits domains and narrows the parts, depth first. Each part counts as one check."""

    def __init__(self, state: State, relation: Relation) -> None:
        self._state = state
        self._relation = relation
        self._introduced = {each.variable: each.domain for each in relation.definitions}
        self._narrowing = Narrowing(relation.parts)
        # A tuple supports each of its values for as long as all of them are left.
        self._residues: dict[tuple[Variable, int], list[int]] = {}

    def first(self, x: Variable, domains: Domains, effort: int, end: int = 0) -> int | None:
        """The least value of `x` that has a support, or with `end` -1 the greatest; or None.

        Raises GaveUp when the parts tried, times the size of the relation, exceed the effort.
        """
        scope = self._relation.scope
        reached = _end(domains[x], end)
        residue = self._residues.get((x, reached))
        if residue and all(v in domains[y] for y, v in zip(scope, residue, strict=True)):
            return reached
        box = Box({**domains, **self._introduced})
        # Each entry is a part to try: a variable, its values, and where in the search it arose.
        stack = [(x, domains[x], box.mark())]
        for tried in range(max(2, effort // len(box.values))):
            if not stack:
                return None
            self._state.count_check()
            y, values, mark = stack.pop()
            if tried:
                box.undo(mark)
            try:
                box.restrict(y, values)
                self._narrowing.narrow(box)
            except Contradiction:
                continue
            reached = _end(box.domain(x), end)
            unfixed = [each for each in scope if box.is_open(each)]
            if not unfixed:
                assignment = [box.domain(each).lowest for each in scope]
                if self._relation.holds(assignment):
                    for value in zip(scope, assignment, strict=True):
                        self._residues[value] = assignment
                    return reached
                continue
            if x in unfixed:
                y, parts = x, _split(box.domain(x), reached, end)
            else:
                y = min(unfixed, key=lambda each: box.domain(each).size)
                parts = _split(box.domain(y), _modest(box.domain(y)), 0)
            stack += [(y, part, box.mark()) for part in reversed(parts) if part]
        if stack:
            raise GaveUp(reached)
        return None


def _end(domain: IntegerSet, end: int) -> int:
    return domain.highest if end else domain.lowest


def _modest(domain: IntegerSet) -> int:
    """A small value is the likeliest to leave room for the other variables."""
    return 0 if 0 in domain else min(domain.lowest, domain.highest, key=abs)


def _split(domain: IntegerSet, guess: int, end: int) -> list[IntegerSet]:
    """The guess, then the rest in two halves, the half at this end first."""
    alone = IntegerSet.between(guess, guess)
    rest = domain - alone
    lower = rest & IntegerSet.between(-INFINITY, (rest.lowest + rest.highest) // 2)
    return [alone, rest - lower, lower] if end else [alone, lower, rest - lower]
