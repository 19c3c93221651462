"""Redundant: fails if the items need more bins than there are, by Martello and Toth's bound L2.

As in Shaw, "A Constraint for Bin Packing", a bin's contents and the room that it lacks count as one
item. For a threshold, an item below it counts as nothing, and one that leaves less room than that
counts as a whole bin. What fits in a bin then still counts as at most one.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import Store
from cython.cimports.fzn_backend.engine.terms import Term
from cython.cimports.fzn_backend.propagators.scheduling.pacing import Pace, is_due, paced
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector

# While it finds no conflicts, it skips up to this many turns.
REST = 32
# The capacity times the number of bins and items must stay below this.
SIZE_LIMIT = 2**62


@cython.final
@cython.cclass
class PackingBound(Propagator):
    """The loads lie within 0..capacity. It is not monotone, so it is only for learning."""

    bins: vector[Term]
    weights: vector[Value]
    loads: vector[Term]
    base: Value
    capacity: Value
    pace: Pace
    # Scratch.
    blocked: vector[Value]  # for each bin, what it holds and what it lacks
    sizes: vector[Value]
    gains: vector[Value]

    def __init__(
        self, bins: list[int], weights: list[int], loads: list[int], base: Value, capacity: Value
    ) -> None:
        self.bins, self.weights, self.loads = bins, weights, loads
        self.base, self.capacity = base, capacity
        self.pace.longest = REST

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        for term in self.bins:
            self.watch_fix(store, term)
        for term in self.loads:
            self.watch_upper(store, term)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return 256 + 16 * (self.bins.size() + self.loads.size())

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        pace = cython.address(self.pace)
        pace = cython.address(self.pace)
        return not is_due(pace, store) or paced(pace, self.check(store))

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def check(self, store: Store) -> cython.bint:
        self.blocked.clear()
        self.sizes.clear()
        for load in self.loads:
            self.blocked.push_back(self.capacity - store.upper(load))
        for item in range(self.bins.size()):
            if store.is_fixed(self.bins[item]):
                self.blocked[store.lower(self.bins[item]) - self.base] += self.weights[item]
            else:
                self.sizes.push_back(self.weights[item])
        for size in self.blocked:
            self.sizes.push_back(size)
        threshold: Value = 0
        total = greatest_total(cython.address(self.sizes), self.capacity, cython.address(threshold))
        excess = total - self.capacity * cython.cast(Value, self.loads.size())
        return excess <= 0 or self.refute(store, threshold, excess - 1)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def refute(self, store: Store, threshold: Value, spare: Value) -> cython.bint:
        """Cite the bins that count for more than their items would alone, as far as needed."""
        self.gains.clear()
        for size in self.blocked:
            self.gains.push_back(self.counted(size, threshold))
        for item in range(self.bins.size()):
            if store.is_fixed(self.bins[item]):
                place = store.lower(self.bins[item]) - self.base
                self.gains[place] -= self.counted(self.weights[item], threshold)
        for place in range(cython.cast(Value, self.loads.size())):
            if self.gains[place] <= spare:
                spare -= self.gains[place]
                self.gains[place] = 0
            else:
                store.because_upper(self.loads[place])
        for term in self.bins:
            if store.is_fixed(term) and self.gains[store.lower(term) - self.base]:
                store.because_fixed(term)
        return store.fail()

    @cython.cfunc
    @cython.exceptval(check=False)
    def counted(self, size: Value, threshold: Value) -> Value:
        return (
            0 if size < threshold else self.capacity if size > self.capacity - threshold else size
        )


def fewest_bins(weights: list[int], capacity: Value) -> int:
    """A lower bound. The capacity is positive."""
    sizes: vector[Value] = weights
    threshold: Value = 0
    total = greatest_total(cython.address(sizes), capacity, cython.address(threshold))
    return (total + capacity - 1) // capacity


@cython.cfunc
@cython.exceptval(check=False)
def greatest_total(
    sizes: cython.pointer[vector[Value]], capacity: Value, best_threshold: cython.pointer[Value]
) -> Value:
    """Raise the threshold through the sizes, up to half a bin. 0 if one of them fits nowhere."""
    sort(sizes.begin(), sizes.end())
    if sizes.empty() or sizes.back() > capacity:
        return 0
    total: Value = 0
    for size in sizes[0]:
        total += size
    small: cython.int = 0
    large: cython.int = sizes.size() - 1
    half: Value = (capacity + 1) >> 1
    threshold: Value = 0
    best: Value = 0
    while threshold < half:
        while small <= large and sizes[0][small] <= threshold:
            total -= sizes[0][small]
            small += 1
        threshold = min(sizes[0][small], half) if small <= large else half
        while large >= small and sizes[0][large] > capacity - threshold:
            total += capacity - sizes[0][large]
            large -= 1
        if total > best:
            best, best_threshold[0] = total, threshold
    return best
