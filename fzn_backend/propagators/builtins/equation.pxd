from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.propagator cimport Propagator
from fzn_backend.propagators.builtins.linear cimport Summand

cdef enum:
    # Up to this length, it is quicker to add an equation up than to keep its two slacks.
    LONGEST_EQUATION = 6
    TOKEN_LIMIT = 12

cdef Propagator new_equation(vector[Summand]* summands, Value total)
