"""Corrects the simplex's point until it is the nearest in doubles to its true vertex."""

import cython
from cython.cimports.fzn_backend.relaxation.program import REAL
from cython.cimports.fzn_backend.relaxation.workspace import Workspace
from cython.cimports.libc.math import fma, isfinite, rint
from cython.cimports.libcpp.vector import vector


def refine(workspace: Workspace) -> vector[cython.char]:
    """After an optimal solve. Returns for each column whether it is basic."""
    program, values = workspace.program, workspace.values.data()
    is_basic = vector[cython.char](program.columns.size(), 0)
    is_tight = vector[cython.char](workspace.active.size(), 1)
    basis = workspace.simplex.basis()
    for basic in basis:
        if basic < 0:
            is_tight[~basic] = False
        else:
            is_basic[basic] = True
    changes = vector[cython.double]()
    for _ in range(2 if basis.size() == is_tight.size() else 0):
        for column in range(program.columns.size()):
            if program.columns[column].kind != REAL:
                values[column] = rint(values[column])
        changes.assign(is_tight.size(), 0.0)
        for place in range(is_tight.size()):
            if is_tight[place] and workspace.is_enforced[place]:
                changes[place] = shortfall(workspace, workspace.active[place])
        if changes.empty() or not workspace.simplex.solve_basis(cython.address(changes)):
            break
        for position in range(basis.size()):
            basic = basis[position]
            if basic >= 0 and program.columns[basic].kind == REAL and isfinite(changes[position]):
                values[basic] += changes[position]
    return is_basic


@cython.cfunc
@cython.exceptval(check=False)
def shortfall(workspace: Workspace, row: cython.int) -> cython.double:
    """What the row lacks to its side, in twice the usual precision."""
    total, error = workspace.simplex_upper(row), 0.0
    for entry in workspace.program.entries[row]:
        value = workspace.values[entry.column]
        product = -entry.coefficient * value
        result = total + product
        share = result - total
        error += fma(-entry.coefficient, value, -product)
        error += (total - (result - share)) + (product - share)
        total = result
    return total + error
