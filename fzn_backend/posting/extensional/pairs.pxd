from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.terms cimport Term
from fzn_backend.posting.builder cimport Builder

cdef bint post_dense_pairs(Builder builder, vector[Term]* terms, vector[Value]* cells, bint are_allowed) except -1
