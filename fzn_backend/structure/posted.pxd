cimport cython
from libcpp.vector cimport vector

from fzn_backend.engine.clauses cimport Watch
from fzn_backend.engine.engine cimport Engine
from fzn_backend.engine.numbers cimport Value, Word
from fzn_backend.engine.store cimport Store
from fzn_backend.engine.terms cimport Atom, Term
from fzn_backend.structure.graph cimport Graph
from fzn_backend.structure.tables cimport Table, Tables


cdef class Reader:
    cdef Engine engine
    cdef Store store
    cdef readonly vector[int] variables
    cdef vector[int] vertices
    cdef vector[Atom] atoms

    cdef int read(self, Tables tables) except -1
    cdef int read_clauses(self) except -1
    cdef int read_watches(self, int view, vector[Watch]* watches) except -1
    cdef int end_clause(self) except -1
    cdef int read_propagators(self) except -1
    cpdef int vertex_of(self, Term term) noexcept
    cdef int on_clause(self, vector[Atom]* atoms) except -1
    cdef int on_table(self, Table* table) except -1
    cdef int on_disequality(self, Term first, Term second) except -1
    cdef int on_conflicts(self, int source, int other, Word* conflicts) except -1
    cdef int on_propagator(self, int index, vector[int]* variables) except -1


@cython.final
cdef class Network(Reader):
    cdef readonly Graph graph
    cdef object problem
    cdef vector[char] is_hard
    cdef vector[int] degrees
    cdef vector[int] scope
    cdef vector[Value] stamps
    cdef vector[int] partners
    cdef Value stamp

    cdef int take(self, int variable) except -1
    cdef int take_scope(self, int constraint) except -1
    cdef int end_scope(self, bint is_hard) except -1


# A number for each value of a variable, which rises with it and has few gaps.
cdef inline Value place_of(Store store, int variable, Value value) noexcept:
    cdef int block = store.variables[variable].block
    return value if block < 0 else store.index_from(&store.blocks[block], value)
