"""`all_different(terms)`, bounds consistent, for narrow terms.

A Hall interval has as many values as there are terms confined to it, so no other term can take
one. The sweep that finds them is from López-Ortiz, Quimper, Tromp and van Beek, "A Fast and Simple
Algorithm for Bounds Consistency of the AllDifferent Constraint".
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
    variable_of,
)
from cython.cimports.libcpp.algorithm import fill, sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector


@cython.final
@cython.cclass
class AllDifferentBounds(Propagator):
    # Each term and then its negative, so that one sweep serves both sides. An index into this
    # is a *face*, and `face ^ 1` is the other face of the same term.
    faces: vector[Term]
    # For each side, the (lower bound, face) pairs, which stay nearly sorted from run to run.
    starts: vector[pair[Value, cython.int]]
    # What the lazy reasons need: the end of the Hall interval, and the face pushed past it.
    pushes: vector[pair[Value, cython.int]]
    push_count: Value  # trailed
    least: Value[2]  # the least root bound on each side

    # Scratch. The points are every lower bound and every upper bound plus one, with a sentinel at
    # each end. They cut the values into buckets, each named after the point that ends it.
    points: vector[Value]
    point_count: cython.int
    ranks: vector[cython.int]  # for each face, its lower bound's place among its side's points
    room: vector[Value]
    next_with_room: vector[cython.int]
    hall_ends: vector[cython.int]
    inside: vector[pair[Value, cython.int]]
    tallies: vector[cython.int]  # one for each value, if there are few

    def __init__(self, terms: list[int]) -> None:
        count: cython.int = len(terms)
        for term in terms:
            self.faces.push_back(term)
            self.faces.push_back(negative(term))
        self.starts.resize(2 * count)
        for face in range(2 * count):
            self.starts[(face & 1) * count + (face >> 1)].second = face
        self.ranks.resize(2 * count)
        self.points.resize(2 * count + 2)
        self.room.resize(2 * count + 2)
        self.next_with_room.resize(2 * count + 2)
        self.hall_ends.resize(2 * count + 2)

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        for face in self.faces:
            self.watch_lower(store, face)
        # Constants are all terms of one variable, which is no reason to run twice.
        moving = [variable_of(face) for face in self.faces if not store.is_fixed(face)]
        self.idempotent = 2 * len(set(moving)) == len(moving)
        self.least[0] = self.least[1] = INFINITE
        for index in range(self.faces.size()):
            self.least[index & 1] = min(self.least[index & 1], store.lower(self.faces[index]))
        width: Value = 1 - self.least[0] - self.least[1]
        if width <= 2 * cython.cast(Value, self.faces.size()):
            self.tallies.resize(width)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return 8 * self.faces.size()

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        for side in range(2):
            if self.tallies.empty():
                self.sort_by_insertion(store, side)
            else:
                self.sort_by_counting(store, side)
        self.rank_points()
        if not self.sweep(store, 0):
            return False
        points = self.points.data()
        last = self.point_count - 1
        for index in range((last + 2) >> 1):
            points[index], points[last - index] = 1 - points[last - index], 1 - points[index]
        return self.sweep(store, 1)

    @cython.cfunc
    @cython.exceptval(check=False)
    def sort_by_counting(self, store: Store, side: cython.int) -> cython.void:
        """For few values. It has no branch to mispredict."""
        count: cython.int = self.faces.size() >> 1
        starts = self.starts.data() + side * count
        faces = self.faces.data() + side
        lowers = self.room.data()
        least = self.least[side]
        tallies = self.tallies.data()
        fill(self.tallies.begin(), self.tallies.end(), 0)
        for index in range(count):
            lowers[index] = store.lower(faces[2 * index])
            tallies[lowers[index] - least] += 1
        total: cython.int = 0
        for place in range(self.tallies.size()):
            tallies[place], total = total, total + tallies[place]
        for index in range(count):
            tally = tallies + (lowers[index] - least)
            starts[tally[0]].first = lowers[index]
            starts[tally[0]].second = 2 * index + side
            tally[0] += 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def sort_by_insertion(self, store: Store, side: cython.int) -> cython.void:
        """Unless that turns out to be slow."""
        count: cython.int = self.faces.size() >> 1
        starts = self.starts.data() + side * count
        patience: Value = 32 * count
        for index in range(count):
            entry: pair[Value, cython.int] = starts[index]
            entry.first = store.lower(self.faces[entry.second])
            place: cython.int = index
            if patience > 0:
                while place and starts[place - 1].first > entry.first:
                    starts[place] = starts[place - 1]
                    place -= 1
                patience -= index - place
            starts[place] = entry
        if patience <= 0:
            sort(starts, starts + count)

    @cython.cfunc
    @cython.exceptval(check=False)
    def rank_points(self) -> cython.void:
        count: cython.int = self.faces.size() >> 1
        starts = self.starts.data()
        points = self.points.data()
        ranks = self.ranks.data()
        rank: cython.int = 0
        rising: cython.int = 0
        points[0] = starts[0].first - 2
        for falling in range(2 * count - 1, count - 1, -1):
            end = 1 - starts[falling].first
            while rising < count and starts[rising].first < end:
                rank += starts[rising].first != points[rank]
                points[rank] = starts[rising].first
                ranks[starts[rising].second] = rank
                rising += 1
            rank += end != points[rank]
            points[rank] = end
            ranks[starts[falling].second] = rank
        points[rank + 1] = points[rank] + 2
        self.point_count = rank + 2
        for index in range(count):
            ranks[2 * index + 1] = rank + 1 - ranks[2 * index + 1]

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def sweep(self, store: Store, side: cython.int) -> cython.bint:
        """Give each face, by increasing upper bound, its least free value, and raise its bound."""
        count: cython.int = self.faces.size() >> 1
        points = self.points.data()
        room = self.room.data()
        next_with_room = self.next_with_room.data()
        hall_ends = self.hall_ends.data()
        for index in range(1, self.point_count):
            next_with_room[index] = index - 1
            hall_ends[index] = index - 1
            room[index] = points[index] - points[index - 1]
        opposites = self.starts.data() + (1 - side) * count
        for index in range(count - 1, -1, -1):
            face = opposites[index].second ^ 1
            start = self.ranks[face]
            end = self.point_count - 1 - self.ranks[face ^ 1]
            bucket = top_of(next_with_room, start + 1)
            run_start = next_with_room[bucket]
            room[bucket] -= 1
            if room[bucket] == 0:
                next_with_room[bucket] = bucket + 1
                bucket = top_of(next_with_room, bucket + 1)
                next_with_room[bucket] = run_start
            redirect(next_with_room, start + 1, bucket, bucket)
            spare = room[bucket] - (points[bucket] - points[end])
            if spare < 0:
                if store.explaining:
                    self.cite_interval(store, side, points[end] - 1, NONE, store.trail.size())
                return store.fail()
            if hall_ends[start] > start:
                past = top_of(hall_ends, hall_ends[start])
                redirect(hall_ends, start, past, past)
                if not self.push(store, face, points[past]):
                    return False
            if spare == 0:
                redirect(hall_ends, hall_ends[end], run_start - 1, end)
                hall_ends[end] = run_start - 1
        return True

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def push(self, store: Store, face: cython.int, lower: Value) -> cython.bint:
        token: cython.int = self.push_count
        if store.explaining:
            self.pushes.resize(token)
            self.pushes.push_back(pair[Value, cython.int](lower - 1, face))
            store.save(cython.address(self.push_count), token + 1)
        return store.enforce_lazily(at_least(self.faces[face], lower), token)

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        face = self.pushes[token].second
        self.cite_interval(store, face & 1, self.pushes[token].first, face, position)

    @cython.cfunc
    def cite_interval(
        self, store: Store, side: cython.int, last: Value, pushed: cython.int, position: cython.int
    ) -> cython.int:
        """Cite the shortest interval up to `last` that is full, and that the pushed face had
        reached. With no such face, cite the shortest that is overfull."""
        self.inside.clear()
        for index in range(cython.cast(cython.int, self.faces.size() >> 1)):
            face: cython.int = 2 * index + side
            if face != pushed and store.upper_at(self.faces[face], position) <= last:
                lower = store.lower_at(self.faces[face], position)
                self.inside.push_back(pair[Value, cython.int](-lower, face))
        sort(self.inside.begin(), self.inside.end())
        reached = INFINITE if pushed == NONE else store.lower_at(self.faces[pushed], position)
        first = last + 1 if pushed == NONE else last
        taken: cython.int = 0
        while first > min(reached, -self.inside[taken].first):
            first -= 1
            taken += 1
        for index in range(taken + 1):
            store.because(at_least(self.faces[self.inside[index].second], first))
            store.because(at_most(self.faces[self.inside[index].second], last))
        return 0 if pushed == NONE else store.because(at_least(self.faces[pushed], first))


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def top_of(links: cython.p_int, node: cython.int) -> cython.int:
    while links[node] > node:
        node = links[node]
    return node


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def redirect(
    links: cython.p_int, node: cython.int, stop: cython.int, target: cython.int
) -> cython.void:
    """Point the nodes on the path from `node` to `stop`, but not that one, at the target."""
    while node != stop:
        following = links[node]
        links[node] = target
        node = following
