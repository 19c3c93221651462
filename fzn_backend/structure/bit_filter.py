"""Forward checking or arc consistency on a binary network, with each domain in one word.

Values are numbered from 0. All that one value allows lies side by side, a word for each neighbour,
so that a revision is one AND.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import (
    INFINITE,
    Value,
    Word,
    bit,
    bit_length,
    lowest_bit,
)
from cython.cimports.fzn_backend.engine.store import NONE
from cython.cimports.fzn_backend.engine.terms import at_least, at_most
from cython.cimports.fzn_backend.structure.filter import (
    AT_MOST,
    EQUAL,
    Choice,
    Filter,
    make_choice,
)
from cython.cimports.fzn_backend.structure.relations import Relations
from cython.cimports.libcpp.vector import vector

from fzn_backend.common.errors import SolverError

Removal = cython.struct(
    old=Word,
    vertex=cython.int,
    cause=cython.int,  # the vertex that was revised, or the complement of a step
    previous=cython.int,  # the vertex's last removal before this
)
Step = cython.struct(first=cython.int, is_assignment=cython.bint)
# Where a vertex's neighbours and their supports begin.
Star = cython.struct(supports=Value, neighbours=Value, degree=cython.int)


@cython.final
@cython.cclass
class BitFilter(Filter):
    """A vertex's neighbours are revised once it is fixed, or to maintain arc consistency whenever
    it loses a value. Either way the root is arc consistent."""

    relations: Relations
    maintains: cython.bint
    stars: vector[Star]
    neighbours: vector[cython.int]
    supports: vector[Word]
    pooled: vector[Word]
    domains: vector[Word]
    latest: vector[cython.int]
    trail: vector[Removal]  # never full, since each entry removes a value
    top: cython.int
    steps: vector[Step]
    queue: vector[cython.int]
    is_queued: vector[cython.char]
    emptied: cython.int
    emptier: cython.int  # a cause, as in a removal
    stamps: vector[Value]
    stamp: Value
    suspects: vector[cython.int]

    def __init__(self, relations: Relations, maintains: bool) -> None:
        count: cython.int = relations.variables.size()
        degrees = [relations.arcs[vertex].size() for vertex in range(count)]
        Filter.__init__(self, relations.engine, degrees)
        self.relations = relations
        self.is_consistent = not relations.is_refuted
        self.domains = relations.domains
        self.latest.resize(count, NONE)
        self.is_queued.resize(count, True)
        self.stamps.resize(count)
        self.pooled.resize(max(degrees, default=0))
        value_count: Value = 0
        for vertex in range(count):
            self.lay_out(vertex)
            self.queue.push_back(vertex)
            self.is_consistent &= self.domains[vertex] != 0
            value_count += relations.values[vertex].size()
        self.trail.resize(value_count + 1)
        self.maintains = True
        self.is_consistent = self.is_consistent and self.propagate()
        self.maintains = maintains
        self.top = 0
        self.latest.assign(count, NONE)

    def values(self) -> list[int]:
        """The real values of the vertices, once they are fixed."""
        values = self.relations.values.data()
        return [values[vertex][self.lower(vertex)] for vertex in range(self.domains.size())]

    def show(self) -> None:
        engine = self.engine
        engine.store.open_level()
        is_accepted = True
        for variable, value in zip(self.relations.variables, self.values(), strict=True):
            is_accepted &= engine.assume(at_least(2 * variable, value))
            is_accepted &= engine.assume(at_most(2 * variable, value))
        if not is_accepted or not engine.propagate():
            raise SolverError("the engine rejects a solution of the binary network")

    @cython.cfunc
    def lay_out(self, vertex: cython.int) -> cython.int:
        relations = self.relations
        arcs = cython.address(relations.arcs[vertex])
        self.stars.push_back(Star(self.supports.size(), self.neighbours.size(), arcs.size()))
        for arc in arcs[0]:
            self.neighbours.push_back(arc.neighbour)
        for value in range(relations.values[vertex].size()):
            for arc in arcs[0]:
                self.supports.push_back(relations.rows[arc.first_row + value])
        return self.engine.clock.tick(arcs.size())

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def apply(self, choice: Choice) -> cython.bint:
        vertex = choice.vertex
        self.steps.push_back(Step(self.top, choice.relation == EQUAL))
        self.depth += 1
        allowed: Word = 0
        if choice.value >= 0:
            allowed = (
                (bit(choice.value) << 1) - 1 if choice.relation & AT_MOST else bit(choice.value)
            )
        old = self.domains[vertex]
        kept = old & (~allowed if choice.relation & 1 else allowed)
        if kept == old:
            return True
        if not kept:
            self.emptied, self.emptier = vertex, ~(self.depth - 1)
            return False
        self.trail[self.top] = Removal(old, vertex, ~(self.depth - 1), self.latest[vertex])
        self.latest[vertex] = self.top
        self.top += 1
        self.domains[vertex] = kept
        self.wake(vertex)
        return self.propagate()

    @cython.cfunc
    @cython.inline
    @cython.exceptval(-1, check=False)
    def wake(self, vertex: cython.int) -> cython.int:
        domain = self.domains[vertex]
        if (self.maintains or not domain & (domain - 1)) and not self.is_queued[vertex]:
            self.is_queued[vertex] = True
            self.queue.push_back(vertex)
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self) -> cython.bint:
        is_consistent: cython.bint = True
        place: cython.size_t = 0
        while place < self.queue.size():
            vertex = self.queue[place]
            place += 1
            self.is_queued[vertex] = False
            if is_consistent:
                first = self.top
                is_consistent = self.revise_neighbours(vertex)
                for position in range(first, self.top if is_consistent else first):
                    self.wake(self.trail[position].vertex)
        self.queue.clear()
        if not is_consistent and self.learns_weights:
            self.weights[self.emptied] += 1
            self.weights[self.emptier] += 1
        return is_consistent

    @cython.cfunc
    @cython.inline
    @cython.exceptval(-1, check=False)
    def revise_neighbours(self, vertex: cython.int) -> cython.bint:
        degree = self.stars[vertex].degree
        neighbours = self.neighbours.data() + self.stars[vertex].neighbours
        allowed = self.allowed_by(vertex)
        self.engine.propagations += degree
        self.engine.work += degree
        self.engine.clock.tick(degree)
        domains, latest, trail, top = (
            self.domains.data(),
            self.latest.data(),
            self.trail.data(),
            self.top,
        )
        for index in range(degree):
            neighbour = neighbours[index]
            old = domains[neighbour]
            kept = old & allowed[index]
            if not kept:
                self.emptied, self.emptier, self.top = neighbour, vertex, top
                return False
            # No processor can predict whether anything is removed, so nothing branches on it.
            has_shrunk: cython.int = kept != old
            previous = latest[neighbour]
            trail[top].old = old
            trail[top].vertex = neighbour
            trail[top].cause = vertex
            trail[top].previous = previous
            domains[neighbour] = kept
            latest[neighbour] = previous ^ ((previous ^ top) & -has_shrunk)
            top += has_shrunk
        self.top = top
        return True

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def allowed_by(self, vertex: cython.int) -> cython.pointer[Word]:
        """For each neighbour, its values that some value of the vertex supports."""
        degree = self.stars[vertex].degree
        supports = self.supports.data() + self.stars[vertex].supports
        rest = self.domains[vertex]
        allowed = supports + lowest_bit(rest) * degree
        rest &= rest - 1
        pooled = self.pooled.data()
        while rest:
            more = supports + lowest_bit(rest) * degree
            for index in range(degree):
                pooled[index] = allowed[index] | more[index]
            allowed = pooled
            rest &= rest - 1
            self.engine.work += degree >> 2
        return allowed

    @cython.ccall
    @cython.exceptval(-1, check=False)
    def undo(self, depth: cython.int) -> cython.int:
        if self.engine.store.level:
            self.engine.backtrack(0)
        if depth < cython.cast(cython.int, self.steps.size()):
            first = self.steps[depth].first
            domains, latest = self.domains.data(), self.latest.data()
            removal, last = self.trail.data() + self.top, self.trail.data() + first
            while removal != last:
                removal -= 1
                domains[removal.vertex] = removal.old
                latest[removal.vertex] = removal.previous
            self.top = first
            self.steps.erase(self.steps.begin() + depth, self.steps.end())
            self.depth = depth
        return 0

    @cython.ccall
    @cython.exceptval(check=False)
    def lower(self, vertex: cython.int) -> Value:
        return lowest_bit(self.domains[vertex])

    @cython.ccall
    @cython.exceptval(check=False)
    def upper(self, vertex: cython.int) -> Value:
        return bit_length(self.domains[vertex]) - 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def code(self, vertex: cython.int) -> Word:
        return lowest_bit(self.domains[vertex])

    @cython.cfunc
    @cython.exceptval(check=False)
    def select(self, vertices: cython.pointer[vector[cython.int]]) -> cython.int:
        best: cython.int = NONE
        best_score = 0.0
        for vertex in vertices[0]:
            domain = self.domains[vertex]
            if domain & (domain - 1):
                score = self.weights[vertex] / size_of(domain)
                best = vertex if score > best_score else best
                best_score = max(score, best_score)
        return best

    @cython.cfunc
    @cython.exceptval(check=False)
    def propose(self, vertex: cython.int, hint: Value) -> Choice:
        domain = self.domains[vertex]
        if hint == INFINITE:
            return make_choice(vertex, EQUAL, bit_length(domain) - 1)
        return make_choice(
            vertex, EQUAL, hint if hint >= 0 and domain & bit(hint) else lowest_bit(domain)
        )

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def blame_conflict(self, floor: cython.int) -> cython.int:
        self.stamp += 1
        self.suspect(self.emptied)
        self.suspect(self.emptier)
        return self.trace_suspects(floor)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def blame_values(
        self, vertices: cython.pointer[vector[cython.int]], floor: cython.int
    ) -> cython.int:
        self.stamp += 1
        for vertex in vertices[0]:
            self.suspect(vertex)
        return self.trace_suspects(floor)

    @cython.cfunc
    @cython.inline
    @cython.exceptval(-1, check=False)
    def suspect(self, cause: cython.int) -> cython.int:
        if cause < 0:
            self.blamed.push_back(~cause)
        elif self.stamps[cause] != self.stamp:
            self.stamps[cause] = self.stamp
            self.suspects.push_back(cause)
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def trace_suspects(self, floor: cython.int) -> cython.int:
        """Blame the causes of the suspects' removals. An assignment outweighs all before it."""
        first = self.steps[floor].first if floor < self.depth else self.top
        while not self.suspects.empty():
            position = self.latest[self.suspects.back()]
            self.suspects.pop_back()
            while position >= first:
                cause = self.trail[position].cause
                self.suspect(cause)
                if cause < 0 and self.steps[~cause].is_assignment:
                    break
                position = self.trail[position].previous
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def removals(self, step: cython.int) -> Value:
        end = self.steps[step + 1].first if step + 1 < self.depth else self.top
        return end - self.steps[step].first


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def size_of(domain: Word) -> cython.int:
    """Where the processor is not known to count bits, the compiler's way is a slower call."""
    all_ones: Word = ~cython.cast(Word, 0)
    domain -= (domain >> 1) & (all_ones // 3)
    domain = (domain & (all_ones // 5)) + ((domain >> 2) & (all_ones // 5))
    return (((domain + (domain >> 4)) & (all_ones // 17)) * (all_ones // 255)) >> 56
