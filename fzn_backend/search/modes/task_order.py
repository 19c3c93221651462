"""Holds tasks in the order that they have on their resources, and otherwise lets them slide."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import Term, at_least, at_most
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector

CHANGES_PER_VARIABLE = cython.declare(cython.size_t, 10)
Precedence = cython.struct(earlier=Term, later=Term, gap=Value, time=Value)
# A part of a resource, and the task that has used it last.
Lane = cython.struct(start=Term, begun=Value, end=Value, width=Value)


@cython.final
@cython.cclass
class TaskOrder(Propagator):
    """Its precedences hold while `epoch <= current`. Each reason says so, and the epoch only rises,
    so nothing that is learnt outlives them."""

    starts: vector[Term]
    epoch: Term
    current: Value
    precedences: vector[Precedence]

    def __init__(self, starts: list[int], epoch: Term) -> None:
        self.starts = starts
        self.epoch = epoch
        self.idempotent = True

    def clear(self, current: Value) -> None:
        """At the root, where the epoch is at least this and not yet fixed."""
        self.current = current
        self.precedences.clear()

    def chain(self, tasks: list[tuple[int, int, int, int]], capacity: Value) -> None:
        """A task is its time, its duration, its demand and its start's term, in order of time."""
        lanes = vector[Lane](1, Lane(0, 0, -(2**62), capacity))
        time: Value
        duration: Value
        demand: Value
        start: Term
        for time, duration, demand, start in tasks:
            missing = demand
            # The lane that has been idle for the shortest time leaves the most to the later tasks.
            while missing > 0:
                best = NONE
                for index in range(cython.cast(cython.int, lanes.size())):
                    if lanes[index].end <= time and (
                        best == NONE or lanes[index].end > lanes[best].end
                    ):
                        best = index
                if best == NONE:
                    break
                lane = lanes[best]
                if lane.end > lane.begun:
                    gap = lane.end - lane.begun
                    self.precedences.push_back(Precedence(lane.start, start, gap, time))
                lanes[best].width -= missing
                missing -= lane.width
                if missing >= 0:
                    lanes[best] = lanes.back()
                    lanes.pop_back()
            lanes.push_back(Lane(start, time, time + duration, demand))

    def close(self) -> None:
        """After the last chain."""
        sort(self.precedences.begin(), self.precedences.end(), is_earlier)

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        self.watch_upper(store, self.epoch)
        for start in self.starts:
            self.watch_bounds(store, start)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return 16

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        guard = at_most(self.epoch, self.current)
        if not store.is_true(guard):
            return True
        # The order may close a cycle, round which bounds would creep. Then it is given up.
        changes = store.trail.size() - store.levels.back().changes if store.level else 0
        if changes > CHANGES_PER_VARIABLE * store.variables.size() + 1000:
            store.because(guard)
            return store.fail()
        for each in self.precedences:
            if store.lower(each.earlier) + each.gap > store.lower(each.later):
                store.because(guard)
                store.because_lower(each.earlier)
                if not store.enforce(at_least(each.later, store.lower(each.earlier) + each.gap)):
                    return False
        for index in range(cython.cast(cython.int, self.precedences.size()) - 1, -1, -1):
            each = self.precedences[index]
            if store.upper(each.later) - each.gap < store.upper(each.earlier):
                store.because(guard)
                store.because_upper(each.later)
                if not store.enforce(at_most(each.earlier, store.upper(each.later) - each.gap)):
                    return False
        return True


@cython.cfunc
@cython.exceptval(check=False)
def is_earlier(one: Precedence, other: Precedence) -> cython.bint:  # type: ignore[valid-type]
    return one.time < other.time  # type: ignore[attr-defined]
