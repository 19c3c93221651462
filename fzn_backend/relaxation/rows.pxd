cimport cython
from libcpp.map cimport map
from libcpp.unordered_map cimport unordered_map
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.store cimport Store
from fzn_backend.engine.terms cimport Atom, Term
from fzn_backend.relaxation.program cimport Entry, Program, Standing
from fzn_backend.relaxation.rounding cimport Estimate


@cython.final
cdef class Rows:
    cdef readonly Program program
    cdef readonly list separators
    cdef readonly list postponed
    cdef int hidden_count
    cdef public bint reads_floats
    cdef Store store
    cdef vector[char] is_float
    cdef unordered_map[int, Term] integer_twins
    cdef unordered_map[int, Atom] indicated
    cdef vector[int] own_column
    cdef map[pair[int, Value], int] thresholds
    cdef vector[Entry] entries
    cdef Estimate constant
    cdef bint is_faithful

    cdef int add_term(self, double coefficient, Term term, bint is_key) except -1
    cdef int add_atom(self, double coefficient, Atom atom) except -1
    cdef int column_of(self, int variable) except -1
    cdef void merge_entries(self) noexcept
    cdef double greatest_sum(self) noexcept
    cdef void negate(self) noexcept
    cdef void clear(self) noexcept
    cdef int state_at_most(self, Atom condition, Standing standing, bint is_strict) except -1
    cdef int state_equal(self, Atom condition, Standing standing) except -2
    cdef void drop_specks(self) noexcept
    cdef int commit(self, bint is_equation, Standing standing) except -2
    cdef void tighten(self, int row) noexcept
