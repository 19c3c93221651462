"""Branches where the relaxation's point is fractional, and follows it once it is not.

Pseudo-costs are the rise in cost for each unit by which a column has been moved. Until a column has
some, trials of the simplex stand in (Achterberg, Koch and Martin, "Branching Rules Revisited").
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.randomness import random_fraction
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import Atom, Term
from cython.cimports.fzn_backend.relaxation.program import HIDDEN, REAL, THRESHOLD, WHOLE
from cython.cimports.fzn_backend.relaxation.pruning import Relaxation
from cython.cimports.fzn_backend.relaxation.rounding import fraction_of
from cython.cimports.fzn_backend.search.branching.guide import History
from cython.cimports.fzn_backend.search.tree.brancher import (
    Brancher,
    Conflict,
    no_choice,
    propagate_first,
)
from cython.cimports.fzn_backend.search.tree.incumbent import Incumbent
from cython.cimports.fzn_backend.search.tree.tree import Tree
from cython.cimports.libc.math import ceil, isfinite, isinf, rint
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

from fzn_backend.search import tuning
from fzn_backend.search.allocator import Allocator, Claimant, Report

# How a fractional column is chosen and rounded. The first three go by pseudo-costs, with many
# trials, few and none. The others dive for a solution.
THOROUGH, PROVING, HASTY, NEAREST, UPWARD, CHEAPEST, GUIDED = range(7)

WHOLE_ENOUGH = cython.declare(cython.double, 1e-6)
# A side is tried out until it has this many observations, while trials have had less than a
# quarter of the effort.
RELIABLE = cython.declare(cython.double, 2)
TRIALS_PER_NODE = cython.declare(cython.int, 10)
TRIAL_ITERATIONS = cython.declare(cython.int, 30)
# Near the top of a tree that is kept, a good choice repays far more.
THOROUGHLY_RELIABLE = cython.declare(cython.double, 4)
THOROUGH_PART = cython.declare(cython.double, 0.6)

Ranked = cython.typedef(pair[cython.double, cython.int])


class Guide(Brancher):
    columns: vector[cython.int]
    histories: vector[History]
    overall: History
    ranked: vector[Ranked]

    def __init__(self, relaxation: Relaxation, incumbent: Incumbent, seed: int) -> None:
        self.relaxation, self.incumbent, self.random_state = relaxation, incumbent, seed
        self.workspace, self.program = relaxation.workspace, relaxation.program
        for column in range(cython.cast(cython.int, self.program.columns.size())):
            is_known: cython.bint = (
                column == self.workspace.costs.side >> 1 or self.workspace.is_defined[column]
            )
            if self.program.columns[column].kind not in (REAL, HIDDEN) and not is_known:
                self.columns.push_back(column)
        self.histories.resize(2 * self.program.columns.size())
        self.moved_side = self.whole_run = NONE

    def is_whole(self) -> bool:
        for column in self.columns:
            if self.is_fractional(column):
                return False
        return True

    def confine(self, tree: Tree, near_best: cython.bint, freedom: cython.double) -> None:
        """At the root: fix the columns that are whole at the point, or that agree with the best
        solution too. A positive freedom is the share of those to leave open, and a negative one
        the share of the others to fix as well."""
        program = self.program
        terms, values = vector[Term](), vector[Value]()
        self.ranked.clear()
        for column in self.columns:
            state = program.columns[column]
            if state.kind != WHOLE or program.lower(2 * column) == program.upper(2 * column):
                continue
            value = self.workspace.values[column]
            target = self.best_value(column) if near_best else rint(value)
            draw = random_fraction(cython.address(self.random_state))
            agrees: cython.bint = abs(value - target) < 0.01
            if (draw >= freedom if agrees else draw < -freedom) and abs(target) < 1e15:
                self.ranked.push_back(Ranked(draw + (not agrees), column))
        sort(self.ranked.begin(), self.ranked.end())
        for ranked in self.ranked:
            column = ranked.second
            target = self.best_value(column) if near_best else rint(self.workspace.values[column])
            terms.push_back(program.view_of(2 * column))
            values.push_back(cython.cast(Value, target))
        tree.confine(cython.address(terms), cython.address(values))

    def confine_to_kernel(self, tree: Tree, size: cython.double) -> None:
        """At the root: fix the columns with the greatest reduced costs, but for those that the best
        solution has elsewhere. `size` times as many stay open as are fractional."""
        program, reduced = self.program, self.workspace.simplex.reduced_costs()
        terms, values = vector[Term](), vector[Value]()
        kept: cython.double = 10
        self.ranked.clear()
        for column in self.columns:
            value = self.workspace.values[column]
            if self.is_fractional(column):
                kept += size
            elif program.columns[column].kind == WHOLE and abs(value) < 1e15:
                is_open: cython.bint = program.lower(2 * column) < program.upper(2 * column)
                differs: cython.bint = not self.incumbent.values.empty()
                differs &= abs(value - self.best_value(column)) > 0.01
                if is_open and not differs and 1e-7 < abs(reduced[column]) < 1e100:
                    noise = 1 + 0.5 * random_fraction(cython.address(self.random_state))
                    self.ranked.push_back(Ranked(-abs(reduced[column]) * noise, column))
        sort(self.ranked.begin(), self.ranked.end())
        for place in range(cython.cast(cython.int, max(self.ranked.size() - kept, 0.0))):
            column = self.ranked[place].second
            terms.push_back(program.view_of(2 * column))
            values.push_back(cython.cast(Value, rint(self.workspace.values[column])))
        tree.confine(cython.address(terms), cython.address(values))

    def choose(self, store: Store) -> Atom:
        relaxation = self.relaxation
        if relaxation.effort() > self.effort_limit:
            return no_choice()
        if relaxation.is_stale():
            relaxation.request()
            return propagate_first()
        self.learn()
        if not relaxation.has_point:
            return no_choice()
        if self.whole_run != relaxation.runs:
            side = self.branch() if self.style <= HASTY else self.dive()
            if side != NONE:
                value = self.value_of(side)
                self.moved_side, self.moved_by = side, ceil(value) - value
                self.cost_before, self.run_before = self.workspace.cost, relaxation.runs
                return self.program.atom_for(side, ceil(value))
            self.whole_run = relaxation.runs
            store.save(cython.address(self.followed), 0)
        return self.follow(store)

    def at_conflict(self, store: Store, conflict: cython.pointer[Conflict]) -> cython.void:
        if self.relaxation.effort() <= self.effort_limit:
            self.conflicts += 1
        self.learn()

    def before_run(self, store: Store) -> cython.void:
        self.moved_side = NONE

    def learn(self) -> cython.void:
        if self.moved_side != NONE and self.relaxation.runs > self.run_before:
            self.note(self.moved_side, (self.workspace.cost - self.cost_before) / self.moved_by)
        self.moved_side = NONE

    def note(self, side: cython.int, rise: cython.double) -> cython.void:
        if isfinite(rise):
            self.histories[side].rise += max(rise, 0.0)
            self.histories[side].count += 1
            self.overall.rise += max(rise, 0.0)
            self.overall.count += 1

    def expected_rise(self, side: cython.int) -> cython.double:
        history = self.histories[side] if self.histories[side].count else self.overall
        rate = history.rise / history.count if history.count else 1.0
        return rate * (1 - fraction_of(self.value_of(side)))

    def score(self, up: cython.double, down: cython.double) -> cython.double:
        least = 1e-12 + 1e-4 * self.overall.rise / (self.overall.count + 1)
        return max(up, least) * max(down, least)

    def is_fractional(self, column: cython.int) -> cython.bint:
        value = self.workspace.values[column]
        if abs(value - rint(value)) <= WHOLE_ENOUGH or self.program.columns[column].is_encoded:
            return False
        lower, upper = self.program.lower(2 * column), self.program.upper(2 * column)
        return lower < value < upper and abs(value) < 1e15

    def branch(self) -> cython.int:
        """The side to raise, or NONE if the point is whole."""
        self.ranked.clear()
        self.workspace.own_effort += self.columns.size()
        for column in self.columns:
            if self.is_fractional(column):
                up, down = self.expected_rise(2 * column), self.expected_rise(2 * column + 1)
                fraction = fraction_of(self.workspace.values[column])
                score = self.score(up, down) * (1 + 1e-3 * fraction * (1 - fraction))
                self.ranked.push_back(Ranked(-score, column))
        sort(self.ranked.begin(), self.ranked.end())
        best, highest = NONE, -1.0
        trials: cython.int = TRIALS_PER_NODE
        is_thorough: cython.bint = self.style == THOROUGH
        reliable: cython.double = THOROUGHLY_RELIABLE if is_thorough else RELIABLE
        part: cython.double = THOROUGH_PART if is_thorough else 0.25
        if self.style == HASTY or self.workspace.costs.side == NONE:
            trials = 0
        for candidate in self.ranked:
            side = 2 * candidate.second
            score = -candidate.first
            count = min(self.histories[side].count, self.histories[side + 1].count)
            if count < reliable and trials and self.trial_effort < part * self.relaxation.effort():
                trials -= 1
                up = self.try_raising(side)
                down = 0.0 if isinf(up) else self.try_raising(side + 1)
                if isinf(up + down):
                    return side + isinf(down)  # Its conflict is quick, and is learnt from.
                score = self.score(up, down)
            if score > highest:
                best, highest = candidate.second, score
        # Upward, since a Boolean that is true usually decides more than one that is false.
        return NONE if best == NONE else 2 * best

    def try_raising(self, side: cython.int) -> cython.double:
        start = self.workspace.effort()
        value = self.value_of(side)
        rise = self.workspace.probe(side, ceil(value), TRIAL_ITERATIONS)
        self.note(side, rise / (ceil(value) - value))
        self.trial_effort += self.workspace.effort() - start
        return rise

    def dive(self) -> cython.int:
        style = self.style
        best: cython.int = NONE
        least = 1e300
        self.workspace.own_effort += self.columns.size()
        for column in self.columns:
            if not self.is_fractional(column):
                continue
            side: cython.int = 2 * column
            if style == GUIDED and not self.incumbent.values.empty():
                side += self.best_value(column) < self.workspace.values[column]
            elif style != UPWARD:
                side += fraction_of(self.workspace.values[column]) < 0.5
            rank = 1 - fraction_of(self.value_of(side))
            if style == CHEAPEST:
                rank *= (self.expected_rise(side) + 1e-9) / (self.expected_rise(side ^ 1) + 1e-9)
            rank *= 1 + 0.2 * random_fraction(cython.address(self.random_state))
            rank *= 1 if self.program.is_binary(column) else 100
            if rank < least:
                best, least = side, rank
        return best

    def follow(self, store: Store) -> Atom:
        """Raise the columns to the point first, since that tends to fix the others."""
        count: Value = self.columns.size()
        for step in range(self.followed, 2 * count):
            side: cython.int = 2 * self.columns[step % count] + (step >= count)
            target = rint(self.value_of(side))
            if self.program.lower(side) < target <= self.program.upper(side) and abs(target) < 1e15:
                store.save(cython.address(self.followed), step)
                return self.program.atom_for(side, target)
        store.save(cython.address(self.followed), 2 * count)
        return no_choice()

    def value_of(self, side: cython.int) -> cython.double:
        return self.workspace.values[side >> 1] * (-1 if side & 1 else 1)

    def best_value(self, index: cython.int) -> cython.double:
        column = self.program.columns[index]
        if column.variable >= cython.cast(cython.int, self.incumbent.values.size()):
            return 0
        value = self.incumbent.values[column.variable]
        if column.kind == THRESHOLD:
            return value >= column.threshold
        return value


@cython.final
@cython.cclass
class Pruner(Brancher):
    """Decides nothing, but has the relaxation prune, as often as its conflicts earn."""

    relaxation: Relaxation
    allocator: Allocator
    claimant: Claimant
    is_eager: cython.bint
    clock: cython.double  # the engine's effort at which it may run again
    effort_before: Value
    conflicts_before: Value

    def __init__(self, relaxation: Relaxation, is_eager: bool) -> None:
        self.relaxation, self.is_eager = relaxation, is_eager
        self.allocator, self.claimant = Allocator(), Claimant()
        self.claimant.terms = tuning.PRUNING
        self.effort_before = NONE

    @cython.cfunc
    def choose(self, store: Store) -> Atom:
        relaxation = self.relaxation
        now = relaxation.engine.work + relaxation.engine.clauses.visits
        if self.effort_before != NONE:
            has_failed = relaxation.conflicts > self.conflicts_before
            report = Report(relaxation.effort() - self.effort_before, has_succeeded=has_failed)
            self.clock = now + self.allocator.book(self.claimant, report)
            self.effort_before = NONE
        if (now < self.clock and not self.is_eager) or not relaxation.is_stale():
            return no_choice()
        self.effort_before, self.conflicts_before = relaxation.effort(), relaxation.conflicts
        relaxation.request()
        return propagate_first()
