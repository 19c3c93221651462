# For terms without value literals, which lose a value only when a bound reaches it.
# A *face* is a term (side 0) or its negative (side 1), so that one rule serves both bounds.
from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.store cimport Store
from fzn_backend.engine.terms cimport (
    Atom, Term, at_least, at_most, make_atom, negated, negative, offset_of,
)


cdef inline Term face_of(Term term, int side) noexcept:
    return negative(term) if side else term


cdef inline Value bound_of(Store store, Term term, int side) noexcept:
    return store.upper(term) if side else store.lower(term)


# That the bound on this side has come as far as the value.
cdef inline Atom reaching(Term term, int side, Value value) noexcept:
    return at_most(term, value) if side else at_least(term, value)


# Moves a bound inward by one value, so that the atom to explain tells which value that was.
cdef inline bint step(Store store, Term term, int side, int token) except -1:
    cdef Term face = face_of(term, side)
    return store.enforce_lazily(at_least(face, store.lower(face) + 1), token)


cdef inline Value value_stepped_over(Term term, int side, Atom atom) noexcept:
    cdef Value value = atom.bound - 1 + offset_of(face_of(term, side))
    return -value if side else value


# Cites the bound from which a step was taken.
cdef inline int cite_step(Store store, Atom atom) except -1:
    return store.because(make_atom(atom.view, atom.bound - 1))


cdef inline bint was_fixed(Store store, Term term, int position) noexcept:
    return store.lower_at(term, position) == store.upper_at(term, position)


# Cites the value of a term that was fixed before this position.
cdef inline int cite_value(Store store, Term term, int position) except -1:
    cdef Atom atom
    if store.has_values(term):
        atom = store.equals(term, store.lower(term))
        if store.is_true(atom) and store.position_of(atom) < position:
            return store.because(atom)
    store.because_lower(term)
    return store.because_upper(term)


# Cites that the term had lost the value before this position.
cdef inline int cite_absence(Store store, Term term, Value value, int position) except -1:
    if value < store.lower_at(term, position):
        return store.because(at_least(term, value + 1))
    if value > store.upper_at(term, position):
        return store.because(at_most(term, value - 1))
    return store.because(negated(store.equals(term, value)))
