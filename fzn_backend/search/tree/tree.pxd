cimport cython
from libcpp.vector cimport vector

from fzn_backend.engine.analysis cimport Analysis
from fzn_backend.engine.engine cimport Engine
from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.store cimport Store
from fzn_backend.engine.terms cimport Atom, Term
from fzn_backend.search.tree.incumbent cimport Incumbent
from fzn_backend.search.tree.leaps cimport Leaps
from fzn_backend.search.tree.widening cimport Widening


@cython.final
cdef class Tree:
    cdef readonly Engine engine
    cdef readonly Analysis analysis
    cdef Store store
    cdef list branchers
    cdef Widening widening
    cdef readonly Leaps leaps
    cdef public bint bisects
    cdef int bisected_view
    cdef Value nodes_at_bisection
    cdef readonly Incumbent incumbent
    cdef bint keeps_solutions
    cdef public size_t shared_size
    cdef public int shared_glue
    cdef vector[vector[Atom]] short_clauses
    cdef readonly double progress
    cdef int base
    cdef int floor
    cdef Atom cut
    cdef vector[Atom] assumptions
    cdef vector[Value] assumption_on
    cdef Value assumed
    cdef Atom failed_assumption
    cdef readonly int premise_count
    cdef readonly list refuted_premises
    cdef vector[int] conflicted
    cdef public int last_conflict
    cdef vector[char] is_printed
    cdef vector[char] is_settled
    cdef readonly bint may_repeat
    cdef Value next_reduction
    cdef Value reductions
    cdef Value atoms_at_reduction
    cdef readonly Value nodes
    cdef readonly Value failures
    cdef readonly Value restarts
    cdef readonly Value backjumps
    cdef readonly int peak_depth

    cdef bint may_leap(self) noexcept
    cdef bint is_reduction_due(self) noexcept
    cdef Atom next_assumption(self) except *
    cdef bint has_lost_premise(self) except -1
    cdef Atom next_decision(self) except *
    cdef Atom choose(self) except *
    cdef Atom bisect(self) except *
    cdef bint may_widen(self) noexcept
    cdef int widen(self) except -1
    cdef bint resolve_conflict(self) except -1
    cdef int announce_conflict(self, int level, int constraint) except -1
    cdef bint flip(self, int level) except -1
    cdef int record_nogoods(self) except -1
    cdef int confine(self, vector[Term]* terms, vector[Value]* values) except -1
