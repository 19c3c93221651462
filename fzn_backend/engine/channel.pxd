from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.store cimport NONE, Block, Store
from fzn_backend.engine.terms cimport Atom

cdef int add_block(Store store, int variable, vector[Value]* values) except -1
cdef int mirror_block(Store store, int variable) except -1
cdef bint follow_bound(Store store, int position) except -1
cdef bint follow_value(Store store, int position) except -1
cdef int explain_channel(Store store, int token, Atom atom, int position) except -1

# Why the channel made a change.
cdef enum:
    PASSED_FROM_BELOW = 0   # a value literal is false because a bound has passed it
    PASSED_FROM_ABOVE = 1
    BOUNDS_MET = 2          # a value literal is true because both bounds are at its value
    VALUE_TAKEN = 3         # a bound follows a true value literal
    HOLES_SKIPPED = 4       # a bound moves past false value literals


# A quick test that a raised bound needs no following: it rests on a value, and not the only one.
cdef inline bint is_in_step(Store store, int view) noexcept:
    cdef Block* block = &store.blocks[store.variables[view >> 1].block]
    if block.mirrored or block.values != NONE:
        return False
    cdef Value value = store.bounds[view] * (1 - 2 * (view & 1))
    return (store.bounds[2 * (block.first + value - block.base) + 1] < 0) & (not store.is_fixed(view))
