# The rises in cost for each unit moved, added up.
cdef struct History:
    double rise
    double count
