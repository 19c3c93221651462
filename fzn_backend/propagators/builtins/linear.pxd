from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.propagator cimport Propagator
from fzn_backend.engine.store cimport Store
from fzn_backend.engine.terms cimport Atom, Literal

# `coefficient * view`, with a positive coefficient.
cdef struct Summand:
    Value coefficient
    Value span      # how much it can vary, as far as the root knows
    int view

cdef Propagator new_linear(vector[Summand]* summands, Value limit, Literal condition)
cdef int cite_sum(
    Store store, vector[Summand]* summands, Value limit, int pruned, Atom atom, int position
) except -1
cdef int cite_as_difference(
    Store store, vector[Summand]* summands, int pruned, int position
) except -2
