from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.terms cimport Literal, Term

# A relation over numbered values, with its rows if it is a table.
# The values of all columns share one numbering.
cdef struct Relation:
    vector[Term] terms          # one for each column, on different variables
    vector[int] starts          # where each column's values begin, and then their number
    vector[Literal] literals    # for each value, that its column takes it
    vector[Value] values        # what they are, increasing in each column; tables may leave it empty
    vector[int] cells           # distinct rows, in lexicographic order
