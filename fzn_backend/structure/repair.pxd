cimport cython
from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value, Word
from fzn_backend.structure.filter cimport Choice, Filter

cdef struct Step:
    Choice choice
    int slot    # a decision's bit in the justifications, or NONE for a refutation
    double worth  # of a refutation: how many removals went into it


@cython.final
cdef class Branch:
    cdef Filter filter
    cdef vector[Step] steps
    cdef vector[vector[Word]] justifications
    cdef vector[Word] culprits
    cdef vector[int] free_slots
    cdef int slot_count
    cdef int base
    cdef int floor
    cdef vector[int]* refuted_separator
    cdef readonly Value decisions

    cdef bint propagate(self) except -1
    cdef int decide(self, Choice choice) except -1
    cdef int refute(self, Choice choice) except -1
    cdef bint refute_last_decision(self, int last) except -1
    cdef int cut(self, int length) except -1
    cdef int commit(self) except -1
    cdef int find_culprits(self) except -1


cdef class Repair:
    cdef readonly Value backjumps

    cdef bint repair(self, Branch branch) except -1
