from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value
from fzn_backend.propagators.extensional.relation cimport Relation
from fzn_backend.propagators.extensional.supports cimport Supports

cdef Supports new_sum(Relation* relation, vector[Value]* coefficients, Value total, bint is_equal)
cdef Supports new_product(Relation* relation)
