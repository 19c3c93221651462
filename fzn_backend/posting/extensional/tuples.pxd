from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.terms cimport Literal, Term
from fzn_backend.posting.builder cimport Builder
from fzn_backend.propagators.extensional.relation cimport Relation

cdef int check_shape(vector[Term]* terms, vector[Value]* cells) except -1
cdef int post_tuples(Builder builder, vector[Term]* terms, vector[Value]* cells) except -1
cdef bint reduce_table(Builder builder, vector[Term]* terms, vector[Value]* cells, Relation* relation) except -1
cdef vector[Literal] confine_to(Builder builder, Term term, vector[Value]* values) except *
cdef vector[size_t] earlier_twins(vector[Term]* terms) except *
cdef vector[vector[Value]] possible_rows(
    Builder builder, vector[Term]* terms, vector[Value]* cells, vector[size_t]* twins
) except *
