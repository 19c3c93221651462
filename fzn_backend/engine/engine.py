"""Propagation to a fixpoint: clauses first, then the propagators in the revision queue."""

from __future__ import annotations

import cython
from cython.cimports.fzn_backend.engine.changes import follow
from cython.cimports.fzn_backend.engine.channel import explain_channel
from cython.cimports.fzn_backend.engine.clauses import Clauses
from cython.cimports.fzn_backend.engine.clock import Clock
from cython.cimports.fzn_backend.engine.engine import FIRST_CYCLE_CHECK
from cython.cimports.fzn_backend.engine.numbers import Value, bit, bit_length
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.queue import (
    FIFO_COUNT,
    RevisionQueue,
    clear_fifo,
    level_priorities,
    pop,
    priority_of,
    push,
)
from cython.cimports.fzn_backend.engine.store import (
    BINARY_CLAUSE,
    CHANNEL,
    CLAUSE,
    DECISION,
    LAZY,
    NONE,
    Store,
)
from cython.cimports.fzn_backend.engine.terms import Atom, make_atom, negated
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector

from fzn_backend.engine.facts import POSTING, Source

CYCLE_CHECKS = cython.declare(Value, 8)
STARVATION = cython.declare(Value, 4096)
ROOT_TRAIL_LIMIT = cython.declare(cython.size_t, 1 << 20)


class Scheduler:
    """Stands in for the engine's loop, to run the propagators in another order or to watch them."""

    def reach_fixpoint(self, engine: Engine) -> cython.bint:
        raise NotImplementedError


class Auditor:
    """Is shown all that an engine concludes, and may raise. Only tests give an engine one."""

    def at_fact(
        self, atoms: cython.pointer[Atom], count: cython.size_t, source: Source
    ) -> cython.int:
        """From now on one of these atoms holds."""
        raise NotImplementedError

    def at_propagator(self, propagator: Propagator) -> cython.int:
        raise NotImplementedError

    def at_changes(self, first: cython.int) -> cython.int:
        """A propagation has made the changes from this position on, and may have failed."""
        raise NotImplementedError

    def at_conflict(self) -> cython.int:
        raise NotImplementedError

    def at_root(self) -> cython.int:
        """At a fixpoint at the root."""
        raise NotImplementedError


class Engine:
    """After a conflict, the store's pending reason holds atoms that cannot all be true.

    Every fact at the root passes `announce` with its source, unless propagation has made it.
    """

    pointers: vector[cython.p_void]  # borrowed from `propagators`
    queue: RevisionQueue

    def __init__(self, learning: bool, clock: Clock) -> None:
        self.store = Store(learning)
        self.clauses = Clauses(self.store)
        self.clock = clock
        self.propagators: list[Propagator] = []
        for fifo in range(FIFO_COUNT):
            clear_fifo(cython.address(self.queue), fifo)
        self.head = 0  # the changes before this have been acted on
        self.unsatisfiable = False
        self.propagations = 0
        self.work = 0
        self.culprit = NONE  # the constraint that failed last, if it was one of the model's
        self.emptied_variable = NONE
        self.scheduler: Scheduler | None = None
        self.source: Source = POSTING  # of the clauses, atoms and propagators that are being added
        self.auditor: Auditor | None = None

    def is_audited(self) -> bool:
        return self.auditor is not None

    def effort(self) -> int:
        """A measure of the work done so far that, unlike time, is the same in every run."""
        return self.work + self.clauses.visits

    def add(self, propagator: Propagator, constraint: cython.int) -> cython.int:
        """Only at the root. The propagator runs at the next `propagate`."""
        propagator.index = self.pointers.size()
        propagator.constraint = constraint
        self.propagators.append(propagator)
        self.pointers.push_back(cython.cast(cython.p_void, propagator))
        propagator.subscribe(self.store)
        propagator.priority = priority_of(propagator.evaluate(self.store))
        push(cython.address(self.queue), self.pointers.back(), True)
        if self.auditor is not None:
            self.auditor.at_propagator(propagator)
        return 0

    def admit(
        self, atoms: cython.pointer[vector[Atom]], source: Source, glue: cython.int
    ) -> cython.bint:
        """`add_clause`, for a fact that the search has found or chosen."""
        outer, self.source = self.source, source
        is_consistent = self.add_clause(atoms, NONE, glue)
        self.source = outer
        return is_consistent

    def admit_atom(self, atom: Atom, source: Source) -> cython.bint:
        """`assume`, likewise. Above the root it makes no fact."""
        outer, self.source = self.source, source
        is_consistent = self.assume(atom)
        self.source = outer
        return is_consistent

    def announce(
        self, atoms: cython.pointer[Atom], count: cython.size_t, source: Source
    ) -> cython.int:
        """The door. A fact that is asserted above the root is announced by whoever asserts it."""
        return 0 if self.auditor is None else self.auditor.at_fact(atoms, count, source)

    def add_clause(
        self, atoms: cython.pointer[vector[Atom]], constraint: cython.int, glue: cython.int
    ) -> cython.bint:
        """Only at the root, but with any atoms. False if that leaves no solution."""
        self.announce(atoms.data(), atoms.size(), self.source)
        sort(atoms.begin(), atoms.end(), precedes)
        kept: cython.size_t = 0
        for atom in atoms[0]:
            if self.store.is_true(atom):
                return True
            if self.store.is_false(atom) or (kept and atoms[0][kept - 1].view == atom.view):
                continue
            if kept and atoms[0][kept - 1].view == atom.view ^ 1:
                if negated(atoms[0][kept - 1]).bound >= atom.bound:
                    return True
            atoms[0][kept] = atom
            kept += 1
        atoms.resize(kept)
        if kept < 2:
            return self.assume(atoms.front() if kept else make_atom(0, 1))
        self.clauses.add(atoms, constraint, glue)
        return True

    def assume(self, atom: Atom) -> cython.bint:
        """Make the atom true at this level, with no reason. With learning, only at the root."""
        if self.store.level == 0:
            self.announce(cython.address(atom), 1, self.source)
        self.store.source = DECISION
        if self.store.enforce(atom):
            return True
        self.culprit = NONE
        self.emptied_variable = atom.view >> 1
        self.unsatisfiable |= self.store.level == 0
        return False

    def decide(self, atom: Atom) -> cython.int:
        """Only at a fixpoint, with an atom that is neither true nor false."""
        self.store.open_level()
        return self.store.record(atom, DECISION, 0, 0)

    def backtrack(self, level: cython.int) -> cython.int:
        if level < self.store.level:
            self.store.backtrack(level)
            self.head = self.store.trail.size()
        return 0

    def propagate(self) -> cython.bint:
        if self.clauses.ladder_of.size() < self.store.bounds.size():
            self.clauses.grow()
        first = self.head
        is_consistent: cython.bint = not self.unsatisfiable and self.reach_fixpoint()
        if self.auditor is not None:
            self.auditor.at_changes(first)
            if not is_consistent:
                self.auditor.at_conflict()
        if is_consistent:
            if self.store.level == 0:
                self.store.settle_root()
                self.head = 0
                if self.auditor is not None:
                    self.auditor.at_root()
            return True
        while self.queue.occupied:
            cython.cast(Propagator, pop(cython.address(self.queue))).changed.clear()
        self.unsatisfiable |= self.store.level == 0
        return False

    def reach_fixpoint(self) -> cython.bint:
        if self.scheduler is not None:
            return self.scheduler.reach_fixpoint(self)
        return work_off(self, self.store, self.clauses, True)

    def revise(self, propagator: Propagator) -> cython.bint:
        return run(self, self.store, propagator)

    def attend_to_long_run(self, calls: Value) -> cython.bint:
        """Keep a propagation of this many calls from going on for ever. False means a conflict."""
        since_doubling: Value = calls - bit(bit_length(calls) - 1)
        if 0 < since_doubling <= CYCLE_CHECKS and self.break_cycle():
            return False
        # Cheap propagators that keep waking each other must not starve the rest.
        if since_doubling == CYCLE_CHECKS and calls > STARVATION:
            level_priorities(cython.address(self.queue))
        if self.store.level == 0 and self.store.trail.size() > ROOT_TRAIL_LIMIT:
            if self.auditor is not None:
                self.auditor.at_changes(0)
            self.store.settle_root()
            self.head = 0
        return True

    def follow_changes(self) -> cython.bint:
        """Pass every new change through the channel, the clauses and the subscriptions."""
        return work_off(self, self.store, self.clauses, False)

    def state_conflict(self) -> cython.int:
        """Complete the reason of the atom that could not be enforced with its negation."""
        store = self.store
        atom = store.refuted
        self.emptied_variable = store.subject(atom.view >> 1)
        if store.explaining:
            if store.refuted_token != NONE:
                atom.bound = 1 - store.bounds[atom.view ^ 1]
                self.explain_lazily(store.source, store.refuted_token, atom, store.trail.size())
            store.because(negated(atom))
        return 0

    def explain(self, position: cython.int, bound: Value) -> cython.int:
        """Add to the pending reason why the change at this position reached at least `bound`."""
        store = self.store
        change = cython.address(store.trail[position])
        if change.source == CLAUSE:
            return self.clauses.cite(change.data, change.view)
        if change.source == BINARY_CLAUSE:
            return store.because(make_atom(change.data, change.detail))
        if change.detail == LAZY:
            atom = make_atom(change.view, bound)
            return self.explain_lazily(change.source, change.data, atom, position)
        for index in range(change.data, change.data + change.detail):
            atom = store.reasons[index]
            store.reasons.push_back(atom)
        return 0

    def explain_lazily(
        self, source: cython.int, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.int:
        if source == CHANNEL:
            return explain_channel(self.store, token, atom, position)
        cython.cast(Propagator, self.pointers[source]).explain(self.store, token, atom, position)
        return 0

    def break_cycle(self) -> cython.bint:
        """Fail if the latest changes go round a cycle of differences, as in `x < y < x`.

        If a view's bound has raised itself through differences, their sum is `0 >= 1` or worse.
        Propagation would find that too, but one step at a time.
        """
        store = self.store
        position: cython.int = store.trail.size() - 1
        while position >= 0 and store.trail[position].source < 0:
            position -= 1
        # Brent's method: the walk is compared with a landmark that moves at each power of two.
        landmark = NONE
        steps = 0
        while position >= 0:
            change = store.trail[position]
            if change.source < 0 or change.detail != LAZY or change.level < store.level:
                break
            propagator = cython.cast(Propagator, self.pointers[change.source])
            if change.view == landmark:
                self.culprit = propagator.constraint
                self.emptied_variable = landmark >> 1
                return True
            if steps & (steps + 1) == 0:
                landmark = change.view
                store.drop_reason()
            steps += 1
            atom = make_atom(change.view, change.bound)
            view = propagator.explain_as_difference(store, change.data, atom, position)
            if view == NONE:
                break
            position = store.position_of(make_atom(view, store.lower_at(view, position)))
        store.drop_reason()
        return False


@cython.cfunc
@cython.exceptval(-1, check=False)
def work_off(engine: Engine, store: Store, clauses: Clauses, revises: cython.bint) -> cython.bint:
    """The only caller of `follow` here, so that the compiler makes one loop of the two."""
    calls: Value = 0
    while follow(engine, store, clauses, cython.address(engine.queue), cython.NULL):
        if not revises or not engine.queue.occupied:
            return True
        calls += 1
        if calls > FIRST_CYCLE_CHECK and not engine.attend_to_long_run(calls):
            return False
        if not run(engine, store, cython.cast(Propagator, pop(cython.address(engine.queue)))):
            return False
    return False


@cython.cfunc
@cython.inline
@cython.exceptval(-1, check=False)
def run(engine: Engine, store: Store, propagator: Propagator) -> cython.bint:
    engine.propagations += 1
    store.source = propagator.index
    consistent = propagator.propagate(store)
    propagator.changed.clear()
    if not consistent:
        engine.culprit = propagator.constraint
        engine.state_conflict()
        return False
    steps = 4 << (3 * min(propagator.priority, 4))
    engine.work += steps
    engine.clock.tick(steps)
    return True


@cython.cfunc
@cython.exceptval(check=False)
def precedes(first: Atom, second: Atom) -> cython.bint:
    """By view, and then the weaker first."""
    return first.view < second.view or (first.view == second.view and first.bound < second.bound)
