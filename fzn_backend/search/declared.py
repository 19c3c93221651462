"""The variables that the modeller declared, for the searches that name none."""

import cython
from cython.cimports.fzn_backend.model.model import (
    ANY_VARIABLE,
    BOOLEAN_VARIABLE,
    FLOAT_VARIABLE,
    INTEGER_VARIABLE,
    SET_VARIABLE,
    Model,
)

_KINDS = {"int": INTEGER_VARIABLE, "bool": BOOLEAN_VARIABLE, "float": FLOAT_VARIABLE}


def claim_declared(model: Model, type_name: str) -> list[list[int]]:
    """Each variable of a type but the objective, which presolve must then keep.

    A set is given as its Booleans, which share its place in the source. Any other is alone.
    """
    sets: dict[int, list[int]] = {}
    others: list[list[int]] = []
    kind: cython.int = _KINDS.get(type_name, SET_VARIABLE)
    for index in range(model.variables.size()):
        variable = cython.address(model.variables[index])
        is_objective = model.objective.kind & ANY_VARIABLE and model.objective.value == index
        if variable.introduced or is_objective:
            continue
        if variable.kind == SET_VARIABLE:
            sets[variable.place] = []
        elif variable.place in sets:
            sets[variable.place].append(index)
            variable.observed |= kind == SET_VARIABLE
        elif variable.kind == kind:
            others.append([index])
            variable.observed = True
    return list(sets.values()) if kind == SET_VARIABLE else others
