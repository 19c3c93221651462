from fzn_backend.engine.terms cimport Term

# The relation `origin + size <= other`.
cdef struct Separation:
    Term origin
    Term size
    Term other
