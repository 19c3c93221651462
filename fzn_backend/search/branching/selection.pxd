from fzn_backend.search.tree.brancher cimport Brancher


cdef class Scores(Brancher):
    cpdef double score(self, int variable) noexcept
