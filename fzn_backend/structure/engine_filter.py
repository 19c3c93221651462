"""Full propagation and forward checking by the engine's propagators, for any model."""

import cython
from cython.cimports.fzn_backend.engine.changes import follow
from cython.cimports.fzn_backend.engine.numbers import Value, Word
from cython.cimports.fzn_backend.engine.propagator import EVENT_COUNT, Propagator
from cython.cimports.fzn_backend.engine.queue import FIFO_COUNT, RevisionQueue, clear_fifo, pop
from cython.cimports.fzn_backend.engine.store import DECISION, NONE, Store
from cython.cimports.fzn_backend.engine.terms import Atom, Term, at_most, negated
from cython.cimports.fzn_backend.search.tree.brancher import choose_missing_bound, midpoint
from cython.cimports.fzn_backend.structure.filter import (
    ABOVE,
    AT_MOST,
    EQUAL,
    Choice,
    Filter,
    make_choice,
)
from cython.cimports.fzn_backend.structure.posted import Network, place_of
from cython.cimports.libcpp.vector import vector

# A variable without value literals is halved until it has at most this many values.
FEW_VALUES = cython.declare(Value, 16)

# What has woken a propagator. Backtracking restores all three.
Backlog = cython.struct(is_waiting=Value, tags_written=Value, tags_read=Value)


@cython.cclass
class EngineFilter(Filter):
    """Each step is a level of the engine. Blame needs an engine that keeps reasons."""

    store: Store
    network: Network
    variables: vector[cython.int]
    has_failed_at_once: cython.bint  # the last choice was false already
    stamps: vector[Value]  # for each change
    stamp: Value
    suspects: vector[cython.int]

    def __init__(self, network: Network) -> None:
        Filter.__init__(self, network.engine, network.graph.degrees())
        self.store = network.store
        self.network = network
        self.variables = network.variables

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, variable: cython.int) -> cython.bint:
        """After a choice on this variable."""
        return self.engine.propagate()

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def apply(self, choice: Choice) -> cython.bint:
        store, variable = self.store, self.variables[choice.vertex]
        if choice.relation & AT_MOST:
            atom = at_most(2 * variable, choice.value)
        else:
            atom = store.equals(2 * variable, choice.value)
        if choice.relation & 1:
            atom = negated(atom)
        store.open_level()
        self.depth += 1
        self.has_failed_at_once = not self.engine.assume(atom)
        if self.has_failed_at_once:
            store.because(negated(atom))
            return False
        if self.propagate(variable):
            return True
        if self.learns_weights:
            self.weights[choice.vertex] += 1
            emptied = self.engine.emptied_variable
            if emptied != NONE and self.network.vertices[emptied] != NONE:
                self.weights[self.network.vertices[emptied]] += 1
        return False

    @cython.ccall
    @cython.exceptval(-1, check=False)
    def undo(self, depth: cython.int) -> cython.int:
        self.engine.backtrack(depth)
        self.depth = self.store.level
        return 0

    @cython.ccall
    @cython.exceptval(check=False)
    def lower(self, vertex: cython.int) -> Value:
        return self.store.lower(2 * self.variables[vertex])

    @cython.ccall
    @cython.exceptval(check=False)
    def upper(self, vertex: cython.int) -> Value:
        return self.store.upper(2 * self.variables[vertex])

    @cython.cfunc
    @cython.exceptval(check=False)
    def code(self, vertex: cython.int) -> Word:
        store, variable = self.store, self.variables[vertex]
        first = place_of(store, variable, store.root_lower(2 * variable))
        return place_of(store, variable, store.lower(2 * variable)) - first

    @cython.cfunc
    @cython.exceptval(check=False)
    def select(self, vertices: cython.pointer[vector[cython.int]]) -> cython.int:
        best: cython.int = NONE
        best_score = 0.0
        for vertex in vertices[0]:
            term: Term = 2 * self.variables[vertex]
            if not self.store.is_fixed(term):
                score = self.weights[vertex] / self.store.size(term)
                if score > best_score:
                    best, best_score = vertex, score
        return best

    @cython.cfunc
    @cython.exceptval(check=False)
    def propose(self, vertex: cython.int, hint: Value) -> Choice:
        store = self.store
        term: Term = 2 * self.variables[vertex]
        lower, upper = store.lower(term), store.upper(term)
        if not store.contains(term, hint):
            if not store.has_values(term) and store.size(term) > FEW_VALUES:
                atom: Atom = choose_missing_bound(store, term)
                if atom.view == NONE:
                    relation: cython.int = ABOVE if hint > upper else AT_MOST
                    return make_choice(vertex, relation, midpoint(lower, upper))
                if atom.view & 1:
                    return make_choice(vertex, AT_MOST, -atom.bound)
                return make_choice(vertex, ABOVE, atom.bound - 1)
            hint = upper if hint > upper else lower
        if store.has_values(term):
            return make_choice(vertex, EQUAL, hint)
        if hint < upper:
            return make_choice(vertex, AT_MOST, hint)
        return make_choice(vertex, ABOVE, hint - 1)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def blame_conflict(self, floor: cython.int) -> cython.int:
        if self.has_failed_at_once:
            self.blamed.push_back(self.depth - 1)
        return self.trace_reason(floor)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def blame_values(
        self, vertices: cython.pointer[vector[cython.int]], floor: cython.int
    ) -> cython.int:
        for vertex in vertices[0]:
            self.store.because_fixed(2 * self.variables[vertex])
        return self.trace_reason(floor)

    @cython.cfunc
    def trace_reason(self, floor: cython.int) -> cython.int:
        """Follow the pending reason back to the choices."""
        store = self.store
        self.stamp += 1
        if self.stamps.size() < store.trail.size():
            self.stamps.resize(store.trail.size())
        while True:
            for index in range(store.reasons_kept, cython.cast(cython.int, store.reasons.size())):
                position = store.position_of(store.reasons[index])
                if position != NONE and store.trail[position].level > floor:
                    if self.stamps[position] != self.stamp:
                        self.stamps[position] = self.stamp
                        self.suspects.push_back(position)
            store.drop_reason()
            if self.suspects.empty():
                return 0
            position = self.suspects.back()
            self.suspects.pop_back()
            if store.trail[position].source == DECISION:
                self.blamed.push_back(store.trail[position].level - 1)
            else:
                self.engine.explain(position, store.trail[position].bound)
                self.engine.clock.tick(8)

    @cython.cfunc
    @cython.exceptval(check=False)
    def removals(self, step: cython.int) -> Value:
        store = self.store
        end: Value = store.levels[step + 1].changes if step + 1 < self.depth else store.trail.size()
        return end - store.levels[step].changes


@cython.final
@cython.cclass
class ForwardChecking(EngineFilter):
    """Revises a constraint only when one of its variables has become fixed, or has been split.

    Until then a variable's changes are kept from the clauses. Propagators hear of them at once,
    since some keep totals, but wait to run.
    """

    queue: RevisionQueue
    backlogs: vector[Backlog]  # for each propagator
    tags: vector[vector[cython.int]]
    checked: vector[Value]  # trailed: for each variable, where the changes still to check begin
    fixed: vector[cython.int]  # scratch
    ready: vector[cython.int]  # variables whose constraints are to be revised
    is_ready: vector[cython.char]
    due: vector[cython.int]  # propagators

    def __init__(self, network: Network) -> None:
        EngineFilter.__init__(self, network)
        for fifo in range(FIFO_COUNT):
            clear_fifo(cython.address(self.queue), fifo)
        self.backlogs.resize(self.engine.pointers.size())
        self.tags.resize(self.engine.pointers.size())
        self.checked.resize(self.store.variables.size())
        self.is_ready.resize(self.store.variables.size())

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, variable: cython.int) -> cython.bint:
        is_consistent = self.follow_changes()
        if not self.store.has_values(2 * variable):
            self.make_ready(variable)
        next_variable: cython.size_t = 0
        while is_consistent and next_variable < self.ready.size():
            variable = self.ready[next_variable]
            next_variable += 1
            self.is_ready[variable] = False
            is_consistent = self.revise_around(variable)
        for variable in self.ready:
            self.is_ready[variable] = False
        self.ready.clear()
        self.set_woken_aside()
        return is_consistent

    @cython.cfunc
    def make_ready(self, variable: cython.int) -> cython.int:
        if not self.is_ready[variable]:
            self.is_ready[variable] = True
            self.ready.push_back(variable)
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def follow_changes(self) -> cython.bint:
        engine, queue = self.engine, cython.address(self.queue)
        self.fixed.clear()
        if not follow(engine, self.store, engine.clauses, queue, cython.address(self.fixed)):
            return False
        for variable in self.fixed:
            self.make_ready(variable)
        return True

    @cython.cfunc
    def set_woken_aside(self) -> cython.int:
        store = self.store
        while self.queue.occupied:
            propagator = cython.cast(Propagator, pop(cython.address(self.queue)))
            backlog = cython.address(self.backlogs[propagator.index])
            if not backlog.is_waiting:
                store.save(cython.address(backlog.is_waiting), True)
            if not propagator.changed.empty():
                tags = cython.address(self.tags[propagator.index])
                tags.resize(backlog.tags_written)
                tags.insert(tags.end(), propagator.changed.begin(), propagator.changed.end())
                store.save(cython.address(backlog.tags_written), tags.size())
                propagator.changed.clear()
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def revise_around(self, variable: cython.int) -> cython.bint:
        store = self.store
        since = self.checked[variable]
        store.save(cython.address(self.checked[variable]), store.trail.size())
        self.due.clear()
        if not self.release(variable, since):
            return False
        if store.has_values(2 * variable):
            block = store.blocks[store.variables[variable].block]
            self.engine.clock.tick(block.count)
            for literal in range(block.first, block.first + block.count):
                if not self.release(literal, since):
                    return False
        for index in self.due:
            if not self.follow_changes() or not self.run(index):
                return False
        return self.follow_changes()

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def release(self, variable: cython.int, since: Value) -> cython.bint:
        """Pass the variable's changes through the clauses, and make its propagators due."""
        store, clauses = self.store, self.engine.clauses
        for view in range(2 * variable, 2 * variable + 2):
            position = store.latest[view]
            while position >= since and clauses.is_watched(view):
                if not clauses.propagate(position):
                    return False
                position = store.trail[position].previous
        first = store.variables[variable].subscribers
        for event in range(0 if first == NONE else EVENT_COUNT):
            for subscription in store.subscribers[first + event]:
                self.due.push_back(cython.cast(Propagator, subscription.propagator).index)
        return True

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def run(self, index: cython.int) -> cython.bint:
        engine, store = self.engine, self.store
        self.set_woken_aside()
        backlog = cython.address(self.backlogs[index])
        if not backlog.is_waiting:
            return True
        propagator = cython.cast(Propagator, engine.pointers[index])
        store.save(cython.address(backlog.is_waiting), False)
        if backlog.tags_read != backlog.tags_written:
            tags = self.tags[index].begin()
            propagator.changed.assign(tags + backlog.tags_read, tags + backlog.tags_written)
            store.save(cython.address(backlog.tags_read), backlog.tags_written)
        engine.propagations += 1
        store.source = index
        is_consistent = propagator.propagate(store)
        propagator.changed.clear()
        if not is_consistent:
            engine.state_conflict()
        steps = min(propagator.evaluate(store), 1 << 20) + 4
        engine.work += steps
        engine.clock.tick(steps)
        return is_consistent
