# Acts on the new changes of the trail, for the engine and for forward checking.
from libcpp.vector cimport vector

from fzn_backend.engine.channel cimport follow_bound, follow_value, is_in_step
from fzn_backend.engine.clauses cimport Clauses
from fzn_backend.engine.engine cimport Engine
from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.queue cimport RevisionQueue
from fzn_backend.engine.store cimport CHANNEL, NONE, Change, Store, Variable
from fzn_backend.engine.waking cimport announce, rise_of


# Passes each through the channel, the clauses and the subscriptions, which fill `queue`.
# With `fixed`, the clauses are left out, and it gets each variable that a change finds fixed.
# False means a conflict.
cdef inline bint follow(
    Engine engine, Store store, Clauses clauses, RevisionQueue* queue, vector[int]* fixed
) except -1:
    cdef int position, source, clause
    cdef size_t view
    cdef Value rise
    cdef Change* change
    cdef Variable* variable
    cdef bint consistent
    while store.trail.begin() + engine.head != store.trail.end():
        position = engine.head
        engine.head += 1
        change = &store.trail[position]
        view = change.view
        source = change.source
        rise = rise_of(change)
        variable = &store.variables[view >> 1]
        if variable.block != NONE:
            consistent = is_in_step(store, view) or follow_bound(store, position)
        elif variable.owner != NONE and source != CHANNEL:
            consistent = follow_value(store, position)
        else:
            consistent = True
        if not consistent:
            engine.culprit = NONE
            engine.state_conflict()
            return False
        if fixed != NULL:
            if store.is_fixed(2 * store.subject(view >> 1)):
                fixed.push_back(store.subject(view >> 1))
        elif clauses.is_watched(view) and not clauses.propagate(position):
            clause = clauses.failed_clause
            engine.culprit = -2 - clause if clause < 0 else clauses.header(clause).constraint
            engine.emptied_variable = NONE
            return False
        engine.work += 4 + announce(store, queue, position, view, variable, source, rise)
    return True
