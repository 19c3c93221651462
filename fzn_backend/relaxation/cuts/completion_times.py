"""Cuts for tasks that share a resource: they cannot all start early, nor all end late.

Of any set of tasks, the energies times the midpoints add up to at least what they would if the
resource were full from the earliest start on (Queyranne, "Structure of a Simple Scheduling
Polyhedron").
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value, Wide, ceiling_divide, magnitude
from cython.cimports.fzn_backend.relaxation.cuts.collecting import Cuts, Separator
from cython.cimports.fzn_backend.relaxation.cuts.completion_times import Task
from cython.cimports.fzn_backend.relaxation.program import Entry, make_entry
from cython.cimports.libc.math import sqrt
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

# So many of the tasks' earliest starts are tried as the start of the set.
RELEASES = cython.declare(cython.size_t, 12)
# Below these, no sum here leaves 128 bits, and no coefficient is too large for a double.
LARGEST_TIME = 2**30
LARGEST_ENERGY = 2**30


@cython.final
@cython.cclass
class CompletionTimes(Separator):
    tasks: vector[Task]
    capacity: Value

    def __init__(
        self, tasks: list[tuple[tuple[dict[int, float], float], int, int]], capacity: Value
    ) -> None:
        """Each task has the sum that is its start, its least duration and its least demand."""
        self.capacity = capacity
        for (coefficients, offset), duration, demand in tasks:
            is_modest = abs(offset) < LARGEST_TIME and 0 < duration * demand < LARGEST_ENERGY
            for column, sign in coefficients.items():
                if is_modest and capacity < LARGEST_ENERGY:
                    side = 2 * column + (sign < 0)
                    self.tasks.push_back(Task(side, int(offset), duration, duration * demand))

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def separate(self, cuts: Cuts) -> cython.int:
        for _ in range(2):
            self.separate_starts(cuts)
            for index in range(self.tasks.size()):  # Turn time round.
                task = cython.address(self.tasks[index])
                task.side ^= 1
                task.offset = -task.offset - task.duration
        return 0

    @cython.cfunc
    def separate_starts(self, cuts: Cuts) -> cython.int:
        order = vector[pair[cython.double, cython.int]]()
        releases = vector[cython.double]()
        for index in range(self.tasks.size()):
            task = self.tasks[index]
            release = cuts.program.root_lower(task.side) + task.offset
            if abs(release) < 2.0**30:
                middle = start_of(cuts, task) + task.duration / 2.0
                order.push_back(pair[cython.double, cython.int](middle, index))
                releases.push_back(release)
        sort(order.begin(), order.end())
        sort(releases.begin(), releases.end())
        for place in range(0, releases.size(), releases.size() // RELEASES + 1):
            if place == 0 or releases[place] > releases[place - 1]:
                self.offer_deepest(cuts, cython.address(order), cython.cast(Value, releases[place]))
        return 0

    @cython.cfunc
    def offer_deepest(
        self,
        cuts: Cuts,
        order: cython.pointer[vector[pair[cython.double, cython.int]]],
        release: Value,
    ) -> cython.int:
        """Of the sets of the first tasks that cannot start before the release."""
        entries = vector[Entry]()
        energy: Wide = 0
        constant: Wide = 0  # twice what the tasks add, beside their sides
        activity = length = deepest = limit = 0.0
        count: cython.size_t = 0
        cuts.effort += 30 * order.size()
        for ranked in order[0]:
            task = self.tasks[ranked.second]
            if cuts.program.root_lower(task.side) + task.offset < release:
                continue
            weight: cython.double = task.energy
            entries.push_back(make_entry(task.side >> 1, weight if task.side & 1 else -weight))
            energy += task.energy
            constant += cython.cast(Wide, task.energy) * (
                2 * (task.offset - release) + task.duration
            )
            activity += weight * (start_of(cuts, task) - task.offset)
            length += weight * weight
            least = ceiling_divide(energy * energy - self.capacity * constant, 2 * self.capacity)
            depth = (cython.cast(cython.double, least) - activity) / sqrt(length)
            if depth > deepest and magnitude(least) < 1e15:
                deepest, count, limit = depth, entries.size(), -cython.cast(cython.double, least)
        entries.resize(count)
        return cuts.offer(cython.address(entries), limit)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def start_of(cuts: Cuts, task: Task) -> cython.double:
    value = cuts.workspace.values[task.side >> 1]
    return task.offset + (-value if task.side & 1 else value)
