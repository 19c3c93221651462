"""Once the discrete variables are fixed, gives the floats their values at the relaxation's point.

The propagators judge those values as they would any others, so the usual guarantee holds.
"""

import cython
from cython.cimports.fzn_backend.engine.engine import Engine
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import Atom, Term, at_least, at_most
from cython.cimports.fzn_backend.model.floats import key_of, number_of
from cython.cimports.fzn_backend.relaxation.program import REAL
from cython.cimports.fzn_backend.relaxation.pruning import Relaxation
from cython.cimports.fzn_backend.relaxation.refinement import refine
from cython.cimports.fzn_backend.search.branching.float_choices import plainest_key
from cython.cimports.fzn_backend.search.tree.brancher import Brancher, no_choice, propagate_first
from cython.cimports.libcpp.vector import vector

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

Target = cython.struct(term=Term, key=Value, is_basic=cython.bint)
# After failures in a row it sits out ever more turns, since the model is then not linear.
LONGEST_REST = cython.declare(Value, 1000)
MOST_ROUNDS = cython.declare(cython.int, 10)


@cython.final
@cython.cclass
class Vertex(Brancher):
    """All the floats are tried on one level. That is kept only if it is a solution, since nothing
    can be learnt across it."""

    relaxation: Relaxation
    engine: Engine
    terms: vector[Term]
    targets: vector[Target]
    tried_run: Value
    rest = cython.declare(Value, visibility="readonly")
    turns_left: Value
    conflicts: Value
    polisher: object  # for a nonlinear model
    is_solved: cython.bint
    rounds: cython.int  # of tangents at this node

    def __init__(self, relaxation: Relaxation, terms: list[int], polisher: object) -> None:
        self.polisher = polisher
        self.relaxation, self.engine, self.terms = relaxation, relaxation.engine, terms
        self.tried_run = NONE

    @cython.cfunc
    def choose(self, store: Store) -> Atom:
        self.is_solved = False
        atom = self.follow_relaxation(store)
        if atom.view != NONE or self.is_solved or self.polisher is None:
            return atom
        if self.needs_tangents() and self.rounds < MOST_ROUNDS:
            self.rounds += 1
            self.relaxation.request()
            return propagate_first()
        self.rounds = 0
        return no_choice()

    def try_values(self, values: list[tuple[int, int]]) -> bool:
        """Each is a term and its key. They are tried all at once, and then one at a time."""
        store = self.engine.store
        level, overflowed = store.level, store.overflowed
        for is_stepwise in range(2):
            store.open_level()
            holds: cython.bint = True
            for term, key in values:
                if holds and not store.is_fixed(term):
                    self.assume(store, term, key)
                    holds = not is_stepwise or self.engine.propagate()
            if holds and self.engine.propagate() and self.fix_the_rest(store):
                return True
            self.take_back(store, level, overflowed)
        return False

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def needs_tangents(self) -> cython.bint:
        """Polishes first, if that is due."""
        polisher: Any = self.polisher
        relaxation = self.relaxation
        if self.rounds == 0 and polisher.is_due():
            columns = None
            if relaxation.has_point:
                columns = relaxation.workspace.values
            polisher.has_touched = False
            if polisher.polish(columns, self.try_values):
                return False
            if polisher.has_touched and relaxation.iteration_limit:
                return True
        return relaxation.is_curving and not self.turns_left

    @cython.cfunc
    def follow_relaxation(self, store: Store) -> Atom:
        relaxation = self.relaxation
        if relaxation.conflicts > self.conflicts:
            self.conflicts, self.rest = relaxation.conflicts, self.rest // 2
        if self.turns_left:
            self.turns_left -= 1
            return no_choice()
        if relaxation.is_stale():
            relaxation.request()
            return propagate_first()
        if self.tried_run == relaxation.runs:
            return no_choice()
        self.tried_run = relaxation.runs
        if relaxation.has_point and self.try_point(store):
            self.rest, self.is_solved = 0, True
        else:
            self.turns_left = self.rest // 4
            self.rest = min(self.rest + 1 + self.rest // 8, LONGEST_REST)
        return no_choice()

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def try_point(self, store: Store) -> cython.bint:
        self.aim()
        level, overflowed = store.level, store.overflowed
        for attempt in range(3):
            store.open_level()
            if self.fix(store, attempt) and self.fix_the_rest(store):
                return True
            self.take_back(store, level, overflowed)
        return False

    @cython.cfunc
    def take_back(self, store: Store, level: cython.int, overflowed: cython.bint) -> cython.int:
        store.overflowed = overflowed  # Nothing is concluded from a failure.
        store.drop_reason()
        return self.engine.backtrack(level)

    @cython.cfunc
    def aim(self) -> cython.int:
        workspace, program = self.relaxation.workspace, self.relaxation.program
        is_basic = refine(workspace)
        self.targets.clear()
        for column in range(cython.cast(cython.int, program.columns.size())):
            is_known: cython.bint = (
                workspace.is_defined[column] or column == workspace.costs.side >> 1
            )
            if program.columns[column].kind == REAL:
                if not is_known or workspace.costs.defined.empty():
                    key = key_of(workspace.values[column])
                    self.targets.push_back(
                        Target(program.view_of(2 * column), key, is_basic[column])
                    )
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def fix(self, store: Store, attempt: cython.int) -> cython.bint:
        """First the plainest numbers nearby, then the nearest, and at last one at a time."""
        for basic in range(2):
            for target in self.targets:
                if target.is_basic != basic:
                    continue
                key = target.key
                if attempt == 0 and basic:
                    key = 0 if abs(number_of(key)) < 1e-13 else plainest_key(key - 8, key + 8)
                self.assume(store, target.term, key)
                if attempt == 2 and basic and not self.engine.propagate():
                    return False
            if (basic or attempt == 2) and not self.engine.propagate():
                return False
        return True

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def fix_the_rest(self, store: Store) -> cython.bint:
        for term in self.terms:
            if not store.is_fixed(term):
                self.assume(store, term, plainest_key(store.lower(term), store.upper(term)))
                if not self.engine.propagate():
                    return False
        return True

    @cython.cfunc
    def assume(self, store: Store, term: Term, key: Value) -> cython.int:
        key = min(max(key, store.lower(term)), store.upper(term))
        self.engine.assume(at_least(term, key))
        self.engine.assume(at_most(term, key))
        return 0
