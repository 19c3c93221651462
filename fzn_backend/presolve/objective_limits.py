"""Turns a limit on the very sum that defines the objective into a limit on the objective."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value, Wide, magnitude
from cython.cimports.fzn_backend.model.model import INTEGER_VARIABLE
from cython.cimports.fzn_backend.presolve.sums import ALWAYS, EQUAL, Part, Sum, Sums


def limit_objective(sums: Sums) -> int:
    """Returns how many sums were restated."""
    model = sums.model
    if not model.direction or model.objective.kind != INTEGER_VARIABLE:
        return 0
    objective: cython.int = model.variables[model.objective.value].parent
    for index in range(sums.rows.size()):
        row = cython.address(sums.rows[index])
        if row.relation == EQUAL and is_plain(sums, row) and row.count > 2:
            for place in range(row.count):
                if sums.parts[row.first + place].first == objective:
                    return restate_copies(sums, row, place)
    return 0


@cython.cfunc
def is_plain(sums: Sums, row: cython.pointer[Sum]) -> cython.bint:
    return row.condition == ALWAYS and sums.is_live(row)


@cython.cfunc
def restate_copies(sums: Sums, definition: cython.pointer[Sum], own: cython.int) -> cython.int:
    """`own` is the place of the objective in its definition."""
    objective = sums.parts[definition.first + own]
    count: cython.int = 0
    for index in range(sums.rows.size()):
        row = cython.address(sums.rows[index])
        if row.count != definition.count - 1 or not is_plain(sums, row):
            continue
        sign = sign_of_copy(sums, row, definition, own)
        sums.draft.assign(1, Part(objective.first, -sign * objective.second))
        sums.right = row.right - cython.cast(Wide, sign) * definition.right
        if sign and magnitude(sums.right) < 1 << 60:
            sums.drop(row)
            sums.state_draft(row, row.relation, ALWAYS)
            count += 1
    return count


@cython.cfunc
def sign_of_copy(
    sums: Sums, row: cython.pointer[Sum], definition: cython.pointer[Sum], own: cython.int
) -> Value:
    """1 if the row has the definition's other terms, -1 if it has their negatives, and else 0."""
    sign: Value = 0
    for place in range(row.count):
        part = sums.parts[row.first + place]
        other = sums.parts[definition.first + place + (place >= own)]
        if place == 0:
            sign = 1 if part.second == other.second else -1
        if part.first != other.first or part.second != sign * other.second:
            return 0
    return sign
