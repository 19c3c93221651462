cimport cython

from fzn_backend.engine.engine cimport Engine
from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.store cimport Store
from fzn_backend.engine.terms cimport Atom


@cython.final
cdef class Widening:
    cdef bint is_needed
    cdef bint is_listening
    cdef bint is_due
    cdef Value propagation
    cdef int guesses
    cdef Value failures_at_guess
    cdef bint is_active
    cdef Atom box
    cdef Value radius
    cdef int detours
    cdef Value patience
    cdef Value deadline

    cdef bint propagate(self, Engine engine) except -1
    cdef Atom choose(self, Store store, Value failures) noexcept
    cdef void note_choice(self, Store store, Atom choice, Value failures) noexcept
    cdef int make_box(self, Engine engine, Value failures) except -1
    cdef void reset(self) noexcept
