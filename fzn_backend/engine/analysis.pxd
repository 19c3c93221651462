cimport cython
from libcpp.vector cimport vector

from fzn_backend.engine.engine cimport Engine
from fzn_backend.engine.numbers cimport Value, Word
from fzn_backend.engine.store cimport Store
from fzn_backend.engine.terms cimport Atom

cdef struct Verdict:
    Value bound     # up to which the change follows from the nogood
    int stamp       # the conflict for which this was worked out
    bint implied


@cython.final
cdef class Analysis:
    cdef Engine engine
    cdef Store store
    cdef vector[int] position
    cdef vector[char] pinned
    cdef vector[int] touched
    cdef vector[Verdict] verdicts
    cdef vector[int] level_stamps
    cdef vector[Atom] involved
    cdef vector[Atom] clause
    cdef int stamp
    cdef int level
    cdef int open_count
    cdef int glue
    cdef int backjump_level
    cdef int culprit
    cdef float clause_bump
    cdef readonly Value learnt_atoms

    cdef int analyse(self, int floor) except -1
    cdef int learn(self, int floor) except -1
    cdef int find_decisions(self) except -1
    cdef int begin(self) except -1
    cdef int absorb_reason(self) except -1
    cdef int resolve(self, int position) except -1
    cdef int resolve_to_first_implication_point(self) except -1
    cdef int minimise(self, int asserted_view) except -1
    cdef bint follows(self, int position, Value bound, int candidate, int depth) except -1
    cdef int merge_bounds(self, int asserted_view) except -1
    cdef int build_clause(self, int asserted_view) except -1
    cdef void forget(self, int view) noexcept
    cdef void finish(self) noexcept
    cdef void reward(self, int clause) noexcept
