from fzn_backend.engine.store cimport Store
from fzn_backend.engine.terms cimport Atom, Term

cdef bint cite_if_apart(Store store, Term first, Term second) except -1
cdef bint copy_holes(Store store, Term source, Term target, Atom condition) except -1
