"""Finds the functions of HiGHS, which `highsbox` ships as a C library that loads in a moment."""

import os
import sys

import cython
from cython.cimports.fzn_backend.relaxation.highs import (
    Act,
    AddColumns,
    AddRows,
    Create,
    Destroy,
    GetInteger,
    GetInverseRow,
    GetRay,
    GetSolution,
    Library,
    Listen,
    Measure,
    PassBasis,
    PassIntegers,
    SetColumnBounds,
    SetCosts,
    SetInteger,
    SetListener,
    SetNumber,
    SetRowBounds,
    SetText,
    SolveBasis,
)
from cython.cimports.posix.dlfcn import RTLD_LOCAL, RTLD_NOW, dlerror, dlopen, dlsym

from fzn_backend.common.errors import SolverError
from fzn_backend.common.memory import is_failure_to_map


def address_of(name: str) -> int:
    """Of the function that has this name after its prefix. The first call loads the library."""
    path = _path()
    handle = dlopen(os.fsencode(path), RTLD_NOW | RTLD_LOCAL)
    if not handle:
        cause = os.fsdecode(cython.cast(bytes, dlerror()))
        if is_failure_to_map(cause):
            raise MemoryError(cause)
        raise SolverError(f"HiGHS cannot be loaded: {cause}")
    address = dlsym(handle, f"Highs_{name}".encode())
    if not address:
        raise SolverError(f"{path} lacks {name}; install a newer one: pip install -U highsbox")
    return cython.cast(cython.size_t, address)


def _path() -> str:
    try:
        import highsbox
    except ModuleNotFoundError:
        raise SolverError("HiGHS is missing; install it: pip install highsbox") from None
    name = "libhighs.dylib" if sys.platform == "darwin" else "libhighs.so"
    return os.path.join(highsbox.highs_lib_dir(), name)


def load_library() -> Library:
    library = cython.declare(Library)
    library.create = cython.cast(Create, _find("create"))
    library.destroy = cython.cast(Destroy, _find("destroy"))
    library.run = cython.cast(Act, _find("run"))
    library.clear_solver = cython.cast(Act, _find("clearSolver"))
    library.status = cython.cast(Act, _find("getModelStatus"))
    library.cost = cython.cast(Measure, _find("getObjectiveValue"))
    library.figure = cython.cast(GetInteger, _find("getIntInfoValue"))
    library.set_flag = cython.cast(SetInteger, _find("setBoolOptionValue"))
    library.set_integer = cython.cast(SetInteger, _find("setIntOptionValue"))
    library.set_number = cython.cast(SetNumber, _find("setDoubleOptionValue"))
    library.set_text = cython.cast(SetText, _find("setStringOptionValue"))
    library.set_listener = cython.cast(SetListener, _find("setCallback"))
    library.listen = cython.cast(Listen, _find("startCallback"))
    library.add_columns = cython.cast(AddColumns, _find("addCols"))
    library.add_rows = cython.cast(AddRows, _find("addRows"))
    library.delete_rows = cython.cast(PassIntegers, _find("deleteRowsByMask"))
    library.delete_columns = cython.cast(PassIntegers, _find("deleteColsByMask"))
    library.basic_variables = cython.cast(PassIntegers, _find("getBasicVariables"))
    library.get_basis = cython.cast(PassBasis, _find("getBasis"))
    library.set_basis = cython.cast(PassBasis, _find("setBasis"))
    library.set_costs = cython.cast(SetCosts, _find("changeColsCostByRange"))
    library.set_column_bounds = cython.cast(SetColumnBounds, _find("changeColsBoundsBySet"))
    library.set_row_bounds = cython.cast(SetRowBounds, _find("changeRowBounds"))
    library.solution = cython.cast(GetSolution, _find("getSolution"))
    library.dual_ray = cython.cast(GetRay, _find("getDualRay"))
    library.inverse_row = cython.cast(GetInverseRow, _find("getBasisInverseRow"))
    library.solve_basis = cython.cast(SolveBasis, _find("getBasisSolve"))
    # Only the C++ class can return to a basis with its factors and weights. It is the same object.
    handle = dlopen(os.fsencode(_path()), RTLD_NOW | RTLD_LOCAL)
    library.keep_basis = cython.cast(Act, dlsym(handle, b"_ZN5Highs10putIterateEv"))
    library.restore_basis = cython.cast(Act, dlsym(handle, b"_ZN5Highs10getIterateEv"))
    return library


@cython.cfunc
def _find(name: str) -> cython.p_void:
    address: cython.size_t = address_of(name)
    return cython.cast(cython.p_void, address)
