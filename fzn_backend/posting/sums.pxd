cimport cython
from libcpp.map cimport map
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value, Wide
from fzn_backend.engine.store cimport Store
from fzn_backend.engine.terms cimport Literal, Term
from fzn_backend.posting.builder cimport Builder
from fzn_backend.propagators.builtins.linear cimport Summand

cdef struct Part:
    Wide coefficient
    int variable

# `condition -> sum + constant <= 0`, or `= 0`. Its summands follow those of the one before.
cdef struct Stated:
    Value constant
    Literal condition
    int end
    bint is_equation

# `condition -> sum of two views <= limit`, or `>= limit`. The first view is not negated.
cdef struct Ordering:
    Value pair_of_views
    Value limit
    Literal condition
    bint is_lower


@cython.final
cdef class Sums:
    cdef Builder builder
    cdef Store store
    cdef vector[Part] parts
    cdef vector[Summand] summands
    cdef Wide constant
    cdef double weight
    cdef list wide
    cdef readonly dict disequalities
    cdef readonly list of_floats
    cdef readonly dict diagrams
    cdef public Value diagram_size
    cdef readonly list distinct
    cdef object loaded_equalities
    cdef vector[Ordering] orderings
    cdef readonly bint has_conditional_ordering
    cdef map[pair[Value, Value], Literal] reified_differences
    cdef vector[Summand] equation_summands
    cdef vector[pair[int, Value]] equations
    cdef vector[Summand] stated_summands
    cdef vector[Stated] stated

    cdef int note(self, bint is_equation, Literal condition) except -1
    cpdef int add(self, Value coefficient, Term term) except -1
    cpdef int add_constant(self, Value coefficient, Value value) except -1
    cdef int add_wide(self, Wide constant) except -1
    cdef int normalise(self) except -1
    cdef int load(self, vector[Value] coefficients, vector[Term] terms, Value right) except -1
    cdef void negate(self) noexcept
    cdef Wide extreme(self, int side) noexcept
    cdef bint is_narrow(self) noexcept
    cdef bint is_difference(self) noexcept
    cdef bint is_plain_equation(self) noexcept
    cdef Literal unary_at_most(self) except? -1
    cdef Literal unary_equal(self) except? -1
    cdef Literal* known_difference(self) except NULL
    cdef int post_at_most(self, Literal condition) except -1
    cdef int post_equal(self, Literal condition) except -1
    cdef int post_not_equal(self, Literal condition) except -1
    cdef object equalities(self)
    cdef bint has_four_cases(self) noexcept
    cdef int note_ordering(self, int first, int second, Value limit, Literal condition) except -1
    cdef int post_inequality(self, vector[Summand] summands, Value limit, Literal condition) except -1
    cdef bint post_as_clauses(self, vector[Summand]* summands, Value slack, Value excess, Literal condition) except -1
