cimport cython
from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Word
from fzn_backend.engine.randomness cimport random_word
from fzn_backend.search.local.network cimport Input, Network, Node

cpdef enum Shape:
    CIRCUIT
    PERMUTATION
    CHOICE      # Booleans with a fixed sum

cdef struct Group:
    int shape
    int first
    int count

# A variable, or NONE, and a value for it.
cdef struct Proposal:
    double value
    int variable


@cython.final
cdef class Moves:
    cdef Network network
    cdef vector[int] variables
    cdef vector[Group] groups
    cdef vector[Input] members
    cdef vector[int] group_of
    cdef vector[int] place_of
    cdef vector[int] tour
    cdef vector[Proposal] plan
    cdef Word random_state

    cdef int scatter(self) except -1
    cdef int arrange(self, Group* group) except -1
    cdef bint make(self, Proposal proposal, Word style) except -1
    cdef bint plan_exchange(self, Group* group, int place, double value, Word style) except -1
    cdef bint plan_tour(self, Group* group, int place, double value, Word style) except -1
    cdef bint plan_member(self, Group* group, int place, double value) except -1
    cdef Proposal blame(self, int index, double wanted) noexcept
    cdef int pick_summand(self, Node* node, double gap, double* wanted) noexcept
    cdef double size(self, int variable) noexcept
    cdef double value_at(self, int variable, double rank) noexcept
    cdef double other_value(self, int variable) noexcept
    cdef bint allows(self, int variable, double value) noexcept

    cdef inline int pick(self, int count) noexcept:
        return ((random_word(&self.random_state) >> 32) * count) >> 32

    cdef inline double member_value(self, Group* group, int place) noexcept:
        cdef Input* member = &self.members[group.first + place]
        return member.factor * self.network.nodes[member.node].value + member.offset
