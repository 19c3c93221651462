from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.propagator cimport Propagator
from fzn_backend.propagators.linear cimport Summand

cdef Propagator new_equation(vector[Summand]* summands, Value total)
