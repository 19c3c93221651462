from fzn_backend.engine.numbers cimport Value

cdef struct Shape:
    char relation
    bint is_linear
    Value sign
    Value right
