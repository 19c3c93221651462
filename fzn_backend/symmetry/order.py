"""Orders the variables. Breaking fixes the first ones, so they should constrain the most."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container, Iterable

    from fzn_backend.symmetry.terms import Variable

# The search for a large clique looks at no more than about this many edges.
_WORK_LIMIT = 300_000


def ordered(variables: Iterable[Variable], named: Container[Variable]) -> list[Variable]:
    """A clique of disequalities comes first, then the heaviest; like ones stay as declared."""
    by_index = {variable.index: variable for variable in variables}
    clique = _large_clique({index: one.unequal for index, one in by_index.items() if one in named})

    def key(variable: Variable) -> tuple[int, ...]:
        group = (not variable.is_declared, variable not in named, variable.index not in clique)
        degrees = (-len(variable.unequal & clique), -len(variable.unequal))
        return *group, *degrees, -variable.weight, variable.index

    return sorted(by_index.values(), key=key)


def _large_clique(neighbours: dict[int, set[int]]) -> set[int]:
    best: set[int] = set()
    work = 0
    for start in sorted(neighbours, key=lambda node: (-len(neighbours[node]), node)):
        if work > _WORK_LIMIT or len(neighbours[start]) < max(len(best), 1):
            break
        clique, candidates = {start}, neighbours[start] & neighbours.keys()
        while candidates:
            # Once the work is spent, the last clique is finished without looking ahead.
            among = candidates if work <= _WORK_LIMIT else set()
            work += len(candidates) ** 2
            chosen = max(candidates, key=lambda node: (len(neighbours[node] & among), -node))
            clique.add(chosen)
            candidates &= neighbours[chosen]
        best = max(best, clique, key=len)
    return best
