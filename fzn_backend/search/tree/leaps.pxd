cimport cython
from libcpp.vector cimport vector

from fzn_backend.engine.analysis cimport Analysis
from fzn_backend.engine.engine cimport Engine
from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.store cimport Store
from fzn_backend.engine.terms cimport Atom, Term, at_least, at_most


@cython.final
cdef class Leaps:
    cdef Engine engine
    cdef Store store
    cdef vector[Atom] atoms
    cdef readonly Value level
    cdef public size_t trail_limit
    cdef readonly Value compactions
    cdef readonly Value retreats

    cdef bint to_values(self, vector[Atom]* assumptions, vector[Term] terms, vector[Value] values) except -1
    cdef int compact(self, vector[Atom]* assumptions) except -1
    cdef int retreat(self, Analysis analysis, bint keeps_start) except -1
    cdef int exclude_solution(self, vector[Term]* printed) except -1
    cdef int begin(self) except -1
    cdef int replay(self) except -1

    # What the last leap has left on the trail does not count.
    cdef inline bint is_trail_long(self) noexcept:
        if self.store.trail.size() <= self.trail_limit or self.store.level <= self.level or not self.store.learning:
            return False
        return self.store.trail.size() > self.trail_limit + 2 * self.store.levels[self.level].changes


# For a value that the term has left.
cdef inline int assume_value(Engine engine, Term term, Value value) except -1:
    if engine.store.has_values(term):
        return engine.assume(engine.store.equals(term, value))
    engine.assume(at_least(term, value))
    return engine.assume(at_most(term, value))


cdef int sweep_first(Engine engine) except -1
