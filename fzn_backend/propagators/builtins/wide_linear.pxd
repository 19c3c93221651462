from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Wide
from fzn_backend.engine.propagator cimport Propagator
from fzn_backend.engine.terms cimport Literal
from fzn_backend.propagators.builtins.linear cimport Summand


cdef class WideLinear(Propagator):
    cdef vector[Summand] summands
    cdef Wide limit
    cdef Literal condition
