cimport cython
from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value
from fzn_backend.relaxation.combination cimport Combination
from fzn_backend.relaxation.program cimport Entry, Program
from fzn_backend.relaxation.workspace cimport Workspace

cdef struct Candidate:
    double depth    # by how far it cuts the point off
    double length
    double limit


cdef class Separator:
    cdef bint runs_in_tree

    cdef int separate(self, Cuts cuts) except -1


@cython.final
cdef class Cuts:
    cdef Workspace workspace
    cdef Program program
    cdef Combination combination
    cdef public list separators
    cdef vector[Candidate] candidates
    cdef vector[vector[Entry]] entries
    cdef vector[double] dense
    cdef readonly Value effort
    cdef readonly Value count
    cdef Value entered  # of those in this round, the ones that a separator has entered itself

    cpdef int separate(self, bint in_tree) except -1
    cdef bint offer(self, vector[Entry]* entries, double limit) except -1
    cdef int choose(self) except -1
