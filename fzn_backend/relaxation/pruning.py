"""The relaxation as a propagator: it solves, adds the rows up as the duals say, and prunes."""

import cython
from cython.cimports.fzn_backend.engine.engine import Engine
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.queue import push
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import make_atom, negated
from cython.cimports.fzn_backend.relaxation.combination import (
    Combination,
    Multiple,
    Part,
    make_multiple,
)
from cython.cimports.fzn_backend.relaxation.cuts.collecting import Cuts, Separator
from cython.cimports.fzn_backend.relaxation.deduction import Deduction
from cython.cimports.fzn_backend.relaxation.program import REAL, THRESHOLD, Program
from cython.cimports.fzn_backend.relaxation.rounding import exactly
from cython.cimports.fzn_backend.relaxation.simplex import (
    INFEASIBLE,
    OPTIMAL,
    UNBOUNDED,
    UNFINISHED,
    Outcome,
)
from cython.cimports.fzn_backend.relaxation.workspace import STEPS_PER_UNIT, Workspace
from cython.cimports.libc.math import INFINITY, isinf
from cython.cimports.libcpp.vector import vector

from fzn_backend.engine.facts import RELAXATION

# Every so many solves, the rows leave that have not mattered in any of them.
REVIEW_PERIOD = cython.declare(cython.int, 100)
CUT_ROUNDS_IN_TREE = cython.declare(cython.int, 4)
# Fractions may take this much effort, and beyond that as much as the simplex.
EXACT_ALLOWANCE = cython.declare(Value, 200_000_000)
# With fewer entries than this they take no time.
WAITING_SIZE = cython.declare(Value, 2000)


class Relaxation(Deduction):
    """It runs only when the search requests it, at a fixpoint of all the rest."""

    multiples: vector[Multiple]
    is_premise: vector[cython.char]  # for each of the engine's variables
    # Trailed: the number of the last run on this branch, and the changes checked since.
    last_run: Value
    seen: Value

    def __init__(
        self,
        engine: Engine,
        program: Program,
        objective_side: cython.int,
        separators: list[Separator],
    ) -> None:
        self.engine, self.program = engine, program
        self.workspace = Workspace(program, objective_side, engine.clock)
        self.combination = Combination(program)
        self.cuts = Cuts(self.workspace, self.combination, separators)
        self.is_premise.resize(program.columns_of.size())
        for row in program.rows:
            self.is_premise[row.premise.view >> 1] = True
        self.iteration_limit = 0  # It does nothing until it is given some.
        self.aim = NONE
        self.last_run = -1
        self.runs = self.charged = self.root_changes = self.next_review = self.exact_effort = 0
        self.objective_upper = INFINITY
        self.idempotent = True

    def evaluate(self, store: Store) -> Value:
        return 1 << 12

    def effort(self) -> Value:
        steps = self.combination.effort + self.cuts.effort
        return steps // STEPS_PER_UNIT + self.exact_effort + self.workspace.effort()

    def request(self) -> cython.int:
        push(cython.address(self.engine.queue), cython.cast(cython.p_void, self), True)
        return 0

    def charge(self) -> cython.int:
        """Count the work so far as the engine's, so that the modes share their effort fairly."""
        self.engine.work += self.effort() - self.charged
        self.charged = self.effort()
        return 0

    def open_count(self) -> int:
        """The number of columns that the root has not fixed."""
        count: cython.int = 0
        for side in range(0, 2 * self.program.columns.size(), 2):
            count += self.program.root_lower(side) < self.program.root_upper(side)
        return count

    def unbounded_sides(self) -> list[int]:
        sides = range(2 * self.program.columns.size())
        objective = self.workspace.costs.side
        return [side for side in sides if isinf(self.program.lower(side)) and side ^ 1 != objective]

    def bound_all(self, sides: list[int]) -> bool:
        """At the root: give these sides lower bounds, by the equations alone if that will do, and
        otherwise by a solve for each. False if nothing is left."""
        from fzn_backend.relaxation.reaches import bounds_by_equations

        for view, bound in bounds_by_equations(self.combination, sides, self.engine.clock):
            self.engine.admit_atom(make_atom(view, bound), RELAXATION)
        return self.engine.propagate() and all(map(self.bound, sides))

    def bound(self, side: cython.int) -> bool:
        """Minimise the side."""
        workspace = self.workspace
        if not isinf(self.program.lower(side)) or workspace.is_defined[side >> 1]:
            return True
        costs = vector[cython.double](self.program.columns.size(), 0.0)
        costs[side >> 1] = 1 - 2 * (side & 1)
        workspace.simplex.set_costs(costs)
        workspace.holds_objective, self.aim = True, side >> 1
        self.request()
        is_consistent = self.engine.propagate()
        workspace.simplex.set_costs(workspace.costs.costs)
        workspace.holds_objective, self.aim = False, NONE
        self.has_point = False
        self.runs += 1
        return is_consistent

    def probe_thresholds(self, allowance: Value) -> bool:
        """At a fixpoint at the root: fix each threshold of which propagation refutes one side.

        No Boolean stands for these, so nothing else tries them. False if nothing is left.
        """
        engine, store = self.engine, self.engine.store
        end = engine.work + allowance
        for side in range(cython.cast(cython.int, 2 * self.program.columns.size())):
            if self.program.columns[side >> 1].kind != THRESHOLD or engine.work > end:
                continue
            atom = self.program.atom_for(side, 1)
            if store.is_true(atom) or store.is_false(atom):
                continue
            engine.decide(atom)
            is_possible = engine.propagate()
            store.drop_reason()
            engine.backtrack(0)
            if not is_possible:
                engine.admit_atom(negated(atom), RELAXATION)
                if not engine.propagate():
                    return False
        return True

    def is_stale(self) -> cython.bint:
        """Whether solving again could give another point, or prune more."""
        store, program = self.engine.store, self.program
        side = self.workspace.costs.side
        if not self.iteration_limit:
            return False  # It would do nothing, and be asked again for ever.
        if self.last_run != self.runs:
            return True
        if side != NONE and program.upper(side) < self.objective_upper:
            return True
        if self.root_changes != store.root_changes:
            self.root_changes = store.root_changes
            for column in range(program.columns.size()):
                if self.has_point and self.excludes_point(column):
                    return True
        for position in range(self.seen, store.trail.size()):
            variable: cython.size_t = store.trail[position].view >> 1
            if variable < self.is_premise.size():
                if self.is_premise[variable]:
                    return True
                for column in program.columns_of[variable]:
                    if not self.has_point or self.excludes_point(column):
                        return True
        store.save(cython.address(self.seen), store.trail.size())
        return False

    def excludes_point(self, column: cython.int) -> cython.bint:
        workspace = self.workspace
        if workspace.is_defined[column] or column == workspace.costs.side >> 1:
            return False
        value = workspace.values[column]
        margin = 10 * workspace.tolerance * (1 + 1e-3 * abs(value))
        lower, upper = self.program.lower(2 * column), self.program.upper(2 * column)
        return not lower - margin <= value <= upper + margin

    def propagate(self, store: Store) -> cython.bint:
        workspace = self.workspace
        if not self.iteration_limit:
            return True
        self.runs += 1
        store.save(cython.address(self.last_run), self.runs)
        store.save(cython.address(self.seen), store.trail.size() if store.level else 0)
        outcome = workspace.solve(self.iteration_limit)
        for _ in range(CUT_ROUNDS_IN_TREE if self.aim == NONE else 0):
            if outcome != OPTIMAL or not self.cuts.separate(True):
                break
            outcome = workspace.solve(self.iteration_limit)
        self.has_point, self.is_unfinished = outcome == OPTIMAL, outcome == UNFINISHED
        self.is_curving = self.has_point and self.cuts.entered > 0
        is_aimless: cython.bint = self.has_point and workspace.cost == -INFINITY
        is_consistent: cython.bint = (
            outcome >= UNBOUNDED or is_aimless or self.prove(store, outcome)
        )
        if self.has_point and is_consistent and workspace.solves >= self.next_review:
            self.next_review = workspace.solves + REVIEW_PERIOD
            if store.level:
                workspace.review(REVIEW_PERIOD)
        side = workspace.costs.side
        self.objective_upper = INFINITY if side == NONE else self.program.upper(side)
        self.charge()
        return is_consistent

    def prove(self, store: Store, outcome: Outcome) -> cython.bint:
        workspace, combination = self.workspace, self.combination
        side = workspace.costs.side
        is_conflict: cython.bint = outcome == INFEASIBLE
        wanted = self.aim
        self.multiples.clear()
        if not is_conflict and wanted == NONE:
            if side == NONE or (store.level and isinf(self.program.upper(side))):
                return True
            wanted = side >> 1
            margin = 0.0 if self.program.columns[wanted].kind == REAL else 1e-6
            is_conflict = (
                outcome != UNFINISHED and workspace.cost > self.program.upper(side) + margin
            )
            self.multiples = workspace.costs.substitutions
        for place in range(workspace.active.size()):
            if workspace.simplex.duals[place]:
                multiplier = -workspace.simplex.duals[place]
                self.multiples.push_back(make_multiple(workspace.active[place], multiplier))
        if not combination.add_up(cython.address(self.multiples), exactly(0)):
            return True
        is_weighed = self.weigh(combination)
        if is_weighed and not self.deduce(store, combination, wanted):
            return False
        # A cost to beat bounds most columns that lack a bound, so fractions can wait for one.
        may_wait: cython.bint = self.program.size > WAITING_SIZE and self.aim == NONE
        if may_wait and not is_weighed and outcome == OPTIMAL:
            if self.expects_bounds or isinf(self.program.upper(side)):
                return True
        is_short: cython.bint = is_conflict or (
            not is_weighed and not store.level and outcome == OPTIMAL
        )
        if is_short and self.exact_effort < EXACT_ALLOWANCE + workspace.effort():
            return self.prove_exactly(store, wanted)
        return True

    def prove_exactly(self, store: Store, wanted: cython.int) -> cython.bint:
        """Where rounding has spoilt the sum, correct the multipliers in fractions."""
        from fzn_backend.relaxation.exact import ExactSum

        combination = self.combination
        multiple: Multiple
        multipliers: dict[int, float] = {}
        for multiple in self.multiples:
            multipliers[multiple.row] = multipliers.get(multiple.row, 0.0) + multiple.multiplier
        total = ExactSum(self.program, multipliers, self.engine.clock)
        self.exact_effort += total.effort
        if total.limit is None:
            return True
        combination.limit = total.limit
        combination.parts.clear()
        for column, least, most in total.parts:
            combination.parts.push_back(Part(least, most, column))
        if not self.weigh(combination):
            return True
        if total.is_strictly_violated:
            self.slack = -1e-300  # so that every bound is cited
        return self.deduce(store, combination, wanted)
