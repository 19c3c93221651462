cimport cython
from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value

cpdef enum Operation:
    VARIABLE
    SUM
    TEST        # whether the sum lies from `least` to `most`
    MAXIMUM
    ELEMENT     # the first input picks one of the others, counting from 0
    LOOKUP      # the input picks a number of the data
    PRODUCT
    POWER
    QUOTIENT
    REMAINDER
    # These measure how far a global constraint is from holding.
    TABLE
    AUTOMATON
    OVERLOAD
    SUBTOURS
    DISORDER
    PRECEDENCE

# Numbers are doubles, which cannot overflow. Beyond 2^53 they are inexact, and mislead the search.
cdef struct Node:
    double value
    double total        # of a sum or a test
    double violation    # how far the value is outside `lower` to `upper`
    double lower
    double upper
    double weight
    double least
    double most
    Value stamp         # the last trial that has saved this node
    int operation
    int level
    int next_due        # in the list of its level, or IDLE
    int first_edge
    int end_edge
    int first_case
    int end_case
    int first_input
    int input_count
    int first_datum
    int data_count
    int place           # among the violated nodes, or NONE

# It is worth `factor * value + offset`; a case is worth `factor` while the value is `offset`.
cdef struct Input:
    double factor
    double offset
    int node
    bint is_case

cdef struct Edge:
    double factor
    double value        # of a case
    int source
    int target

cdef struct Former:
    double value
    double total
    double violation
    int node

cdef enum:
    IDLE = -2


@cython.final
cdef class Network:
    cdef vector[Node] nodes
    cdef vector[Input] inputs
    cdef vector[double] data
    cdef vector[Edge] edges
    cdef vector[Edge] cases
    cdef vector[int] due
    cdef int highest_due
    cdef vector[Former] journal
    cdef vector[int] violated
    cdef vector[double] scratch
    cdef Value trial
    cdef double penalty_change
    cdef readonly Value effort

    cdef int assign(self, int variable, double value) except -1
    cdef int settle(self) except -1
    cdef int commit(self) except -1
    cdef void undo(self) noexcept
    cdef int update(self, int index, double value) except -1
    cdef int push_cases(self, Node* node, double value, double sign) except -1
    cdef int push(self, int target, double change) except -1
    cdef double compute(self, Node* node) except? -1

    cdef inline double read(self, Node* node, int index) noexcept:
        cdef Input* source = &self.inputs[node.first_input + index]
        return source.factor * self.nodes[source.node].value + source.offset

    cdef inline int save(self, int index) except -1:
        cdef Node* node = &self.nodes[index]
        if node.stamp != self.trial:
            node.stamp = self.trial
            self.journal.emplace_back()
            self.journal.back().value = node.value
            self.journal.back().total = node.total
            self.journal.back().violation = node.violation
            self.journal.back().node = index
        return 0


# The nearest index below the count.
cdef inline int index_within(double value, int count) noexcept:
    return count - 1 if value >= count else <int>value if value > 0 else 0
