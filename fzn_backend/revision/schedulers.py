"""Propagation around a queue of constraints (AC-C) or of variables (AC-V).

The engine's own queue serves as their inbox: a propagator arrives there when its `modif` set, the
changes that it has subscribed to, has grown. So the default path pays nothing for them.
"""

import cython
from cython.cimports.fzn_backend.engine.engine import FIRST_CYCLE_CHECK, Engine, Scheduler
from cython.cimports.fzn_backend.engine.numbers import Value, seconds
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.queue import pop
from cython.cimports.fzn_backend.engine.store import CHANNEL, NONE
from cython.cimports.fzn_backend.revision.orders import Order
from cython.cimports.fzn_backend.revision.queues import Fifos, Queue, is_waiting
from cython.cimports.fzn_backend.revision.tally import Tally
from cython.cimports.libcpp.vector import vector


@cython.cclass
class Observer(Scheduler):
    """Follows the engine's own order, and keeps the profile. Subclasses change the order."""

    order: Order
    is_profiling: cython.bint
    tallies: vector[Tally]  # for each propagator
    clauses: Tally
    lap_started: cython.double
    variable_count: cython.size_t

    def __init__(self, order: Order, is_profiling: bool) -> None:
        self.order = order
        self.is_profiling = is_profiling

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def reach_fixpoint(self, engine: Engine) -> cython.bint:
        has_new_variables = self.variable_count != engine.store.variables.size()
        if has_new_variables or self.tallies.size() != engine.pointers.size():
            self.variable_count = engine.store.variables.size()
            self.tallies.resize(engine.pointers.size())
            self.survey(engine)
        if self.is_profiling:
            self.lap_started = seconds()
        calls: Value = 0
        while self.follow_changes(engine):
            calls += 1
            if calls > FIRST_CYCLE_CHECK and not engine.attend_to_long_run(calls):
                break
            index = self.choose(engine)
            if index == NONE:
                return True
            if not self.revise(engine, index):
                break
        self.abandon(engine)
        return False

    @cython.cfunc
    @cython.final
    @cython.exceptval(-1, check=False)
    def follow_changes(self, engine: Engine) -> cython.bint:
        trail = cython.address(engine.store.trail)
        start = engine.head
        known = trail.size()
        if start == cython.cast(cython.int, known):
            return True
        consistent = engine.follow_changes()
        if consistent:
            self.note_changes(engine, start)
        if self.is_profiling:
            prunings: Value = 0
            for position in range(known, trail.size()):
                prunings += trail[0][position].source != CHANNEL
            self.tally(cython.address(self.clauses), prunings, consistent)
        return consistent

    @cython.cfunc
    @cython.final
    @cython.exceptval(-1, check=False)
    def revise(self, engine: Engine, index: cython.int) -> cython.bint:
        known = engine.store.trail.size()
        consistent = engine.revise(cython.cast(Propagator, engine.pointers[index]))
        prunings: Value = engine.store.trail.size() - known
        self.order.note(index, prunings > 0, not consistent)
        if self.is_profiling:
            self.tally(cython.address(self.tallies[index]), prunings, consistent)
        return consistent

    @cython.cfunc
    @cython.final
    @cython.exceptval(check=False)
    def tally(
        self, tally: cython.pointer[Tally], prunings: Value, consistent: cython.bint
    ) -> cython.void:
        now = seconds()
        tally.calls += 1
        tally.prunings += prunings
        tally.failures += not consistent
        tally.seconds += now - self.lap_started
        self.lap_started = now

    def profile(self, engine: Engine) -> tuple[object, list[tuple[Propagator, int, object]]]:
        """The tally of the clauses, and each propagator with its constraint and its tally."""
        propagator: Propagator
        rows = []
        for propagator in engine.propagators[: self.tallies.size()]:
            rows.append((propagator, propagator.constraint, self.tallies[propagator.index]))
        return self.clauses, rows

    @cython.cfunc
    def survey(self, engine: Engine) -> cython.int:
        return 0

    @cython.cfunc
    def note_changes(self, engine: Engine, start: cython.int) -> cython.int:
        """The trail from `start` on has been announced to the subscribers."""
        return 0

    @cython.cfunc
    @cython.exceptval(-2, check=False)
    def choose(self, engine: Engine) -> cython.int:
        """The propagator to run next, or NONE at the fixpoint."""
        return next_arrival(engine)

    @cython.cfunc
    def abandon(self, engine: Engine) -> cython.int:
        """Forget all that is waiting, after a conflict."""
        return 0


@cython.final
@cython.cclass
class ByConstraint(Observer):
    """Algorithm 3. A propagator's key is brought up to date whenever it is woken."""

    queue: Queue

    def __init__(self, order: Order, queue: Queue, is_profiling: bool) -> None:
        super().__init__(order, is_profiling)
        self.queue = queue

    @cython.cfunc
    def survey(self, engine: Engine) -> cython.int:
        self.queue.resize(engine.pointers.size())
        return self.order.survey(engine)

    @cython.cfunc
    @cython.exceptval(-2, check=False)
    def choose(self, engine: Engine) -> cython.int:
        while engine.queue.occupied:
            index = next_arrival(engine)
            self.queue.put(index, self.order.key(index))
        return self.queue.take()

    @cython.cfunc
    def abandon(self, engine: Engine) -> cython.int:
        return forget_changes(engine, self.queue)


@cython.final
@cython.cclass
class ByVariable(Observer):
    """Algorithm 2. Takes a changed variable, and revises those of its constraints whose `modif`
    set is not empty."""

    queue: Queue
    modified: Fifos
    variable: cython.int  # the one being dealt with
    place: cython.size_t  # among its constraints

    def __init__(self, order: Order, queue: Queue, is_profiling: bool) -> None:
        super().__init__(order, is_profiling)
        self.queue = queue
        self.modified = Fifos()

    @cython.cfunc
    def survey(self, engine: Engine) -> cython.int:
        self.queue.resize(engine.store.variables.size())
        self.modified.resize(engine.pointers.size())
        return self.order.survey(engine)

    @cython.cfunc
    def note_changes(self, engine: Engine, start: cython.int) -> cython.int:
        store = engine.store
        for position in range(start, cython.cast(cython.int, store.trail.size())):
            variable = store.subject(store.trail[position].view >> 1)
            if not self.order.constraints_on[variable].empty():
                self.queue.put(variable, self.order.key(variable))
        return 0

    @cython.cfunc
    @cython.exceptval(-2, check=False)
    def choose(self, engine: Engine) -> cython.int:
        while engine.queue.occupied:
            self.modified.put(next_arrival(engine), 0)
        while True:
            around = cython.address(self.order.constraints_on[self.variable])
            while self.place < around.size():
                index = around[0][self.place]
                self.place += 1
                if is_waiting(self.modified, index):
                    self.modified.discard(index)
                    return index
            self.variable, self.place = max(self.queue.take(), 0), 0
            if self.variable == 0:
                # Only a propagator that has just been added can be left.
                return self.modified.take()

    @cython.cfunc
    def abandon(self, engine: Engine) -> cython.int:
        self.variable = 0  # the constant, which has no constraints
        while self.queue.count:
            self.queue.take()
        return forget_changes(engine, self.modified)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def next_arrival(engine: Engine) -> cython.int:
    if not engine.queue.occupied:
        return NONE
    return cython.cast(Propagator, pop(cython.address(engine.queue))).index


@cython.cfunc
def forget_changes(engine: Engine, propagators: Queue) -> cython.int:
    while propagators.count:
        cython.cast(Propagator, engine.pointers[propagators.take()]).changed.clear()
    return 0
