from fzn_backend.engine.numbers cimport Value

# A 0/1 side, less its lower bound.
cdef struct Item:
    double rank
    double value
    Value weight
    int side
