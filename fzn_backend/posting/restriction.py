"""Makes the model of what an engine has left open, around a solution."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.terms import holds, offset_of, variable_of, view_of
from cython.cimports.fzn_backend.model.model import Model
from cython.cimports.fzn_backend.posting.translation import Translation
from cython.cimports.libcpp.vector import vector


def restricted(translation: Translation, solution: bytes) -> tuple[Model, dict[int, int]]:
    """A copy in which a variable is fixed if the engine has fixed it as the solution does, without
    the constraints that this settles. Also returns the solution's values for the other variables.

    `solution` has the value of each of the engine's variables that stand for the model's.
    """
    whole, store = translation.model, translation.builder.store
    values = cython.cast(cython.pointer[Value], cython.cast(cython.p_char, solution))
    model: Model = whole.copy()
    model.parts = whole.parts
    model.kinds.extend(whole.kinds[len(model.kinds) :])
    start: dict[int, int] = {}
    for index in range(model.variables.size()):
        image, declaration = translation.images[index], cython.address(model.variables[index])
        if not image.is_made or declaration.lower == declaration.upper:
            continue
        term = image.term
        is_known: cython.bint = variable_of(term) * cython.sizeof(Value) < len(solution)
        own: Value = values[variable_of(term)] if is_known else 0
        value: Value = offset_of(term) + (-own if view_of(term) & 1 else own)
        is_kept: cython.bint = store.lower(term) == value == store.upper(term)
        if image.is_literal:
            value = value > 0
            is_kept = store.is_true(holds(term)) if value else store.is_false(holds(term))
        if is_kept and is_known:
            declaration.lower = declaration.upper = value
            declaration.range_count = 0
        else:
            start[index] = value
    scope = vector[cython.int]()
    for index in range(whole.constraints.size()):
        constraint = cython.address(whole.constraints[index])
        scope.clear()
        if not constraint.dropped:
            whole.list_variables(constraint, cython.address(scope))
        for variable in scope:
            declaration = cython.address(model.variables[model.variables[variable].parent])
            if declaration.lower < declaration.upper:
                model.constraints.push_back(constraint[0])
                break
    return model, start
