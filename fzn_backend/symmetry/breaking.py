"""Requires that no symmetry makes a solution lexicographically smaller (Crawford, Ginsberg, Luks
and Roy, "Symmetry-Breaking Predicates for Search Problems")."""

from __future__ import annotations

from fzn_backend.posting.conditions import any_of, settled
from fzn_backend.posting.counting.ordering import still_tied
from fzn_backend.posting.literals import FALSE, TRUE, bounds_of, opposite

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from fzn_backend.posting.call import Call
    from fzn_backend.symmetry.detection import Move
    from fzn_backend.symmetry.terms import Variable

    # The engine's terms for variables of the model.
    Terms = Callable[[list[int]], list[int]]

# Any start of a comparison is valid by itself, and the later steps seldom prune.
_STEPS_PER_SYMMETRY = 200
_STEPS = 50_000
# Wider variables end a comparison, so that no difference can overflow.
_EXTENT = 2**40


def break_symmetries(call: Call, terms_of: Terms, generators: Iterable[list[Move]]) -> int:
    """Returns how many have led to constraints."""
    call.builder.constraint = -1
    count = steps = 0
    for moves in generators:
        if steps >= _STEPS or call.builder.engine.unsatisfiable:
            break
        taken = _compare(call, terms_of, moves)
        count += taken > 0
        steps += taken
    return count


def _compare(call: Call, terms_of: Terms, moves: list[Move]) -> int:
    """Returns about how many steps have been posted."""
    builder = call.builder
    tied = TRUE  # whether the solution and its image agree so far
    compared: set[tuple[Variable, Variable]] = set()
    steps = 0
    for variable, source, renaming in moves:
        if steps >= _STEPS_PER_SYMMETRY or settled(builder, tied) == FALSE:
            break
        if builder.engine.unsatisfiable or _is_wide(variable) or _is_wide(source):
            break
        term, image = terms_of([variable.index, source.index])
        if variable is source:
            tied, before = _rename(call, tied, term, renaming), tied
            steps += tied != before or not steps
        elif renaming or (source, variable) not in compared:
            if renaming:
                image = _renamed(call, image, variable, source, renaming)
                steps += source.domain.size() // 4
            else:
                compared.add((variable, source))
            call.sums.at_most([1, -1], [term, image], 0, tied)
            if not builder.engine.unsatisfiable:
                tied = still_tied(call, tied, term, image)
            steps += 1
    return steps


def _rename(call: Call, tied: int, term: int, renaming: dict[int, int]) -> int:
    """One step for a variable that stays in its place. For a swap, these make value precedence."""
    builder = call.builder
    raised = []
    for value, image in renaming.items():
        is_taken = builder.equals(term, value)
        if image < value:
            builder.imply(tied, opposite(is_taken))
        else:
            raised.append(is_taken)
    return opposite(any_of(builder, [opposite(tied), *raised]))


def _renamed(
    call: Call, term: int, variable: Variable, source: Variable, renaming: dict[int, int]
) -> int:
    """A new term with the source's value, renamed to one of the variable's."""
    builder = call.builder
    image: int = builder.variable(variable.domain[0][0], variable.domain[-1][1])
    lower, upper = bounds_of(call.store, term)
    for value in source.domain.values():
        is_taken = builder.equals(term, value) if lower <= value <= upper else FALSE
        is_image = builder.equals(image, renaming.get(value, value))
        builder.imply(is_taken, is_image)
        builder.imply(is_image, is_taken)
    return image


def _is_wide(variable: Variable) -> bool:
    return max(-variable.domain[0][0], variable.domain[-1][1]) > _EXTENT
