from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value, Wide
from fzn_backend.engine.terms cimport Term, variable_of
from fzn_backend.model.model cimport Range
from fzn_backend.posting.builder cimport Builder
from fzn_backend.propagators.extensional.relation cimport Relation


# Adds a column with all the values of a term that can have holes. False if it has none left.
cdef inline bint add_column(Builder builder, Relation* relation, Term term) except -1:
    cdef vector[Value] values = builder.values(term)
    cdef Value value
    if relation.starts.empty():
        relation.starts.push_back(0)
    relation.terms.push_back(term)
    for value in values:
        relation.values.push_back(value)
        relation.literals.push_back(builder.equals(term, value))
    relation.starts.push_back(relation.literals.size())
    return not values.empty()


# Unlike `store.size`, this leaves out the gaps of a wide domain. Any count past the limit is one past it.
cdef inline Value count_values(Builder builder, Term term, Value limit) except -1:
    cdef Wide count = 0
    cdef Range span
    if builder.store.has_values(term):
        return builder.store.size(term)
    for span in builder.domain(variable_of(term)):
        count += <Wide>span.upper - span.lower + 1
    return limit + 1 if count > limit else count
