cimport cython
from libc.math cimport INFINITY
from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.store cimport Store
from fzn_backend.engine.terms cimport Atom, make_atom
from fzn_backend.model.floats cimport number_of
from fzn_backend.propagators.floats.intervals cimport lower_end

cdef extern from *:
    # Doubles hold every integer below this. A bound beyond it counts as no bound.
    const double WHOLE_LIMIT "4503599627370496.0"
    const double REAL_LIMIT "1e18"
    # A float that is not round is uncertain by this share, which is a few units in its last place.
    const double UNCERTAINTY "0x1p-50"

cdef enum ColumnKind:
    WHOLE = 0       # an integer variable
    REAL = 1        # a float variable
    THRESHOLD = 2   # 1 if `variable >= threshold`, and 0 if not
    HIDDEN = 3      # 0 or 1, and unknown to the engine

cdef struct Column:
    Value threshold
    int variable
    ColumnKind kind
    bint is_encoded  # whether other columns spell out its value
    bint is_curved   # whether tangents will mention it

cdef struct Entry:
    double coefficient
    int column

cdef enum Standing:
    NEEDED = 0      # always in the simplex
    WAITING = 1     # enters when it is violated
    CUT = 2         # the same, but it may be forgotten
    DEFINING = 3    # an equation that only says what a part of the objective is
    FORGOTTEN = 4

# `premise -> lower <= sum(entries) <= upper`, where an infinite side says nothing.
cdef struct Row:
    double lower
    double upper
    double doubt    # by how much the true sides may lie further out
    double largest  # of the coefficients' sizes
    double length   # their Euclidean norm
    Atom premise
    Standing standing
    int place       # in the simplex, or NONE
    int last_used   # the number of the last solve in which it mattered
    int defines     # a column whose bounds follow from it, or NONE
    bint is_exact   # all its numbers and columns are integers
    bint is_strict


# A *side* is to a column what a view is to a variable: 2c is column c, and 2c + 1 its negative.
@cython.final
cdef class Program:
    cdef Store store
    cdef vector[Column] columns
    cdef vector[Row] rows
    cdef vector[vector[Entry]] entries
    cdef vector[vector[int]] columns_of
    cdef vector[int] vacancies
    cdef readonly Value size

    cdef int add_column(self, int variable, ColumnKind kind, Value threshold) except -1
    cdef int add_row(self, vector[Entry]* entries, double lower, double upper, Standing standing) except -1
    cdef int forget(self, int row) except -1
    cdef vector[vector[int]] occurrences(self) except *

    cdef inline int view_of(self, int side) noexcept:
        return 2 * self.columns[side >> 1].variable + (side & 1)

    # The side's lower bound as the engine has written it, given the bounds of all views.
    cdef inline double stated(self, int side, Value* bounds) noexcept:
        cdef Column* column = &self.columns[side >> 1]
        cdef Value bound = bounds[2 * column.variable + (side & 1)]
        if column.kind == HIDDEN:
            return -(side & 1)
        if column.kind == THRESHOLD:
            return (bound > -column.threshold) - 1.0 if side & 1 else <double>(bound >= column.threshold)
        cdef double limit = REAL_LIMIT if column.kind == REAL else WHOLE_LIMIT
        cdef double number = number_of(bound) if column.kind == REAL else <double>bound
        return -INFINITY if number <= -limit else min(number, limit)

    # The same, but no more than any real number that the bound stands for.
    cdef inline double certain(self, int side, Value* bounds) noexcept:
        cdef double number = self.stated(side, bounds)
        if self.columns[side >> 1].kind != REAL:
            return number
        return min(number, lower_end(bounds[self.view_of(side)]).value)

    cdef inline double lower(self, int side) noexcept:
        return self.stated(side, self.store.bounds.data())

    cdef inline double upper(self, int side) noexcept:
        return -self.lower(side ^ 1)

    cdef inline double root_lower(self, int side) noexcept:
        return self.certain(side, self.store.root_bounds.data())

    cdef inline double root_upper(self, int side) noexcept:
        return -self.root_lower(side ^ 1)

    cdef inline bint is_binary(self, int column) noexcept:
        return self.columns[column].kind != REAL and self.root_lower(2 * column) + 1 == self.root_upper(2 * column)

    # `side >= bound`, for a column that is not real and a bound above the root's.
    cdef inline Atom atom_for(self, int side, double bound) noexcept:
        cdef Column* column = &self.columns[side >> 1]
        if column.kind == WHOLE:
            return make_atom(self.view_of(side), <Value>bound)
        return make_atom(self.view_of(side), 1 - column.threshold if side & 1 else column.threshold)

    cdef inline double activity(self, int row, double* values) noexcept:
        cdef Entry* entries = self.entries[row].data()
        cdef double total = 0
        cdef size_t index
        for index in range(self.entries[row].size()):
            total += entries[index].coefficient * values[entries[index].column]
        return total


cdef inline Entry make_entry(int column, double coefficient) noexcept:
    cdef Entry entry
    entry.coefficient = coefficient
    entry.column = column
    return entry


# The side that has a positive coefficient.
cdef inline int rising_side(Entry entry) noexcept:
    return 2 * entry.column + (entry.coefficient < 0)
