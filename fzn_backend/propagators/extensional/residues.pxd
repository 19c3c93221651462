from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.store cimport Store
from fzn_backend.propagators.extensional.relation cimport Relation
from fzn_backend.propagators.extensional.supports cimport Supports


cdef class Residues(Supports):
    cdef bint can_solve
    cdef vector[int] residues
    cdef vector[int] candidate
    cdef vector[int] places

    cdef int adopt(self, Relation* relation) except -1
    cdef Value evaluate(self, Store store) noexcept
    cdef bint accepts(self, int solved) noexcept
    cdef bint is_possible(self, Store store) except -1
    cdef bint is_supported(self, Store store, int column, int value) except -1
    cdef bint is_valid(self, Store store, int* row) noexcept
    cdef bint find_support(self, Store store, int column, int value) noexcept
    cdef int column_to_solve(self, int held, bint is_whole) noexcept
    cdef void start(self, int held, int value) noexcept
    cdef bint advance(self, int held, int solved, bint is_whole) noexcept
    cdef int cite_unsupported(self, Store store, int value, int position) except -1
    cdef int cite_domain(self, Store store, int column, int position) except -1

    cdef inline int count_of(self, int column, bint is_whole) noexcept:
        return self.relation.starts[column + 1] - self.relation.starts[column] if is_whole else self.sizes[column]
