# The functions of HiGHS's C interface, by their signatures. They let C++ exceptions through, and
# `except +` turns a failed allocation into MemoryError.
ctypedef void (*Listener)(int, const char*, const void*, int*, void*) noexcept

ctypedef void* (*Create)() except +
ctypedef void (*Destroy)(void*) noexcept
ctypedef int (*Act)(void*) except +
ctypedef double (*Measure)(void*) except +
ctypedef int (*GetInteger)(void*, const char*, int*) except +
ctypedef int (*SetInteger)(void*, const char*, int) except +
ctypedef int (*SetNumber)(void*, const char*, double) except +
ctypedef int (*SetText)(void*, const char*, const char*) except +
ctypedef int (*SetListener)(void*, Listener, void*) except +
ctypedef int (*Listen)(void*, int) except +
ctypedef int (*AddColumns)(void*, int, double*, double*, double*, int, int*, int*, double*) except +
ctypedef int (*AddRows)(void*, int, double*, double*, int, int*, int*, double*) except +
ctypedef int (*PassIntegers)(void*, int*) except +
ctypedef int (*PassBasis)(void*, int*, int*) except +
ctypedef int (*SetCosts)(void*, int, int, double*) except +
ctypedef int (*SetColumnBounds)(void*, int, int*, double*, double*) except +
ctypedef int (*SetRowBounds)(void*, int, double, double) except +
ctypedef int (*GetSolution)(void*, double*, double*, double*, double*) except +
ctypedef int (*GetRay)(void*, int*, double*) except +
ctypedef int (*GetInverseRow)(void*, int, double*, int*, int*) except +
ctypedef int (*SolveBasis)(void*, double*, double*, int*, int*) except +

cdef struct Library:
    Create create
    Destroy destroy
    Act run
    Act clear_solver
    Act status
    Measure cost
    GetInteger figure
    SetInteger set_flag
    SetInteger set_integer
    SetNumber set_number
    SetText set_text
    SetListener set_listener
    Listen listen
    AddColumns add_columns
    AddRows add_rows
    PassIntegers delete_rows
    PassIntegers delete_columns
    PassIntegers basic_variables
    PassBasis get_basis
    PassBasis set_basis
    SetCosts set_costs
    SetColumnBounds set_column_bounds
    SetRowBounds set_row_bounds
    GetSolution solution
    GetRay dual_ray
    GetInverseRow inverse_row
    SolveBasis solve_basis
    # These two may be missing.
    Act keep_basis
    Act restore_basis


cdef Library load_library() except *
