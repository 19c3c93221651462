from fzn_backend.engine.numbers cimport Value

# What a profile says of one propagator.
cdef struct Tally:
    Value calls
    Value prunings
    Value failures
    double seconds
