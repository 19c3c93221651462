from fzn_backend.engine.numbers cimport Value

cdef struct Rectangle:
    Value begin
    Value end
    Value height
