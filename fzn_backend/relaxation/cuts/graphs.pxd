# A literal counts as `offset + sign * column`.
cdef struct Share:
    int column
    int sign
    int offset
