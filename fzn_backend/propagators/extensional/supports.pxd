from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.propagator cimport Propagator
from fzn_backend.engine.store cimport NONE, Store
from fzn_backend.engine.terms cimport Atom, fails
from fzn_backend.propagators.extensional.relation cimport Relation


cdef class Supports(Propagator):
    cdef Relation relation
    cdef int arity
    cdef vector[Value] sizes
    cdef vector[int] present
    cdef vector[char] is_stale
    cdef bint is_pending
    cdef vector[char] is_cited
    cdef vector[int] cited

    cdef int adopt(self, Relation* relation) except -1
    cdef void subscribe(self, Store store) except *
    cdef bint propagate(self, Store store) except -1
    cdef void explain(self, Store store, int token, Atom atom, int position) except *
    cdef int update(self, Store store) except -2
    cdef bint follow(self, Store store, int column) except -1
    cdef bint is_possible(self, Store store) except -1
    cdef bint prune(self, Store store, int spared) except -1
    cdef bint drop_values(self, Store store, int column) except -1
    cdef bint is_supported(self, Store store, int column, int value) except -1
    cdef int smallest_column(self) noexcept
    cdef int cite_impossible(self, Store store, int position) except -1
    cdef int cite_unsupported(self, Store store, int value, int position) except -1

    cdef inline bint is_lost(self, Store store, int value) noexcept:
        return store.is_true(fails(self.relation.literals[value]))

    # Moves the values that the column has lost behind the present ones, and counts those.
    cdef inline int sift(self, Store store, int column) noexcept:
        cdef int* values = &self.present[self.relation.starts[column]]
        cdef int size = self.sizes[column]
        cdef int place
        for place in range(size - 1, -1, -1):
            if self.is_lost(store, values[place]):
                size -= 1
                values[place], values[size] = values[size], values[place]
        return size

    # Cites a lost value of the row: one that costs nothing, or else the first to go.
    cdef inline int cite_row(self, Store store, int* cells, int position) except -1:
        cdef int column, when
        cdef int best = NONE
        cdef int earliest = position
        cdef Atom absence
        for column in range(self.arity):
            if self.is_cited[cells[column]]:
                return 0
        for column in range(self.arity):
            absence = fails(self.relation.literals[cells[column]])
            if store.is_true(absence):
                when = store.position_of(absence)
                if when < position and absence.bound <= store.cited[absence.view]:
                    when = NONE
                if when < earliest:
                    best, earliest = cells[column], when
        self.is_cited[best] = True
        self.cited.push_back(best)
        return store.because(fails(self.relation.literals[best]))

    cdef inline void end_reason(self) noexcept:
        cdef int value
        for value in self.cited:
            self.is_cited[value] = False
        self.cited.clear()
