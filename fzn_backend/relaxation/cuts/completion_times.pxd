from fzn_backend.engine.numbers cimport Value

# It starts at `side + offset`.
cdef struct Task:
    int side
    Value offset
    Value duration
    Value energy
