"""Makes many decisions on one level, with one propagation for them all.

That confirms a whole assignment in about one pass over the model. It also keeps the trail short in
a dive whose every decision moves the same bounds again, as when tasks queue for a machine.
"""

import cython
from cython.cimports.fzn_backend.engine.analysis import Analysis
from cython.cimports.fzn_backend.engine.engine import Engine, Scheduler
from cython.cimports.fzn_backend.engine.numbers import INFINITE, Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.queue import pop, push
from cython.cimports.fzn_backend.engine.terms import (
    Atom,
    Term,
    at_least,
    at_most,
    make_atom,
    negated,
)
from cython.cimports.fzn_backend.search.tree.leaps import assume_value
from cython.cimports.libcpp.vector import vector

from fzn_backend.engine.facts import ANALYSIS, ENUMERATION


class Leaps:
    """A leap is the first level, and only in an engine that learns. It begins with the assumptions,
    so that none of them can seem to fail for the sake of another decision."""

    atoms: vector[Atom]  # scratch

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.store = engine.store
        self.level = 0  # trailed: 1 while there is a leap
        self.trail_limit = INFINITE >> 2
        self.compactions = self.retreats = 0

    def to_values(
        self, assumptions: cython.pointer[vector[Atom]], terms: vector[Term], values: vector[Value]
    ) -> cython.bint:
        """At the root: give each term its value, if it has that one left. False if they fail, or
        decide nothing, and then the engine is at the root again."""
        engine, store = self.engine, self.store
        if store.level or not store.learning or not engine.propagate():
            return False
        overflowed = store.overflowed
        self.begin()
        is_consistent: cython.bint = True
        for atom in assumptions[0]:
            is_consistent = is_consistent and engine.assume(atom)
        for index in range(terms.size() if is_consistent else 0):
            term, value = terms[index], values[index]
            if store.contains(term, value) and not store.is_fixed(term):
                assume_value(engine, term, value)
        if is_consistent and not store.trail.empty():
            sweep_first(engine)
            if engine.propagate():
                return True
        engine.backtrack(0)
        store.overflowed = overflowed  # Nothing is concluded from a failure.
        return False

    def compact(self, assumptions: cython.pointer[vector[Atom]]) -> cython.int:
        """Leap from the root to the present bounds, in the order in which they were reached.
        The assumptions must hold."""
        store = self.store
        self.compactions += 1
        self.atoms = assumptions[0]
        for change in store.trail:
            if change.bound == store.bounds[change.view]:
                self.atoms.push_back(make_atom(change.view, change.bound))
        self.engine.backtrack(0)
        return self.replay()

    def retreat(self, analysis: Analysis, keeps_start: cython.bint) -> cython.int:
        """The conflict that was last analysed rests on the leap alone. Learn which of its decisions
        are to blame. With `keeps_start`, make those before the last culprit again."""
        store = self.store
        self.retreats += 1
        self.trail_limit += self.trail_limit // 16
        for atom in analysis.involved:
            store.because(atom)
        analysis.find_decisions()
        self.atoms.clear()
        if keeps_start and not analysis.clause.empty():
            for position in range(store.position_of(negated(analysis.clause.front()))):
                change = store.trail[position]
                self.atoms.push_back(make_atom(change.view, change.bound))
        self.engine.backtrack(0)
        analysis.learnt_atoms += analysis.clause.size()
        self.engine.admit(cython.address(analysis.clause), ANALYSIS, analysis.clause.size())
        return self.replay() if self.engine.propagate() else 0

    def exclude_solution(self, printed: cython.pointer[vector[Term]]) -> cython.int:
        """A leap cannot be flipped, so go to the root and rule the solution out by a clause."""
        self.atoms.clear()
        for term in printed[0]:
            self.atoms.push_back(negated(at_least(term, self.store.lower(term))))
            self.atoms.push_back(negated(at_most(term, self.store.lower(term))))
        self.engine.backtrack(0)
        return self.engine.admit(cython.address(self.atoms), ENUMERATION, 0)

    def begin(self) -> cython.int:
        self.store.open_level()
        return self.store.save(cython.address(self.level), 1)

    def replay(self) -> cython.int:
        """At a fixpoint at the root: decide those atoms that are open. The caller propagates."""
        self.begin()
        for atom in self.atoms:
            if not self.store.is_false(atom):
                self.engine.assume(atom)
        if self.store.trail.empty():
            return self.engine.backtrack(0)
        return sweep_first(self.engine)


def sweep_first(engine: Engine) -> cython.int:
    if engine.scheduler is None:
        engine.scheduler = SWEEP
    return 0


@cython.final
@cython.cclass
class Sweep(Scheduler):
    """Begins one propagation by running the propagators in the order in which they were posted.

    A model mostly defines a variable before it uses it, so values then pass down a recurrence in
    one go. From a queue they would pass in as many waves as it is deep.
    """

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def reach_fixpoint(self, engine: Engine) -> cython.bint:
        engine.scheduler = None
        queue = cython.address(engine.queue)
        is_waiting = vector[cython.char](engine.pointers.size(), 0)
        is_consistent: cython.bint = True
        has_run: cython.bint = True
        for index in range(engine.pointers.size()):
            if has_run:
                is_consistent = engine.follow_changes()
                while queue.occupied:
                    is_waiting[cython.cast(Propagator, pop(queue)).index] = True
            has_run = is_consistent and is_waiting[index]
            if has_run:
                is_waiting[index] = False
                is_consistent = engine.revise(cython.cast(Propagator, engine.pointers[index]))
            if not is_consistent:
                break
        for index in range(engine.pointers.size()):
            if is_waiting[index]:
                push(queue, engine.pointers[index], True)
        return is_consistent and engine.reach_fixpoint()


SWEEP = cython.declare(Scheduler, Sweep())
