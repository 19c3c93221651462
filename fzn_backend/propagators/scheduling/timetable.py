"""`cumulative` by time-tabling: no task may overlap a time at which the others leave it no room.

A task's compulsory part runs from its latest start to its earliest end. The explanations are the
pointwise ones of Schutt, Feydy, Stuckey and Wallace, "Explaining the cumulative propagator".
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import INFINITE, Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import (
    Atom,
    Term,
    at_least,
    at_most,
    negative,
    offset_of,
)
from cython.cimports.fzn_backend.propagators.scheduling.tasks import Task
from cython.cimports.fzn_backend.propagators.scheduling.timetable import Rectangle
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

# A deduction from the compulsory parts that cover all of first..last.
Deduction = cython.struct(rule=cython.int, task=cython.int, first=Value, last=Value)
LATER = cython.declare(cython.int, 0)
EARLIER = cython.declare(cython.int, 1)
SHORTER = cython.declare(cython.int, 2)
LIGHTER = cython.declare(cython.int, 3)
MORE_CAPACITY = cython.declare(cython.int, 4)
# A peak that is longer than this many durations is crossed in one step, not point by point.
STEP_LIMIT = cython.declare(Value, 4)


@cython.final
@cython.cclass
class Timetable(Propagator):
    """Leaves it to the caller that a task alone fits the capacity."""

    tasks: vector[Task]
    capacity: Term
    heaviest: Value
    # The profile. It is that of the present branch if the trailed `version` equals `builds`.
    parts: vector[Rectangle]  # for each task
    peaks: vector[Rectangle]  # the steps of the profile that may be in some task's way
    highest: Value
    limit: Value
    builds: Value
    version: Value
    deductions: vector[Deduction]
    deduction_count: Value  # trailed
    events: vector[pair[Value, Value]]
    candidates: vector[pair[Value, cython.int]]

    def __init__(self, tasks: list[tuple[int, int, int]], capacity: Term) -> None:
        for start, duration, demand in tasks:
            self.tasks.push_back(Task(start, duration, demand))
        self.parts.resize(len(tasks))
        self.capacity = capacity
        self.version = NONE

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        for index in range(self.tasks.size()):
            task = self.tasks[index]
            self.watch_bounds(store, task.start, index)
            self.watch_lower(store, task.duration, index)
            self.watch_lower(store, task.demand, index)
            self.heaviest = max(self.heaviest, store.upper(task.demand))
        self.watch_upper(store, self.capacity)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return 16 + 2 * self.tasks.size()

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        if self.is_profile_current(store):
            for changed in self.changed:
                if not self.filter(store, changed):
                    return False
            return True
        if not self.build_profile(store):
            return False
        if not self.peaks.empty():
            for index in range(self.tasks.size()):
                if not self.filter(store, index):
                    return False
        return True

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def part_of(self, store: Store, index: cython.int) -> Rectangle:
        task = self.tasks[index]
        begin = store.upper(task.start)
        end = store.lower(task.start) + store.lower(task.duration)
        if begin >= end or store.lower(task.demand) == 0:
            return Rectangle(0, 0, 0)
        return Rectangle(begin, end, store.lower(task.demand))

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_profile_current(self, store: Store) -> cython.bint:
        if self.version != self.builds or self.limit != store.upper(self.capacity):
            return False
        for index in self.changed:
            new, old = self.part_of(store, index), self.parts[index]
            if new.begin != old.begin or new.end != old.end or new.height != old.height:
                return False
        return True

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def build_profile(self, store: Store) -> cython.bint:
        self.builds += 1
        store.save(cython.address(self.version), self.builds)
        self.limit = store.upper(self.capacity)
        self.events.clear()
        for index in range(self.tasks.size()):
            part = self.part_of(store, index)
            self.parts[index] = part
            if part.height:
                self.events.push_back(pair[Value, Value](part.begin, part.height))
                self.events.push_back(pair[Value, Value](part.end, -part.height))
        sort(self.events.begin(), self.events.end())

        self.peaks.clear()
        height: Value = 0
        summit: Value = 0
        self.highest = 0
        for index in range(1, self.events.size()):
            begin, end = self.events[index - 1].first, self.events[index].first
            height += self.events[index - 1].second
            if height > self.highest:
                self.highest, summit = height, begin + max(end - begin - 1, 0) // 2
                if height > self.limit:
                    break  # before the sum can overflow
            if begin < end and height and height + self.heaviest > self.limit:
                self.peaks.push_back(Rectangle(begin, end, height))
        atom = at_least(self.capacity, self.highest)
        return self.deduce(store, atom, MORE_CAPACITY, NONE, summit, summit)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def filter(self, store: Store, index: cython.int) -> cython.bint:
        task = self.tasks[index]
        if store.upper(task.demand) + self.highest <= self.limit:
            return True
        demand = store.lower(task.demand)
        if demand + self.highest > self.limit:
            if store.lower(task.duration) and not store.is_fixed(task.start):
                if not (self.push_later(store, index) and self.push_earlier(store, index)):
                    return False
            if not store.is_fixed(task.duration) and not self.shorten(store, index):
                return False
        return store.is_fixed(task.demand) or self.lighten(store, index)

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def peak_after(self, time: Value) -> cython.int:
        """The first peak that ends after the time."""
        low: cython.int = 0
        high: cython.int = self.peaks.size()
        while low < high:
            middle = (low + high) >> 1
            if self.peaks[middle].end <= time:
                low = middle + 1
            else:
                high = middle
        return low

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def room_at(self, place: cython.int, index: cython.int) -> Value:
        """What the other tasks leave of the capacity during a peak."""
        peak, part = self.peaks[place], self.parts[index]
        own = part.height if part.begin <= peak.begin < part.end else 0
        return self.limit - peak.height + own

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def push_later(self, store: Store, index: cython.int) -> cython.bint:
        task = self.tasks[index]
        length, demand = store.lower(task.duration), store.lower(task.demand)
        start = store.lower(task.start)
        place = self.peak_after(start)
        count: cython.int = self.peaks.size()
        while True:
            obstacle: cython.int = NONE
            while place < count and self.peaks[place].begin < start + length:
                if self.room_at(place, index) < demand:
                    obstacle = place
                place += 1
            if obstacle == NONE:
                return True
            end = self.peaks[obstacle].end
            while start < end:
                first = min(end, start + length) - 1
                start = end if end - start > STEP_LIMIT * length else first + 1
                atom = at_least(task.start, start)
                if not self.deduce(store, atom, LATER, index, first, start - 1):
                    return False

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def push_earlier(self, store: Store, index: cython.int) -> cython.bint:
        task = self.tasks[index]
        length, demand = store.lower(task.duration), store.lower(task.demand)
        end = store.upper(task.start) + length
        if self.peaks.empty() or self.peaks.back().end <= end - length:
            return True
        place = self.peak_after(end - 1)
        if place == cython.cast(cython.int, self.peaks.size()) or self.peaks[place].begin >= end:
            place -= 1
        while True:
            obstacle: cython.int = NONE
            while place >= 0 and self.peaks[place].end > end - length:
                if self.room_at(place, index) < demand:
                    obstacle = place
                place -= 1
            if obstacle == NONE:
                return True
            begin = self.peaks[obstacle].begin
            while end > begin:
                last = max(begin, end - length)
                end = begin if end - begin > STEP_LIMIT * length else last
                atom = at_most(task.start, end - length)
                if not self.deduce(store, atom, EARLIER, index, end, last):
                    return False

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def shorten(self, store: Store, index: cython.int) -> cython.bint:
        """The task must end by the first obstacle after its latest start."""
        task = self.tasks[index]
        earliest, latest = store.lower(task.start), store.upper(task.start)
        for place in range(self.peak_after(latest), cython.cast(cython.int, self.peaks.size())):
            time = max(self.peaks[place].begin, latest)
            if time - earliest >= store.upper(task.duration):
                break
            if self.room_at(place, index) < store.lower(task.demand):
                atom = at_most(task.duration, time - earliest)
                return self.deduce(store, atom, SHORTER, index, time, time)
        return True

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def lighten(self, store: Store, index: cython.int) -> cython.bint:
        """The demand must fit a peak that the task overlaps wherever it starts."""
        task = self.tasks[index]
        if store.lower(task.duration) == 0:
            return True
        latest = store.upper(task.start)
        end = store.lower(task.start) + store.lower(task.duration)
        if latest >= end and not store.learning:
            return True  # a later profile may split the peak, so the order of revisions would tell
        for place in range(self.peak_after(latest), cython.cast(cython.int, self.peaks.size())):
            peak = self.peaks[place]
            if peak.begin >= end:
                break
            last = max(peak.begin, latest)
            atom = at_most(task.demand, self.room_at(place, index))
            if not self.deduce(store, atom, LIGHTER, index, min(last, end - 1), last):
                return False
        return True

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def deduce(
        self,
        store: Store,
        atom: Atom,
        rule: cython.int,
        task: cython.int,
        first: Value,
        last: Value,
    ) -> cython.bint:
        if store.is_true(atom):
            return True
        token = self.deduction_count
        if store.explaining:
            self.deductions.resize(token)
            self.deductions.push_back(Deduction(rule, task, first, last))
            store.save(cython.address(self.deduction_count), token + 1)
        return store.enforce_lazily(atom, token)

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        deduction = self.deductions[token]
        rule, first, last = deduction.rule, deduction.first, deduction.last
        if rule == MORE_CAPACITY:
            self.cite_load(
                store, NONE, first, last, atom.bound + offset_of(self.capacity), position
            )
            return
        task = self.tasks[deduction.task]
        length = store.lower_at(task.duration, position)
        demand = store.lower_at(task.demand, position)
        if rule == LATER:
            last = max(first, atom.bound + offset_of(task.start) - 1)
        elif rule == EARLIER:
            first = min(last, offset_of(task.start) - atom.bound + length)
        elif rule == SHORTER:
            length = offset_of(task.duration) - atom.bound + 1
        else:
            demand = offset_of(task.demand) - atom.bound + 1
        # Of the four conditions that put the task in the way, the atom denies one.
        if rule != EARLIER:
            store.because(at_least(task.start, first + 1 - length))
        if rule != LATER:
            store.because(at_most(task.start, last))
        if rule != SHORTER:
            store.because(at_least(task.duration, length))
        if rule != LIGHTER:
            store.because(at_least(task.demand, demand))
        limit = store.upper_at(self.capacity, position)
        spare = self.cite_load(store, deduction.task, first, last, limit + 1 - demand, position)
        store.because(at_most(self.capacity, limit + spare))

    @cython.cfunc
    def cite_load(
        self,
        store: Store,
        excluded: cython.int,
        first: Value,
        last: Value,
        needed: Value,
        position: cython.int,
    ) -> Value:
        """Cite tasks that use what is needed throughout first..last, and return the surplus.

        Those that add nothing to the nogood come first, and then the heaviest.
        """
        self.candidates.clear()
        for index in range(cython.cast(cython.int, self.tasks.size())):
            task = self.tasks[index]
            if index == excluded or store.upper_at(task.start, position) > first:
                continue
            length = store.lower_at(task.duration, position)
            if store.lower_at(task.start, position) + length <= last:
                continue
            demand = store.lower_at(task.demand, position)
            is_free: cython.bint = (
                store.cited_lower(task.start) + length > last
                and -store.cited_lower(negative(task.start)) <= first
                and store.cited_lower(task.demand) >= demand
            )
            if demand:
                rank = -INFINITE if is_free else -demand
                self.candidates.push_back(pair[Value, cython.int](rank, index))
        sort(self.candidates.begin(), self.candidates.end())
        for candidate in self.candidates:
            if needed <= 0:
                break
            task = self.tasks[candidate.second]
            length = store.lower_at(task.duration, position)
            demand = store.lower_at(task.demand, position)
            if demand > store.root_lower(task.demand):
                demand = min(demand, needed)
            store.because(at_most(task.start, first))
            store.because(at_least(task.start, last + 1 - length))
            store.because(at_least(task.duration, length))
            store.because(at_least(task.demand, demand))
            needed -= demand
        return -needed
