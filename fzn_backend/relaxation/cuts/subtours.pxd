# It is taken if `offset + sign * column` is 1.
cdef struct Arc:
    int tail
    int head
    int column
    int sign
    int offset
