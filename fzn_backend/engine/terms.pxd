# How variables and conditions on them are written.
#
# A *view* is a variable or its negative: variable v has the views 2v and 2v + 1.
# A *term* is a view plus a constant, packed into one integer. Variable 0 is fixed at 0, so
# constants are terms too.
# A *literal* is a term read as the condition `term >= 1`. A 0/1 term is its own literal.
# An *atom* is the condition `view >= bound`. Every pruning, reason and clause is made of atoms.
from libc.stdint cimport int64_t, uint32_t

from fzn_backend.engine.numbers cimport INFINITE, Value, saturating_difference

ctypedef int64_t Term
ctypedef int64_t Literal

cdef struct Atom:
    Value bound
    int view

cdef enum:
    # Offsets stay below this, so that two can be added without leaving 32 bits.
    OFFSET_LIMIT = 1 << 29


cdef inline Term make_term(int view, Value offset) noexcept:
    return offset * (<Term>1 << 32) + view


cdef inline int view_of(Term term) noexcept:
    return <int><uint32_t>term


cdef inline int variable_of(Term term) noexcept:
    return view_of(term) >> 1


cdef inline Value offset_of(Term term) noexcept:
    return term >> 32


cdef inline Term negative(Term term) noexcept:
    return make_term(view_of(term) ^ 1, -offset_of(term))


cdef inline Term shifted(Term term, Value offset) noexcept:
    return term + offset * (<Term>1 << 32)


cdef inline Literal truth(bint value) noexcept:
    return make_term(0, 1 if value else 0)


cdef inline Literal opposite(Literal literal) noexcept:
    return shifted(negative(literal), 1)


cdef inline Atom make_atom(int view, Value bound) noexcept:
    cdef Atom atom
    atom.view = view
    atom.bound = bound
    return atom


cdef inline Atom at_least(Term term, Value value) noexcept:
    return make_atom(view_of(term), saturating_difference(value, offset_of(term)))


cdef inline Atom at_most(Term term, Value value) noexcept:
    return make_atom(view_of(term) ^ 1, saturating_difference(offset_of(term), value))


cdef inline Atom holds(Literal literal) noexcept:
    return make_atom(view_of(literal), 1 - offset_of(literal))


cdef inline Atom fails(Literal literal) noexcept:
    return make_atom(view_of(literal) ^ 1, offset_of(literal))


cdef inline Atom negated(Atom atom) noexcept:
    return make_atom(atom.view ^ 1, 1 - atom.bound)
