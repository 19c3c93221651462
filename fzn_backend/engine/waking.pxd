# Queues the propagators that have subscribed to a change. This is the innermost loop of propagation.
from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport INFINITE, Value
from fzn_backend.engine.propagator cimport ON_FIX, ON_HOLE, Propagator
from fzn_backend.engine.queue cimport RevisionQueue, priority_of, push
from fzn_backend.engine.store cimport CHANNEL, NONE, Change, Store, Subscription, Variable


# Returns the number of subscriptions that it has looked at.
cdef inline int announce(Store store, RevisionQueue* queue, int position) except -1:
    cdef Change* change = &store.trail[position]
    cdef int view = change.view
    cdef Variable* variable = &store.variables[view >> 1]
    cdef vector[Subscription]* lists
    cdef int count = 0
    if variable.subscribers != NONE:
        lists = &store.subscribers[variable.subscribers]
        count = wake_all(store, queue, lists + (view & 1), change)
        if store.is_fixed(view) and store.latest[view] == position > store.latest[view ^ 1]:
            count += wake_all(store, queue, lists + ON_FIX, change)
    if variable.owner != NONE and view & 1 and change.source != CHANNEL:
        variable = &store.variables[variable.owner]
        if variable.subscribers != NONE:
            count += wake_all(store, queue, &store.subscribers[variable.subscribers + ON_HOLE], change)
    return count


cdef inline int wake_all(
    Store store, RevisionQueue* queue, vector[Subscription]* subscriptions, Change* change
) except -1:
    cdef Subscription* subscription = subscriptions.data()
    cdef Subscription* end = subscription + subscriptions.size()
    # This wraps for a view that is too wide to have weighted subscriptions.
    cdef Value rise = change.bound - change.old_bound
    cdef int source = change.source
    while subscription != end:
        wake(store, queue, <Propagator>subscription.propagator, subscription.weight, source, rise)
        subscription += 1
    return subscriptions.size()


cdef inline int wake(
    Store store, RevisionQueue* queue, Propagator propagator, Value weight, int source, Value rise
) except -1:
    cdef bint wanted = propagator.budget != INFINITE
    if weight > 0:
        if not wanted:
            return 0
        store.save(&propagator.budget, propagator.budget - weight * rise)
        wanted = propagator.budget < 0
    else:
        wanted &= (source != propagator.index) | (propagator.idempotent == 0)
        if weight < 0 and wanted:
            propagator.changed.push_back(~weight)
    if propagator.cost_varies and wanted and not propagator.queued:
        propagator.priority = priority_of(propagator.evaluate(store))
    push(queue, propagator, wanted)
    return 0
