cimport cython
from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value, Word
from fzn_backend.engine.store cimport NONE, Store
from fzn_backend.engine.terms cimport Atom, make_atom

# An atom in eight bytes. If its bound does not fit, the view is complemented and the bound is an
# index into the table of wide bounds.
cdef struct Packed:
    int view
    int bound

# Stands in the arena before the clause's atoms, of which the first two are watched.
cdef struct Header:
    int size
    int cursor          # where the search for a new watch last stopped
    int constraint      # the model's constraint, or NONE
    float activity
    int glue            # 0 for a clause that must be kept
    char recently_used
    char doomed
    char vivified

cdef enum:
    HEADER_CELLS = 3

cdef struct Watch:
    Packed blocker      # if this is true, so is the clause
    int trigger         # the bound at which the watched atom becomes false, cut to 32 bits
    int clause          # a place in the arena, or for a binary clause -2 - its constraint

# The watches of a view with many values are spread over several lists, by their trigger.
cdef struct Ladder:
    Value base
    int first
    int shift


@cython.final
cdef class Clauses:
    cdef Store store
    cdef vector[Packed] arena
    cdef vector[Value] wide_bounds
    cdef vector[vector[Watch]] watches
    cdef vector[int] ladder_of
    cdef vector[Ladder] ladders
    cdef vector[vector[Watch]] rungs
    cdef int first_learnt
    cdef readonly Value learnt_count
    cdef readonly Value visits
    cdef int failed_clause

    cdef int grow(self) except -1
    cdef int add(self, vector[Atom]* atoms, int constraint, int glue) except -2
    cdef int add_and_assert(self, vector[Atom]* atoms, int glue) except -2
    cdef Packed pack(self, Atom atom) except *
    cdef int prepare(self, int view) except -1
    cdef int attach(self, int clause) except -1
    cdef bint propagate(self, int position) except -1
    cdef bint visit(self, vector[Watch]* watches, int view, Value above, Value up_to) except -1
    cdef int cite(self, int clause, int except_view) except -1

    cdef inline Header* header(self, int clause) noexcept:
        return <Header*>&self.arena[clause]

    cdef inline Packed* atoms(self, int clause) noexcept:
        return &self.arena[clause + HEADER_CELLS]

    cdef inline Atom unpack(self, Packed packed) noexcept:
        if packed.view < 0:
            return make_atom(~packed.view, self.wide_bounds[packed.bound])
        return make_atom(packed.view, packed.bound)

    cdef inline bint is_watched(self, int view) noexcept:
        return self.ladder_of[view] != NONE or not self.watches[view].empty()

    cdef inline int watch(self, Atom atom, Packed blocker, int trigger, int clause) except -1:
        cdef vector[Watch]* watches = self.watches_of(atom)
        watches.emplace_back()
        watches.back().blocker = blocker
        watches.back().trigger = trigger
        watches.back().clause = clause
        return 0

    # The list that is visited when the atom becomes false.
    cdef inline vector[Watch]* watches_of(self, Atom atom) noexcept:
        cdef Ladder* ladder
        if self.ladder_of[atom.view ^ 1] == NONE:
            return &self.watches[atom.view ^ 1]
        ladder = &self.ladders[self.ladder_of[atom.view ^ 1]]
        return &self.rungs[ladder.first + ((<Word>(1 - atom.bound) - <Word>ladder.base) >> ladder.shift)]
