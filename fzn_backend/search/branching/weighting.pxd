from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.store cimport Store
from fzn_backend.engine.terms cimport Atom
from fzn_backend.posting.scopes cimport Scopes
from fzn_backend.search.branching.selection cimport Scores
from fzn_backend.search.tree.brancher cimport Conflict

cdef enum Scheme:
    WHOLE_CONSTRAINT
    UNIT
    ARITY_AND_DOMAIN
    HISTORY
    CONSTANT

# How many of a constraint's members are future, and the exclusive or of their indices, which is
# the index itself when one is left.
cdef struct Future:
    int count
    int members


cdef class Weighting(Scores):
    cdef Scopes scopes
    cdef Scheme scheme
    cdef vector[double] weights
    cdef vector[Value] scores
    cdef vector[Future] futures
    cdef vector[char] assigned
    cdef vector[int] stack
    cdef Value depth
    cdef Value changes_seen
    cdef Value root_changes_seen
    cdef vector[Value] last_conflict
    cdef vector[int] weighted
    cdef Value time
    cdef double step_size

    cdef Atom choose(self, Store store) except *
    cdef Atom choose_for(self, Store store, int variable) except *
    cdef void before_run(self, Store store) except *
    cdef void at_conflict(self, Store store, Conflict* conflict) except *
    cdef int catch_up(self, Store store) except -1
    cdef void rewind(self) noexcept
    cdef void set_assigned(self, int variable, bint assigned) noexcept
    cdef void set_weight(self, int constraint, int member, double weight) noexcept
    cdef void reward_history(self, int constraint) except *
    cpdef double score(self, int variable) noexcept
