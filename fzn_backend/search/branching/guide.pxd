from libcpp.utility cimport pair
from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value, Word
from fzn_backend.engine.store cimport Store
from fzn_backend.engine.terms cimport Atom
from fzn_backend.relaxation.program cimport Program
from fzn_backend.relaxation.pruning cimport Relaxation
from fzn_backend.relaxation.workspace cimport Workspace
from fzn_backend.search.tree.brancher cimport Brancher, Conflict
from fzn_backend.search.tree.incumbent cimport Incumbent

# The rises in cost for each unit moved, added up.
cdef struct History:
    double rise
    double count


cdef class Guide(Brancher):
    cdef Relaxation relaxation
    cdef Workspace workspace
    cdef Program program
    cdef Incumbent incumbent
    cdef public int style
    # Once the relaxation has spent this much, the other branchers finish the run.
    cdef public Value effort_limit
    cdef readonly Value conflicts  # of the runs that it has led
    cdef vector[int] columns  # those that can be decided
    cdef vector[History] histories  # for each side, of raising it
    cdef History overall
    cdef vector[pair[double, int]] ranked
    cdef Value trial_effort
    # The last decision, until its effect on the cost is known.
    cdef int moved_side
    cdef double moved_by
    cdef double cost_before
    cdef Value run_before
    cdef Value whole_run  # the last run whose point was whole
    cdef Value followed  # trailed: so many columns are at that point
    cdef Word random_state

    cdef Atom choose(self, Store store) except *
    cdef void at_conflict(self, Store store, Conflict* conflict) except *
    cdef void before_run(self, Store store) except *
    cdef void learn(self) noexcept
    cdef void note(self, int side, double rise) noexcept
    cdef double expected_rise(self, int side) noexcept
    cdef double score(self, double up, double down) noexcept
    cdef bint is_fractional(self, int column) noexcept
    cdef int branch(self) except -2
    cdef double try_raising(self, int side) except? -1
    cdef int dive(self) except -2
    cdef Atom follow(self, Store store) except *
    cdef double value_of(self, int side) noexcept
    cdef double best_value(self, int index) noexcept
