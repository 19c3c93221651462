from libcpp.vector cimport vector

from fzn_backend.relaxation.workspace cimport Workspace

cdef vector[char] refine(Workspace workspace) except *
