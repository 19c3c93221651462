from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.terms cimport Term
from fzn_backend.posting.builder cimport Builder

cpdef int post_function(Builder builder, Term argument, vector[Value] inputs, vector[Value] outputs, Term result) except -1
