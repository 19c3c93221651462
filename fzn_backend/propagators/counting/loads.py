"""`loads[k]` is the total weight of the terms that take `values[k]`, read from their bounds alone.

The values increase. The weights are positive, add up to at most 2^60, and bound the loads.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import Atom, Term, at_least, at_most, offset_of
from cython.cimports.fzn_backend.propagators.counting.stepping import (
    bound_of,
    cite_absence,
    cite_step,
    cite_value,
    step,
    value_stepped_over,
    was_fixed,
)
from cython.cimports.libcpp.algorithm import lower_bound
from cython.cimports.libcpp.vector import vector

# A token is one of these rules, plus four times the place of a value or, for NO_ROOM, of a face.
AT_LEAST_CERTAIN = cython.declare(cython.int, 0)
AT_MOST_POSSIBLE = cython.declare(cython.int, 1)
NEEDED = cython.declare(cython.int, 2)
NO_ROOM = cython.declare(cython.int, 3)


@cython.final
@cython.cclass
class Loads(Propagator):
    terms: vector[Term]
    weights: vector[Value]
    values: vector[Value]
    loads: vector[Term]
    has_gaps: cython.bint
    # Scratch: for each value, the weight that is fixed to it, and that whose bounds enclose it.
    certain: vector[Value]
    possible: vector[Value]
    heaviest: Value  # of the open terms

    def __init__(
        self, terms: list[int], weights: list[int], values: list[int], loads: list[int]
    ) -> None:
        self.terms = terms
        self.weights = weights
        self.values = values
        self.loads = loads
        self.has_gaps = not values or max(values) - min(values) >= len(values)

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        for term in self.terms:
            self.watch_bounds(store, term)
        for term in self.loads:
            self.watch_bounds(store, term)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return 4 * (self.terms.size() + self.loads.size())

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        self.weigh(store)
        for place in range(cython.cast(cython.int, self.values.size())):
            least = at_least(self.loads[place], self.certain[place])
            most = at_most(self.loads[place], self.possible[place])
            if not store.enforce_lazily(least, 4 * place + AT_LEAST_CERTAIN):
                return False
            if not store.enforce_lazily(most, 4 * place + AT_MOST_POSSIBLE):
                return False
            self.gather(store, place)
        for item in range(cython.cast(cython.int, self.terms.size())):
            if store.is_fixed(self.terms[item]):
                continue
            for side in range(2):
                while not self.has_room(store, item, bound_of(store, self.terms[item], side)):
                    if not step(store, self.terms[item], side, 4 * (2 * item + side) + NO_ROOM):
                        return False
        return True

    @cython.cfunc
    def weigh(self, store: Store) -> cython.int:
        self.certain.assign(self.values.size(), 0)
        self.possible.assign(self.values.size() + 1, 0)
        self.heaviest = 0
        for item in range(self.terms.size()):
            term, weight = self.terms[item], self.weights[item]
            first, end = self.place_from(store.lower(term)), self.place_from(store.upper(term) + 1)
            self.possible[first] += weight
            self.possible[end] -= weight
            if not store.is_fixed(term):
                self.heaviest = max(self.heaviest, weight)
            elif first < end:
                self.certain[first] += weight
        for place in range(1, self.possible.size()):
            self.possible[place] += self.possible[place - 1]
        return 0

    @cython.cfunc
    def gather(self, store: Store, place: cython.int) -> cython.int:
        """Give the value to the terms without which its load falls short."""
        least = store.lower(self.loads[place])
        spare = self.possible[place] - least
        if spare >= self.heaviest or least <= self.certain[place]:
            return 0
        value = self.values[place]
        for item in range(self.terms.size()):
            term = self.terms[item]
            if self.weights[item] > spare and store.lower(term) <= value <= store.upper(term):
                store.enforce_lazily(at_least(term, value), 4 * place + NEEDED)
                store.enforce_lazily(at_most(term, value), 4 * place + NEEDED)
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def has_room(self, store: Store, item: cython.int, value: Value) -> cython.bint:
        place = self.place_from(value)
        if place == self.values.size() or self.values[place] != value:
            return True
        return self.certain[place] + self.weights[item] <= store.upper(self.loads[place])

    @cython.cfunc
    @cython.exceptval(check=False)
    def place_from(self, value: Value) -> cython.size_t:
        """Of the first value that is at least this one."""
        values = self.values.data()
        if self.has_gaps:
            return lower_bound(values, values + self.values.size(), value) - values
        return min(max(value, values[0]), self.values.back() + 1) - values[0]

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        rule, place = token & 3, token >> 2
        if rule == AT_LEAST_CERTAIN:
            weight = atom.bound + offset_of(self.loads[place])
            self.cite_takers(store, self.values[place], weight, NONE, position)
        elif rule == NO_ROOM:
            item = place >> 1
            value = value_stepped_over(self.terms[item], place & 1, atom)
            load = self.loads[self.place_from(value)]
            room = store.upper_at(load, position)
            store.because(at_most(load, room))
            self.cite_takers(store, value, room + 1 - self.weights[item], item, position)
            cite_step(store, atom)
        else:
            if rule == NEEDED:
                load = self.loads[place]
                store.because(at_least(load, store.lower_at(load, position)))
            value = self.values[place]
            for term in self.terms:
                if not store.lower_at(term, position) <= value <= store.upper_at(term, position):
                    cite_absence(store, term, value, position)

    @cython.cfunc
    def cite_takers(
        self,
        store: Store,
        value: Value,
        weight: Value,
        other_than: cython.int,
        position: cython.int,
    ) -> cython.int:
        """Cite terms of this weight in all that had taken the value."""
        for item in range(cython.cast(cython.int, self.terms.size())):
            term = self.terms[item]
            if weight <= 0:
                break
            if (
                item != other_than
                and store.lower(term) == value
                and was_fixed(store, term, position)
            ):
                cite_value(store, term, position)
                weight -= self.weights[item]
        return 0
