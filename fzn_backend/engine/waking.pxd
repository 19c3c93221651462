# Queues the propagators that have subscribed to a change. This is the innermost loop of propagation.
from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport INFINITE, Value
from fzn_backend.engine.propagator cimport ON_FIX, ON_HOLE, Propagator
from fzn_backend.engine.queue cimport RevisionQueue, priority_of, push
from fzn_backend.engine.store cimport CHANNEL, NONE, Change, Store, Subscription, Variable


# This wraps for a view that is too wide to have weighted subscriptions.
cdef inline Value rise_of(Change* change) noexcept:
    return change.bound - change.old_bound


# For the change at `position`. Returns the number of subscriptions that it has looked at.
cdef inline Value announce(
    Store store, RevisionQueue* queue, int position, size_t view, Variable* variable, int source, Value rise
) except -1:
    cdef vector[Subscription]* lists
    cdef Value count = 0
    if variable.subscribers != NONE:
        lists = &store.subscribers[variable.subscribers]
        count = wake_all(store, queue, lists + (view & 1), source, rise)
        if store.is_fixed(view) and store.latest[view] == position > store.latest[view ^ 1]:
            count += wake_all(store, queue, lists + ON_FIX, source, rise)
    if variable.owner != NONE and view & 1 and source != CHANNEL:
        variable = &store.variables[variable.owner]
        if variable.subscribers != NONE:
            count += wake_all(store, queue, &store.subscribers[variable.subscribers + ON_HOLE], source, rise)
    return count


# Propagators travel as plain pointers here, since Cython would count each reference to an object.
cdef inline Value wake_all(
    Store store, RevisionQueue* queue, vector[Subscription]* subscriptions, int source, Value rise
) except -1:
    cdef Subscription* subscription = subscriptions.data()
    cdef Value count = subscriptions.size()
    cdef Subscription* end = subscription + count
    while subscription != end:
        wake(store, queue, subscription.propagator, subscription.weight, source, rise)
        subscription += 1
    return count


cdef inline int wake(
    Store store, RevisionQueue* queue, void* propagator, Value weight, int source, Value rise
) except -1:
    cdef Value* budget = &(<Propagator>propagator).budget
    cdef size_t wanted = budget[0] != INFINITE
    if weight > 0:
        if not wanted:
            return 0
        store.save(budget, budget[0] - weight * rise)
        wanted = budget[0] < 0
    else:
        wanted &= (source != (<Propagator>propagator).index) | ((<Propagator>propagator).idempotent == 0)
        if weight < 0 and wanted:
            (<Propagator>propagator).changed.push_back(~weight)
    if (<Propagator>propagator).cost_varies and wanted and not (<Propagator>propagator).queued:
        (<Propagator>propagator).priority = priority_of((<Propagator>propagator).evaluate(store))
    push(queue, propagator, wanted)
    return 0
