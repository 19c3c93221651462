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


def claim_declared(model: Model, type_name: str, sets: dict[int, dict[int, int]]) -> list[int]:
    """Each variable of a type but the objective, which presolve must then keep.

    `sets` has the Boolean of each member of each set. Those are kept for their set alone.
    """
    of_sets = {boolean for members in sets.values() for boolean in members.values()}
    declared: list[int] = []
    kind: cython.int = _KINDS.get(type_name, SET_VARIABLE)
    for index in range(model.variables.size()):
        variable = cython.address(model.variables[index])
        is_objective = model.objective.kind & ANY_VARIABLE and model.objective.value == index
        if variable.kind != kind or variable.introduced or is_objective or index in of_sets:
            continue
        declared.append(index)
        for kept in sets[index].values() if kind == SET_VARIABLE else [index]:
            model.variables[kept].observed = True
    return declared
