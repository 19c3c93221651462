from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.terms cimport Literal, Term
from fzn_backend.posting.builder cimport Builder

cdef int post_tuples(Builder builder, vector[Term]* terms, vector[Value]* cells) except -1
cdef vector[Literal] confine_to(Builder builder, Term term, vector[Value]* values) except *
