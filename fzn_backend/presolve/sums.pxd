cimport cython
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value, Wide
from fzn_backend.model.model cimport Constraint, Item, Model

cdef enum Relation:
    AT_MOST = 0
    EQUAL = 1
    UNEQUAL = 2

cdef enum:
    ALWAYS = -1

# A variable that is its own parent, and its coefficient.
ctypedef pair[int, Value] Part

# A literal is twice a variable over 0..1, plus 1 if it is negated.
cdef struct Sum:
    Value right
    int first       # of its parts, which are sorted by variable
    int count
    int constraint
    int condition   # the literal that is equivalent to the relation, or ALWAYS
    char relation

cdef struct Form:
    char layout
    char relation
    int arguments   # without the condition
    Value gap


@cython.final
cdef class Sums:
    cdef Model model
    cdef vector[Sum] rows
    cdef vector[Part] parts
    cdef vector[char] is_pinned
    cdef vector[Part] draft
    cdef Wide right
    cdef bint fits
    cdef dict predicates

    cdef bint read(self, int index, Form form) except -1
    cdef int add(self, Value factor, Item item) except -1
    cdef int add_all(self, Value factor, Item array) except -1
    cdef int pin(self, Item item) except -1
    cdef int tidy(self) except -1
    cdef bint is_binary(self, int variable) noexcept
    cdef bint is_live(self, Sum* row) noexcept
    cdef int drop(self, Sum* row) except -1
    cdef Wide greatest(self, Sum* row, int sign) noexcept
    cdef bint as_clause(self, Sum* row, int sign, vector[int]* literals) except -1
    cdef int state_draft(self, Sum* origin, char relation, int condition) except -1
    cdef int state_clause(self, Sum* origin, vector[int]* literals) except -1
    cdef int state(self, str name, Sum* origin, vector[Item]* arguments) except -1
    cdef Item array_of(self, vector[Item]* elements) except *
