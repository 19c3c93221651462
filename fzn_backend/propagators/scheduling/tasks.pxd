# What the propagators of resources share. All terms are narrow, and no duration is negative.
from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.store cimport Store
from fzn_backend.engine.terms cimport Term, at_least, at_most, negative

cdef struct Task:
    Term start
    Term duration
    Term demand

# A task at its least duration and demand, on a time axis that may be reversed.
cdef struct Span:
    Value earliest  # the bounds of `start + shift`
    Value latest
    Value length
    Value demand
    Value shift
    Term start
    Task* task


# Makes spans of the tasks that have a demand, which counts as at most `ceiling`.
cdef inline int take_spans(
    Store store, vector[Task]* tasks, bint reverse, Value ceiling, vector[Span]* spans
) except -1:
    cdef Span span
    cdef size_t index
    spans.clear()
    for index in range(tasks.size()):
        span.task = tasks.data() + index
        span.demand = min(store.lower(span.task.demand), ceiling)
        if span.demand > 0:
            span.length = store.lower(span.task.duration)
            span.start = negative(span.task.start) if reverse else span.task.start
            span.shift = -span.length if reverse else 0
            span.earliest = store.lower(span.start) + span.shift
            span.latest = store.upper(span.start) + span.shift
            spans.push_back(span)
    return 0


cdef inline int cite_size(Store store, Span* span) except -1:
    store.because(at_least(span.task.duration, span.length))
    return store.because(at_least(span.task.demand, span.demand))


cdef inline int cite_start_from(Store store, Span* span, Value time) except -1:
    return store.because(at_least(span.start, time - span.shift))


cdef inline int cite_start_by(Store store, Span* span, Value time) except -1:
    return store.because(at_most(span.start, time - span.shift))


cdef inline bint postpone(Store store, Span* span, Value time) except -1:
    return store.enforce(at_least(span.start, time - span.shift))


cdef inline bint starts_earlier(const Span& first, const Span& second) noexcept:
    return first.earliest < second.earliest
