cimport cython


@cython.final
cdef class Clock:
    cdef double started
    cdef double deadline
    cdef int countdown

    cpdef double elapsed(self) noexcept
    cpdef int check(self) except -1

    # Accounts for some work, and looks at the time and at signals when enough has been done.
    cdef inline int tick(self, int work) except -1:
        self.countdown -= work
        return self.check() if self.countdown < 0 else 0
