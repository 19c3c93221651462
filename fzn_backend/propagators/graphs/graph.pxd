cimport cython
from libcpp.vector cimport vector

from fzn_backend.engine.terms cimport Atom

# An arc as one of its ends sees it. It is chosen if `view >= bound`.
cdef struct Link:
    int node    # the other end
    int arc
    int view
    int bound


@cython.final
cdef class Graph:
    cdef readonly list nodes
    cdef readonly list arcs
    cdef vector[Atom] has_node
    cdef vector[vector[Link]] leaving
    cdef vector[vector[Link]] entering


cdef inline Atom chosen(Link link) noexcept:
    cdef Atom atom
    atom.view = link.view
    atom.bound = link.bound
    return atom
